//! Shows a page of text, with a cursor that moves from link to link.
//!
//! The page is written anew whenever it is needed, so it always tells of the present configuration.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::Widget;

use super::view::{Response, View};
use crate::model::{NodeId, OptionId};
use crate::tui::command::Command;
use crate::tui::keymap::{Action, Input};
use crate::tui::session::Session;
use crate::tui::widgets::{Hint, LineEditor, Page, Scroll, draw_list, inset, movement, text};
use crate::workspace::Question;

const WIDTH_FOR_LISTING: u16 = 120;

/// What a page is about. Equal topics are the same page.
pub trait Topic: PartialEq + 'static {
    fn title(&self) -> &'static str;

    fn write(&self, session: &Session, page: &mut Page);

    /// By default, those of a page with a subject.
    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Close, "back"),
            (Action::Open, "go to"),
            (Action::Toggle, "toggle"),
            (Action::Why, "why"),
            (Action::Fix, "fix"),
        ]
    }

    /// What an action means on this page, if not the usual. `focus` is the node under the cursor.
    fn command(&self, action: Action, _: &Session, _focus: Option<NodeId>) -> Option<Command> {
        (action == Action::Fix).then_some(Command::ShowFixes(self.subject()?))
    }

    /// The node that the whole page is about. Keys act on it until the cursor is on a link.
    fn subject(&self) -> Option<NodeId> {
        None
    }

    /// Whether the page leaves the view below it in sight, where there is room.
    fn is_sheet(&self) -> bool {
        false
    }

    /// What the solver must answer for the page.
    fn question(&self, session: &Session) -> Option<Question> {
        session.question(self.subject()?, true)
    }
}

pub struct Pager<T> {
    topic: T,
    scroll: Scroll,
    /// What a long page is narrowed to.
    query: LineEditor,
    is_typing: bool,
}

impl<T: Topic> Pager<T> {
    pub fn new(topic: T) -> Pager<T> {
        Pager {
            topic,
            scroll: Scroll::default(),
            query: LineEditor::default(),
            is_typing: false,
        }
    }

    pub fn topic(&self) -> &T {
        &self.topic
    }

    fn page(&self, session: &Session, area: Rect) -> Page {
        let mut page = Page::new(inset(area).width.into(), session.theme());
        page.subject = self.topic.subject();
        self.topic.write(session, &mut page);
        if self.is_narrowed() {
            page.narrow(self.query.text());
        }
        if page.height() == 0 {
            page.text("None.", 0, Style::new());
        }
        page
    }

    fn is_narrowed(&self) -> bool {
        self.is_typing || !self.query.text().is_empty()
    }

    /// Returns whether the input was one for narrowing the page.
    fn edit_query(&mut self, input: &Input, is_long: bool) -> bool {
        if self.is_typing && self.query.handle(&input.event) {
            self.scroll = Scroll::default();
            return true;
        }
        match input.action {
            Some(Action::Search) if is_long || self.is_narrowed() => self.is_typing = true,
            Some(Action::Open) if self.is_typing => self.is_typing = false,
            Some(Action::Close) if self.is_narrowed() => {
                self.query = LineEditor::default();
                self.is_typing = false;
            }
            _ => return false,
        }
        true
    }

    /// The cursor's line. At the top of a page that has no subject, that is the first link in view.
    fn cursor(&self, page: &Page, area: Rect) -> usize {
        if self.scroll.selected > 0 || self.topic.subject().is_some() {
            return self.scroll.selected;
        }
        first_link(page, 0..area.height.into()).unwrap_or(0)
    }

    fn focus_in(&self, page: &Page, area: Rect) -> Option<NodeId> {
        match page.link(self.cursor(page, area)) {
            Some(Command::Jump(node)) => Some(*node),
            _ => self.topic.subject(),
        }
    }

    /// A single step goes to the next link in view, or else scrolls by a line.
    fn move_by(&mut self, steps: isize, page: &Page, area: Rect) {
        let height = usize::from(area.height);
        let cursor = self.cursor(page, area);
        let (top, bottom) = (self.scroll.top, self.scroll.top + height);
        // With the cursor on one of these, `Scroll::follow` scrolls by one line.
        let one_line_down = bottom.saturating_sub(Scroll::MARGIN).max(cursor + 1);
        let one_line_up = (top + Scroll::MARGIN).min(cursor).saturating_sub(1);
        self.scroll.selected = match steps {
            1 => match first_link(page, cursor + 1..=bottom) {
                Some(line) => line,
                None if bottom < page.height() => one_line_down,
                None => cursor,
            },
            -1 => match first_link(page, (top.saturating_sub(1)..cursor).rev()) {
                Some(line) => line,
                None if top > 0 => one_line_up,
                None => 0,
            },
            _ => cursor.saturating_add_signed(steps),
        };
        self.scroll.follow(page.height(), height);
    }
}

fn first_link(page: &Page, mut lines: impl Iterator<Item = usize>) -> Option<usize> {
    lines.find(|line| page.link(*line).is_some())
}

impl<T: Topic> View for Pager<T> {
    fn handle(&mut self, input: &Input, session: &mut Session, area: Rect) -> Response {
        let page = self.page(session, area);
        if self.edit_query(
            input,
            !self.topic.is_sheet() && page.height() > area.height.into(),
        ) {
            return Response::Handled;
        }
        if let Some(steps) = movement(input, area.height.into()) {
            self.move_by(steps, &page, area);
            return Response::Handled;
        }
        let cursor = self.cursor(&page, area);
        let mut scroll = Scroll {
            selected: cursor,
            ..self.scroll
        };
        let command = if scroll.activate(input, area, 1, page.height()) {
            page.link(cursor).cloned()
        } else if let Some(action) = input.action {
            (self.topic).command(action, session, self.focus_in(&page, area))
        } else {
            None
        };
        // A click may have moved the cursor.
        if scroll.selected != cursor {
            self.scroll = scroll;
        }
        command.map_or(Response::Ignored, Response::Run)
    }

    fn draw(&mut self, session: &Session, area: Rect, buffer: &mut Buffer) {
        let page = self.page(session, area);
        self.scroll.follow(page.height(), area.height.into());
        let cursor = self.cursor(&page, area);
        let selected = page.link(cursor).and(cursor.checked_sub(self.scroll.top));
        let window = self.scroll.window(page.height(), area.height.into());
        let lines = page.into_lines().drain(window).collect();
        draw_list(lines, selected, session.theme(), area, buffer);
    }

    fn draw_heading(&self, session: &Session, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        if self.is_narrowed() {
            let label = format!("{} / ", self.topic.title());
            let cursor = self.query.draw(&label, session.theme(), area, buffer);
            return cursor.filter(|_| self.is_typing);
        }
        text::heading(self.topic.title(), "", area.width, session.theme()).render(area, buffer);
        None
    }

    fn hints(&self, session: &Session) -> Vec<Hint> {
        if self.is_typing {
            return vec![
                Hint::new("enter", "to the list"),
                Hint::new("esc", "show all"),
            ];
        }
        Hint::for_actions(session, &self.topic.hints(session))
    }

    fn focus(&self, session: &Session, area: Rect) -> Option<NodeId> {
        self.focus_in(&self.page(session, area), area)
    }

    fn listed_options(&self, session: &Session) -> Vec<OptionId> {
        let page = self.page(session, Rect::new(0, 0, WIDTH_FOR_LISTING, 1));
        let mut options = Vec::new();
        for line in 0..page.height() {
            if let Some(Command::Jump(node)) = page.link(line) {
                options.extend(session.engine().tree()[*node].named_option());
            }
        }
        options
    }

    fn sheet_height(&self, session: &Session, area: Rect) -> Option<u16> {
        let height = || {
            self.page(session, area)
                .height()
                .try_into()
                .unwrap_or(u16::MAX)
        };
        self.topic.is_sheet().then(height)
    }

    fn questions(&self, session: &Session, _: Rect) -> Vec<Question> {
        Vec::from_iter(self.topic.question(session))
    }
}
