//! Searching as you type. Tab moves between the query and the hits.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect, Size};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::view::{Response, View};
use crate::model::{NodeId, OptionId, counted};
use crate::solver::Unloaded;
use crate::tui::command::Command;
use crate::tui::keymap::{Action, Input};
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::widgets::{Hint, LineEditor, Page, Scroll};
use crate::tui::widgets::{draw_list, inset, movement, pane, row, text};
use crate::workspace::kernel::{Target, is_clue, list_named};
use crate::workspace::{Found, Question};

const HIT_HEIGHT: u16 = 2;
const MIN_WIDTH_FOR_COUNT: u16 = 31;
/// A shorter word is more likely the start of another than an alias or a symbol.
const MIN_CLUE_LENGTH: usize = 3;

pub struct SearchView {
    query: LineEditor,
    items: Vec<Item>,
    scroll: Scroll,
    /// Otherwise letters are commands, and act on the selected hit.
    is_typing: bool,
    /// The tree's sources are being asked about the query.
    awaits_code: bool,
    /// Which of the earlier queries this is, if it was recalled.
    recalled: Option<usize>,
}

enum Item {
    Hit(NodeId),
    Unloaded(Unloaded),
    NearMiss(NodeId),
}

impl Item {
    fn node(&self) -> Option<NodeId> {
        match self {
            Item::Hit(node) | Item::NearMiss(node) => Some(*node),
            Item::Unloaded(_) => None,
        }
    }

    fn lines(&self, session: &Session, width: usize) -> [Line<'static>; 2] {
        let theme = session.theme();
        match self {
            Item::Hit(node) => row::hit_lines(session, *node, false, width),
            Item::NearMiss(node) => row::hit_lines(session, *node, true, width),
            Item::Unloaded(Unloaded {
                name,
                title,
                change,
            }) => {
                let name = text::span(format!("    {name}  "), theme.name);
                let title = text::clip_end(title, width.saturating_sub(name.width()), theme);
                let source = text::clip_end(
                    &format!("    not loaded; enter goes on {change}"),
                    width,
                    theme,
                );
                [
                    Line::from(vec![name, text::span(title, Style::new())]),
                    text::span(source, theme.faint).into(),
                ]
            }
        }
    }
}

impl SearchView {
    pub fn new(session: &mut Session) -> SearchView {
        // This builds the index, so that the first letter does not wait for it.
        session.search("");
        SearchView {
            query: LineEditor::default(),
            items: Vec::new(),
            scroll: Scroll::default(),
            is_typing: true,
            awaits_code: false,
            recalled: None,
        }
    }

    fn selected(&self) -> Option<NodeId> {
        self.items.get(self.scroll.selected)?.node()
    }

    /// Whether the query names code, such as `module:wireguard`, and so has no hits.
    fn is_about_code(&self) -> bool {
        Target::parse(self.query.text()).is_some()
    }

    /// The last of them may show only its first line.
    fn items_in_view(&self, area: Rect) -> &[Item] {
        let count = area.height.div_ceil(HIT_HEIGHT);
        &self.items[self.scroll.window(self.items.len(), count.into())]
    }

    fn hit_count(&self) -> usize {
        self.items
            .iter()
            .filter(|it| !matches!(it, Item::NearMiss(_)))
            .count()
    }

    fn words_for_no_hits(&self, session: &Session) -> &'static str {
        if self.is_about_code() {
            "Enter shows what builds it."
        } else if self.awaits_code {
            "Looking in the tree's sources."
        } else if !self.query.text().trim().is_empty() {
            "Nothing matches."
        } else if session.workspace.project.kernel_source().is_some() {
            "Type or paste what you have: words, a line of a .config, ^A_PATTERN, a module, a path, \
             8086:2723, a line of lspci -nn, /dev/uinput, a symbol, or an error of modpost or mount. \
             Up recalls an earlier search."
        } else {
            "Type words, a line of a configuration, or ^A_PATTERN. Up recalls an earlier search."
        }
    }

    fn search(&mut self, session: &mut Session) {
        let query = self.query.text().trim();
        self.items.clear();
        self.scroll = Scroll::default();
        self.awaits_code = false;
        if self.is_about_code() {
            return;
        }
        let is_kernel = session.workspace.project.kernel_source().is_some();
        let is_clue = is_kernel && is_clue(query);
        let mut found = Found::default();
        if !is_clue || query.contains('/') {
            found = session.search(query);
        }
        let may_be_name =
            found.named == 0 && query.len() >= MIN_CLUE_LENGTH && !query.contains(' ');
        self.awaits_code = is_clue || (is_kernel && may_be_name);
        let unloaded = session
            .engine()
            .packages()
            .map(|it| it.search(query, false));
        let in_help = found.hits.split_off(found.named);
        self.items.extend(found.hits.into_iter().map(Item::Hit));
        self.items
            .extend(unloaded.into_iter().flatten().map(Item::Unloaded));
        self.items.extend(in_help.into_iter().map(Item::Hit));
        self.items
            .extend(found.near_misses.into_iter().map(Item::NearMiss));
    }

    /// Puts the options that build the query's code first, once those are known.
    fn take_code(&mut self, session: &Session) {
        let jobs = &session.advisor.jobs;
        let query = self.query.text().trim();
        let Some(modules) = self
            .awaits_code
            .then(|| jobs.modules_for_clue(&session.workspace, query))
            .flatten()
        else {
            return;
        };
        self.awaits_code = false;
        let selected = self.selected().filter(|_| self.scroll.selected > 0);
        for option in modules.iter().flat_map(|it| &it.options).rev() {
            if let Some(node) = session.engine().main_node(*option) {
                self.items.retain(|it| it.node() != Some(node));
                self.items.insert(0, Item::Hit(node));
            }
        }
        let position = self.items.iter().position(|it| it.node() == selected);
        self.scroll.selected = position.unwrap_or(0);
    }

    /// Returns whether the event was one for the query.
    fn edit_query(&mut self, event: &Event, session: &mut Session) -> bool {
        let before = self.query.text().to_owned();
        let history = &session.search_history;
        let recalled = match event {
            Event::Key(Key::Up | Key::Ctrl('p')) if self.scroll.selected == 0 => {
                self.recalled.unwrap_or(history.len()).checked_sub(1)
            }
            Event::Key(Key::Ctrl('n')) => self.recalled.map(|it| it + 1),
            _ => None,
        };
        let recalled = recalled.filter(|it| *it < history.len());
        if let Some(index) = recalled {
            self.recalled = recalled;
            self.query = LineEditor::new(&history[index]);
        }
        let is_handled = recalled.is_some() || self.query.handle(event);
        if self.query.text() != before {
            self.search(session);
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
        let length = self.items.len();
        if let Some(steps) = movement(input, whole_hits_in(area)) {
            self.scroll.move_by(steps, length);
            return Response::Handled;
        }
        session.remember_search(self.query.text().trim());
        self.recalled = None;
        if input.event == Event::Key(Key::Tab) {
            self.is_typing = !self.is_typing;
        } else if input.action == Some(Action::Search) {
            self.is_typing = true;
        } else if input.action == Some(Action::Open) && self.is_about_code() {
            return Response::Run(Command::ShowCode(self.query.text().trim().into()));
        } else if self.scroll.activate(input, area, HIT_HEIGHT, length) {
            match self.items.get(self.scroll.selected) {
                Some(Item::Hit(node) | Item::NearMiss(node)) => {
                    return Response::Run(Command::Jump(*node));
                }
                Some(Item::Unloaded(found)) => return Response::Run(Command::Load(found.clone())),
                None => {}
            }
        } else {
            return Response::Ignored;
        }
        Response::Handled
    }

    fn draw(&mut self, session: &Session, area: Rect, buffer: &mut Buffer) {
        self.take_code(session);
        if self.items.is_empty() {
            let mut page = Page::new(inset(area).width.into(), session.theme());
            page.text(self.words_for_no_hits(session), 0, session.theme().faint);
            return draw_list(page.into_lines(), None, session.theme(), area, buffer);
        }
        self.scroll.follow(self.items.len(), whole_hits_in(area));
        let lines = |item: &Item| item.lines(session, inset(area).width.into());
        let lines = self.items_in_view(area).iter().flat_map(lines).collect();
        let selected = self.scroll.selected_in_window() * usize::from(HIT_HEIGHT);
        draw_list(lines, Some(selected), session.theme(), area, buffer);
    }

    fn draw_heading(&self, session: &Session, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let mut note = match self.hit_count() {
            _ if area.width < MIN_WIDTH_FOR_COUNT || self.items.is_empty() => String::new(),
            0 if self.awaits_code => " looking in the sources".into(),
            0 => " nothing matches".into(),
            count => format!(" {}", counted(count, "hit")),
        };
        if area.width >= 2 * MIN_WIDTH_FOR_COUNT
            && let Some(list) = list_named(self.query.text())
            && session.workspace.project.kernel_source().is_some()
        {
            note += &format!(" (try {list})");
        }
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
            (Action::MarkAll, "mark all"),
            (Action::Search, "type"),
            (Action::Close, "close"),
        ];
        Hint::for_actions(session, &hints)
    }

    fn focus(&self, _: &Session, _: Rect) -> Option<NodeId> {
        self.selected()
    }

    fn listed_options(&self, session: &Session) -> Vec<OptionId> {
        let hits = self.items.iter().filter(|it| matches!(it, Item::Hit(_)));
        hits.filter_map(|it| session.engine().tree()[it.node()?].named_option())
            .collect()
    }

    fn has_pane(&self) -> bool {
        true
    }

    fn pane(&self, session: &Session, size: Size) -> Option<Page> {
        Some(pane::pane(session, self.selected()?, size))
    }

    fn questions(&self, session: &Session, area: Rect) -> Vec<Question> {
        let in_view = Vec::from_iter(self.items_in_view(area).iter().filter_map(Item::node));
        row::questions(session, &in_view, self.selected())
    }
}
