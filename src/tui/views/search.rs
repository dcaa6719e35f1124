//! Searching names, prompts, values and help as you type. Tab moves between the query and the hits.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect, Size};
use ratatui::widgets::Widget;

use super::view::{Response, View};
use crate::model::{NodeId, counted};
use crate::tui::command::Command;
use crate::tui::keymap::{Action, Input};
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::widgets::{Hint, LineEditor, Page, Scroll};
use crate::tui::widgets::{draw_list, inset, movement, pane, row, text};
use crate::workspace::Question;
use crate::workspace::kernel::Target;

const HIT_HEIGHT: u16 = 2;
const MIN_WIDTH_FOR_COUNT: u16 = 31;

pub struct SearchView {
    query: LineEditor,
    hits: Vec<NodeId>,
    scroll: Scroll,
    /// Otherwise letters are commands, and act on the selected hit.
    is_typing: bool,
}

impl SearchView {
    pub fn new(session: &mut Session) -> SearchView {
        SearchView {
            query: LineEditor::default(),
            // This builds the index, so that the first letter does not wait for it.
            hits: session.search(""),
            scroll: Scroll::default(),
            is_typing: true,
        }
    }

    fn selected(&self) -> Option<NodeId> {
        self.hits.get(self.scroll.selected).copied()
    }

    /// Whether the query names code, such as `module:wireguard`, and so has no hits.
    fn is_about_code(&self) -> bool {
        Target::parse(self.query.text()).is_some()
    }

    /// The last of them may show only its first line.
    fn hits_in_view(&self, area: Rect) -> &[NodeId] {
        let count = area.height.div_ceil(HIT_HEIGHT);
        &self.hits[self.scroll.window(self.hits.len(), count.into())]
    }

    fn words_for_no_hits(&self, session: &Session) -> &'static str {
        if self.is_about_code() {
            "Enter shows what builds it."
        } else if !self.query.text().trim().is_empty() {
            "No name, prompt, value or help matches."
        } else if session.workspace.project.kernel_source().is_some() {
            "Type words, a line of a .config, ^A_PATTERN, module:NAME, file:PATH or device:ID."
        } else {
            "Type words, a line of a configuration, or ^A_PATTERN."
        }
    }

    /// Returns whether the event was one for the query.
    fn edit_query(&mut self, event: &Event, session: &mut Session) -> bool {
        let before = self.query.text().to_owned();
        let is_handled = self.query.handle(event);
        if self.query.text() != before {
            self.hits.clear();
            if !self.is_about_code() {
                self.hits = session.search(self.query.text());
            }
            self.scroll = Scroll::default();
        }
        is_handled
    }
}

fn whole_hits_in(area: Rect) -> usize {
    (area.height / HIT_HEIGHT).max(1).into()
}

impl View for SearchView {
    fn handle(&mut self, input: &Input, session: &mut Session, area: Rect) -> Response {
        if self.is_typing && self.edit_query(&input.event, session) {
            return Response::Handled;
        }
        let length = self.hits.len();
        if input.event == Event::Key(Key::Tab) {
            self.is_typing = !self.is_typing;
        } else if input.action == Some(Action::Search) {
            self.is_typing = true;
        } else if input.action == Some(Action::Open) && self.is_about_code() {
            return Response::Run(Command::ShowCode(self.query.text().trim().into()));
        } else if let Some(steps) = movement(input, whole_hits_in(area)) {
            self.scroll.move_by(steps, length);
        } else if self.scroll.activate(input, area, HIT_HEIGHT, length)
            && let Some(node) = self.selected()
        {
            return Response::Run(Command::Jump(node));
        } else {
            return Response::Ignored;
        }
        Response::Handled
    }

    fn draw(&mut self, session: &Session, area: Rect, buffer: &mut Buffer) {
        if self.hits.is_empty() {
            let mut page = Page::new(inset(area).width.into(), session.theme());
            page.text(self.words_for_no_hits(session), 0, session.theme().faint);
            return draw_list(page.into_lines(), None, session.theme(), area, buffer);
        }
        self.scroll.follow(self.hits.len(), whole_hits_in(area));
        let hit_lines = |node: &NodeId| row::hit_lines(session, *node, inset(area).width.into());
        let lines = self.hits_in_view(area).iter().flat_map(hit_lines).collect();
        let selected = self.scroll.selected_in_window() * usize::from(HIT_HEIGHT);
        draw_list(lines, Some(selected), session.theme(), area, buffer);
    }

    fn draw_heading(&self, session: &Session, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let note = if area.width < MIN_WIDTH_FOR_COUNT || self.hits.is_empty() {
            String::new()
        } else {
            format!(" {}", counted(self.hits.len(), "hit"))
        };
        let [query_area, note_area] =
            Layout::horizontal([Fill(1), Length(note.len() as u16)]).areas(area);
        text::span(note, session.theme().faint).render(note_area, buffer);
        let cursor = self.query.draw("/ ", session.theme(), query_area, buffer);
        if self.is_typing { cursor } else { None }
    }

    fn hints(&self, session: &Session) -> Vec<Hint> {
        if self.is_typing {
            return vec![
                Hint::new("enter", "go to"),
                Hint::new("tab", "edit in the list"),
                Hint::new("esc", "close"),
            ];
        }
        let hints = [
            (Action::Open, "go to"),
            (Action::Toggle, "toggle"),
            (Action::Why, "why"),
            (Action::Fix, "fix"),
            (Action::Search, "type"),
            (Action::Close, "close"),
        ];
        Hint::for_actions(session, &hints)
    }

    fn focus(&self, _: &Session, _: Rect) -> Option<NodeId> {
        self.selected()
    }

    fn has_pane(&self) -> bool {
        true
    }

    fn pane(&self, session: &Session, size: Size) -> Option<Page> {
        Some(pane::pane(session, self.selected()?, size))
    }

    fn questions(&self, session: &Session, area: Rect) -> Vec<Question> {
        row::questions(session, self.hits_in_view(area), self.selected())
    }
}
