//! The folding tree of menus, which is always at the bottom of the stack.
//!
//! Rows are listed again only after a change or a key, so none moves because the solver answered.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use ratatui::widgets::Widget;

use super::outline::{Filter, Outline};
use super::view::{Response, View};
use crate::model::{Engine, NodeId, NodeKind};
use crate::tui::command::Command;
use crate::tui::keymap::{Action, Input};
use crate::tui::session::Session;
use crate::tui::widgets::row::{self, Fold, Row};
use crate::tui::widgets::{Hint, Page, draw_list, inset, movement, pane, text};
use crate::workspace::Question;

#[derive(Default)]
pub struct TreeView {
    outline: Outline,
    /// The workspace's generation that the rows were listed for.
    generation: Option<u64>,
    /// The cursor has jumped, so the next frame scrolls it to a third of the way down.
    has_jumped: bool,
}

impl TreeView {
    pub fn cursor(&self) -> Option<NodeId> {
        self.outline.cursor()
    }

    pub fn hides_impossible(&self) -> bool {
        self.outline.filter() == Filter::Possible
    }

    /// Lists the rows again if the configuration has changed.
    pub fn refresh(&mut self, session: &Session) {
        let generation = Some(session.workspace.generation());
        if self.generation != generation {
            self.generation = generation;
            self.outline.rebuild(session);
        }
    }

    /// Unfolds the way to a node, and puts the cursor on it.
    pub fn reveal(&mut self, session: &Session, node: NodeId) {
        self.outline.reveal(session, node);
        self.has_jumped = true;
    }

    pub fn next_filter(&mut self, session: &mut Session) {
        let filter = match self.outline.filter() {
            Filter::All => Filter::Possible,
            Filter::Possible => Filter::Changeable,
            Filter::Changeable | Filter::New => Filter::All,
        };
        self.set_filter(session, filter);
    }

    pub fn toggle_only_new(&mut self, session: &mut Session) {
        let filter = match self.outline.filter() {
            Filter::New => Filter::All,
            _ => Filter::New,
        };
        self.set_filter(session, filter);
    }

    fn set_filter(&mut self, session: &mut Session, filter: Filter) {
        self.outline.set_filter(session, filter);
        session.tell(match filter {
            Filter::All => "Showing all options.",
            Filter::Possible => {
                "Hiding what is known to be impossible. \
                 What is found later goes at the next change or fold."
            }
            Filter::Changeable => "Showing only what can be changed now.",
            Filter::New => "Showing only the options that the file does not have yet.",
        });
    }

    fn toggle_fold(&mut self, session: &Session, row: Row, height: usize) {
        let fold = match row.fold {
            Fold::Folded => Fold::Unfolded,
            _ => Fold::Folded,
        };
        self.outline.set_fold(session, row.node, fold);
        // Scrolls what was opened into view, but never its heading out of it.
        let end = session.engine().tree().after(row.node);
        let rows_to_end = self.outline.rows.partition_point(|row| row.node < end);
        let scroll = &mut self.outline.scroll;
        let top_to_show_end = rows_to_end.saturating_sub(height);
        scroll.top = scroll.top.max(top_to_show_end.min(scroll.selected));
    }

    /// Returns whether there was a parent to go to.
    fn go_to_parent(&mut self, session: &mut Session) -> bool {
        let has_parent = self.outline.go_to_parent(session);
        if !has_parent {
            let key = session.key(Action::Quit);
            session.tell(format!("This is the top. {key} quits."));
        }
        has_parent
    }

    /// Goes out of the menu that the cursor is in and folds it, as Esc does in menuconfig.
    fn leave_menu(&mut self, session: &mut Session, height: usize) {
        while let Some(row) = self.outline.row() {
            let is_menu = session.engine().tree()[row.node].kind != NodeKind::Option;
            if is_menu && row.fold == Fold::Unfolded {
                return self.toggle_fold(session, row, height);
            }
            if !self.go_to_parent(session) {
                return;
            }
        }
    }

    fn rows_in_view(&self, area: Rect) -> &[Row] {
        let Outline { rows, scroll, .. } = &self.outline;
        &rows[scroll.window(rows.len(), area.height.into())]
    }
}

/// Whether Enter folds and unfolds the row. On a menu that also has data, it edits that.
fn folds_on_enter(engine: &dyn Engine, row: Row) -> bool {
    let entry = &engine.tree()[row.node];
    let has_data = |option| !engine.kind(option).is_switch() && engine.is_changeable(option);
    let is_plain_menu = entry.kind != NodeKind::Option && !entry.option.is_some_and(has_data);
    (row.fold != Fold::Leaf && is_plain_menu) || only_folds(engine, row)
}

/// Whether the row has rows below it, and no value of its own to change.
fn only_folds(engine: &dyn Engine, row: Row) -> bool {
    row.fold != Fold::Leaf && row::option_with_value(engine, row.node).is_none()
}

impl View for TreeView {
    fn handle(&mut self, input: &Input, session: &mut Session, area: Rect) -> Response {
        let (length, height) = (self.outline.rows.len(), usize::from(area.height));
        if let Some(steps) = movement(input, height) {
            self.outline.scroll.move_by(steps, length);
            return Response::Handled;
        }
        let is_activated = self.outline.scroll.activate(input, area, 1, length);
        let Some(row) = self.outline.row() else {
            return Response::Ignored;
        };
        match (input.action, row.fold) {
            _ if is_activated && folds_on_enter(session.engine(), row) => {
                self.toggle_fold(session, row, height);
            }
            _ if is_activated => return Response::Run(Command::Edit(row.node)),
            (Some(Action::Toggle), _) if only_folds(session.engine(), row) => {
                self.toggle_fold(session, row, height);
            }
            (Some(Action::Unfold), Fold::Folded) | (Some(Action::Fold), Fold::Unfolded) => {
                self.toggle_fold(session, row, height);
            }
            (Some(Action::Unfold), Fold::Unfolded) => self.outline.scroll.move_by(1, length),
            (Some(Action::Unfold), Fold::Leaf) => {}
            (Some(Action::Fold), _) => {
                self.go_to_parent(session);
            }
            (Some(Action::Close), _) => self.leave_menu(session, height),
            _ => return Response::Ignored,
        }
        Response::Handled
    }

    fn draw(&mut self, session: &Session, area: Rect, buffer: &mut Buffer) {
        let (length, height) = (self.outline.rows.len(), usize::from(area.height));
        let scroll = &mut self.outline.scroll;
        if std::mem::take(&mut self.has_jumped) {
            scroll.top = scroll.selected.saturating_sub(height / 3);
        }
        scroll.follow(length, height);
        let selected = Some(scroll.selected_in_window());
        let lines = row::tree_lines(session, self.rows_in_view(area), inset(area).width.into());
        draw_list(lines, selected, session.theme(), area, buffer);
    }

    fn draw_heading(&self, session: &Session, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let tree = session.engine().tree();
        let title = match self.cursor().map(|node| tree.path(node)) {
            None => "Nothing to show".into(),
            Some(menus) if menus.is_empty() => "Top".into(),
            Some(menus) => menus.join(" > "),
        };
        let note = match self.outline.filter() {
            Filter::All => "",
            Filter::Possible => "impossible hidden",
            Filter::Changeable => "changeable only",
            Filter::New => "new only",
        };
        text::heading(&title, note, area.width, session.theme()).render(area, buffer);
        None
    }

    fn hints(&self, session: &Session) -> Vec<Hint> {
        let mut hints = vec![(Action::Toggle, "toggle")];
        if session.engine().takes_new_facts() {
            hints.push((Action::Add, "add"));
        }
        hints.push((Action::Search, "search"));
        hints.extend([(Action::Why, "why"), (Action::Fix, "fix")]);
        if session.engine().is_made_of_packages() {
            hints.push((Action::Parts, "packages"));
            hints.push((Action::Generate, "build tree"));
        }
        hints.extend([
            (Action::Undo, "undo"),
            (Action::Changes, "changes"),
            (Action::Details, "details"),
            (Action::Save, "save"),
            (Action::Quit, "quit"),
            (Action::Keys, "keys"),
        ]);
        Hint::for_actions(session, &hints)
    }

    fn focus(&self, _: &Session, _: Rect) -> Option<NodeId> {
        self.cursor()
    }

    fn has_pane(&self) -> bool {
        true
    }

    fn pane(&self, session: &Session, size: Size) -> Option<Page> {
        Some(pane::pane(session, self.cursor()?, size))
    }

    fn questions(&self, session: &Session, area: Rect) -> Vec<Question> {
        let in_view: Vec<NodeId> = self.rows_in_view(area).iter().map(|row| row.node).collect();
        row::questions(session, &in_view, self.cursor())
    }
}
