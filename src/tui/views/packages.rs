//! Choosing what a model is made of (packages, a target, a template) from lists that narrow as you
//! type. Tab goes to the next list.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::view::{Response, View};
use crate::solver::{Catalogue, Entry, PackageChange};
use crate::tui::command::Command;
use crate::tui::keymap::Input;
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::theme::Theme;
use crate::tui::widgets::text::{clip_end, span};
use crate::tui::widgets::{Hint, LineEditor, Page, Scroll, draw_list, inset, movement};

const MAX_NAME_WIDTH: usize = 36;

pub struct PackagesView {
    /// Never empty.
    catalogues: Vec<Catalogue>,
    shown: usize,
    query: LineEditor,
    scroll: Scroll,
}

impl PackagesView {
    /// Starts on `catalogues[shown]`.
    pub fn new(catalogues: Vec<Catalogue>, shown: usize) -> PackagesView {
        PackagesView {
            catalogues,
            shown,
            query: LineEditor::default(),
            scroll: Scroll::default(),
        }
    }

    fn catalogue(&self) -> &Catalogue {
        &self.catalogues[self.shown]
    }

    /// The entries that have every word typed: those that have them in the name first, and among
    /// equals those that start so, and then the shortest name.
    fn hits(&self) -> Vec<&Entry> {
        let query = self.query.text().to_lowercase();
        let entries = self.catalogue().entries.iter();
        if query.is_empty() {
            return entries.collect();
        }
        let mut ranked: Vec<(usize, &Entry)> = entries
            .filter_map(|entry| Some((rank(entry, &query)?, entry)))
            .collect();
        ranked.sort_by_key(|(rank, Entry { name, .. })| {
            (*rank, !name.starts_with(&query), name.len())
        });
        ranked.into_iter().map(|(_, entry)| entry).collect()
    }

    fn selected(&self) -> Option<&Entry> {
        self.hits().get(self.scroll.selected).copied()
    }

    fn choose(&self, entry: &Entry, session: &mut Session) -> Response {
        let Catalogue {
            kind, takes_one, ..
        } = *self.catalogue();
        if takes_one && entry.is_chosen {
            session.tell(format!("{} is the {kind} already.", entry.name));
            return Response::Handled;
        }
        let change = PackageChange {
            kind: kind.into(),
            name: entry.name.clone(),
            is_wanted: !entry.is_chosen,
        };
        Response::Run(Command::ChangePackages(vec![change], None))
    }

    fn line(&self, entry: &Entry, width: usize, theme: &Theme) -> Line<'static> {
        let takes_one = self.catalogue().takes_one;
        let marker = match (takes_one, entry.is_chosen) {
            (true, true) => "(X) ",
            (true, false) => "( ) ",
            (false, true) => "[*] ",
            (false, false) => "[ ] ",
        };
        let mut column = MAX_NAME_WIDTH.min(width / 2);
        if takes_one {
            // Targets and templates have short names.
            column /= 2;
        }
        let room = width.saturating_sub(marker.len());
        let name = clip_end(&format!("{:column$}  ", entry.name), room, theme);
        let title = clip_end(&entry.title, room.saturating_sub(name.width()), theme);
        Line::from(vec![
            span(marker, Style::new()),
            span(name, theme.name),
            span(title, Style::new()),
        ])
    }
}

/// 0 if the name has every word of the query, 1 if the title is needed too, 2 for the description.
fn rank(entry: &Entry, query: &str) -> Option<usize> {
    let name_and_title = format!("{} {}", entry.name, entry.title);
    let texts = [&entry.name, &name_and_title, &entry.description];
    texts.iter().position(|text| {
        let text = text.to_lowercase();
        query.split_whitespace().all(|word| text.contains(word))
    })
}

impl View for PackagesView {
    fn handle(&mut self, input: &Input, session: &mut Session, area: Rect) -> Response {
        let length = self.hits().len();
        if input.event == Event::Key(Key::Tab) {
            self.shown = (self.shown + 1) % self.catalogues.len();
            self.query = LineEditor::default();
            self.scroll = Scroll::default();
        } else if self.query.handle(&input.event) {
            self.scroll = Scroll::default();
        } else if let Some(steps) = movement(input, area.height.into()) {
            self.scroll.move_by(steps, length);
        } else if self.scroll.activate(input, area, 1, length)
            && let Some(entry) = self.selected()
        {
            return self.choose(entry, session);
        } else {
            return Response::Ignored;
        }
        Response::Handled
    }

    fn draw(&mut self, session: &Session, area: Rect, buffer: &mut Buffer) {
        let (length, height) = (self.hits().len(), usize::from(area.height));
        self.scroll.follow(length, height);
        let line = |entry: &&Entry| self.line(entry, inset(area).width.into(), session.theme());
        let in_view = &self.hits()[self.scroll.window(length, height)];
        let lines = in_view.iter().map(line).collect();
        let selected = Some(self.scroll.selected_in_window());
        draw_list(lines, selected, session.theme(), area, buffer);
    }

    fn draw_heading(&self, session: &Session, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let label = format!("Choose a {}: ", self.catalogue().kind);
        self.query.draw(&label, session.theme(), area, buffer)
    }

    fn hints(&self, _: &Session) -> Vec<Hint> {
        let takes_one = self.catalogue().takes_one;
        vec![
            Hint::new("enter", if takes_one { "choose" } else { "add or remove" }),
            Hint::new("tab", "next list"),
            Hint::new("esc", "close"),
        ]
    }

    fn has_pane(&self) -> bool {
        true
    }

    fn pane(&self, session: &Session, size: Size) -> Option<Page> {
        let entry = self.selected()?;
        let mut page = Page::new(size.width.into(), session.theme());
        page.heading(&entry.title);
        page.gap();
        page.text(&entry.description, 0, Style::new());
        Some(page)
    }
}
