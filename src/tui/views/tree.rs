//! The folding tree of menus, which is always at the bottom of the stack.
//!
//! Rows are listed again only after a change or a key, so none moves because the solver answered.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use ratatui::widgets::Widget;

use super::outline::Outline;
use super::view::{Response, View};
use crate::model::{Engine, NodeId, NodeKind, OptionId};
use crate::tui::command::Command;
use crate::tui::filter::Filter;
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
    /// With the filter that the settings ask for.
    pub fn new(session: &Session) -> TreeView {
        let mut view = TreeView::default();
        view.outline.set_filter(session, session.settings.filter);
        view
    }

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
            _ => Filter::All,
        };
        self.set_filter(session, filter);
    }

    pub fn filter(&self) -> Filter {
        self.outline.filter()
    }

    pub fn set_filter(&mut self, session: &mut Session, filter: Filter) {
        session.refresh();
        self.outline.set_filter(session, filter);
        session.tell(filter.announcement());
    }

    /// The options that pass the filter, at the node and below it.
    pub fn options_within(&self, session: &Session, top: NodeId) -> Vec<OptionId> {
        self.outline.options_within(session, top)
    }

    pub fn step_down(&mut self) {
        self.outline.scroll.move_by(1, self.outline.rows.len());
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

    /// Goes out of the menu that the cursor is in and folds it, as Esc does in menuconfig. Returns
    /// whether there was one.
    fn leave_menu(&mut self, session: &Session, height: usize) -> bool {
        if self.outline.leave_page(session) {
            return true;
        }
        while let Some(row) = self.outline.row() {
            let is_menu = session.engine().tree()[row.node].kind != NodeKind::Option;
            if is_menu && row.fold == Fold::Unfolded {
                self.toggle_fold(session, row, height);
                return true;
            }
            if !self.outline.go_to_parent(session) {
                break;
            }
        }
        false
    }

    fn rows_in_view(&self, area: Rect) -> &[Row] {
        let Outline { rows, scroll, .. } = &self.outline;
        &rows[scroll.window(rows.len(), area.height.into())]
    }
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
        if input.action == Some(Action::Close) && session.marks.is_empty() {
            return match self.leave_menu(session, height) {
                true => Response::Handled,
                false => Response::Run(Command::LeaveTop),
            };
        }
        let Some(row) = self.outline.row() else {
            return Response::Ignored;
        };
        match (input.action, row.fold) {
            _ if is_activated && row.fold != Fold::Leaf => {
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
                self.outline.go_to_parent(session);
            }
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
        let lines = row::tree_lines(
            session,
            self.rows_in_view(area),
            self.cursor(),
            inset(area).width.into(),
        );
        draw_list(lines, selected, session.theme(), area, buffer);
    }

    fn draw_heading(&self, session: &Session, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let tree = session.engine().tree();
        let title = match self.cursor().map(|node| tree.path(node)) {
            None => "Nothing to show".into(),
            Some(menus) if menus.is_empty() => "Top".into(),
            Some(menus) => menus.join(" > "),
        };
        let note = match (&session.comparison, self.filter()) {
            (Some(other), Filter::Different) => {
                let count = other.count_below(session.engine(), NodeId::ROOT);
                format!("{count} differ from {}", other.name())
            }
            (Some(other), Filter::All) => format!("beside {}", other.name()),
            (_, Filter::New) => format!("{} new left", session.workspace.unseen_options().len()),
            (_, filter) => filter.label().into(),
        };
        let note = text::clip_end(&note, usize::from(area.width) / 2, session.theme());
        text::heading(&title, &note, area.width, session.theme()).render(area, buffer);
        None
    }

    fn hints(&self, session: &Session) -> Vec<Hint> {
        let mut hints = vec![(Action::Toggle, "toggle")];
        if session.comparison.is_some() {
            hints.push((Action::Take, "take"));
        }
        if self.filter() == Filter::New {
            hints.push((Action::NextNew, "next new"));
        }
        if session.engine().takes_new_facts() {
            hints.push((Action::Add, "add"));
        }
        hints.push((Action::Search, "search"));
        hints.push((Action::Why, "why"));
        // At 80 columns there is room for only one of these two.
        let needs_fix = self.cursor().is_some_and(|node| session.is_locked(node))
            || !session.summary.conflicts.is_empty();
        hints.push(if needs_fix {
            (Action::Fix, "fix")
        } else {
            (Action::Compare, "compare")
        });
        if session.engine().is_made_of_packages() {
            hints.push((Action::Parts, "packages"));
            hints.push((Action::Generate, "build tree"));
        }
        hints.extend([
            (Action::Undo, "undo"),
            (Action::Changes, "changes"),
            (Action::Mark, "mark"),
            (Action::Filters, "filter"),
            (Action::Save, "save"),
            (Action::Quit, "quit"),
            (Action::Help, "help"),
        ]);
        Hint::for_actions(session, &hints)
    }

    fn focus(&self, _: &Session, _: Rect) -> Option<NodeId> {
        self.cursor()
    }

    fn listed_options(&self, session: &Session) -> Vec<OptionId> {
        self.options_within(session, NodeId::ROOT)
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
