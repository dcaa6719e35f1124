//! Choosing the parts that a model is made of, from lists that narrow as you type.

use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::model::counted;
use crate::solver::{Aim, Catalogue, Entry, PackageChange};
use crate::source::Severity;
use crate::tui::app::{App, View};
use crate::tui::dialogs::LineEditor;
use crate::tui::keymap::Action;
use crate::tui::pages::Topic;
use crate::tui::term::input::{Event, Key};
use crate::tui::views::outline::Scroll;
use crate::tui::widgets::page::{Page, clipped, span};
use crate::workspace::{Question, carried_over, part_names};

const MAX_NAME_WIDTH: usize = 36;

#[derive(Clone)]
pub struct Picker {
    catalogues: std::sync::Arc<[Catalogue]>,
    shown: usize,
    pub query: LineEditor,
    pub scroll: Scroll,
}

impl Picker {
    pub fn catalogue(&self) -> &Catalogue {
        &self.catalogues[self.shown]
    }

    /// Those that have every word typed: first by name, then by title, then by description.
    pub fn hits(&self) -> Vec<&Entry> {
        let query = self.query.text().to_lowercase();
        let rank = |entry: &Entry| {
            let texts = [
                entry.name.clone(),
                format!("{} {}", entry.name, entry.title),
                entry.description.clone(),
            ];
            let has_all = |text: &String| {
                query
                    .split_whitespace()
                    .all(|word| text.to_lowercase().contains(word))
            };
            Some((
                texts.iter().position(has_all)?,
                if query.is_empty() {
                    0
                } else {
                    entry.name.len()
                },
            ))
        };
        let mut hits: Vec<_> = self
            .catalogue()
            .entries
            .iter()
            .filter_map(|entry| Some((rank(entry)?, entry)))
            .collect();
        hits.sort_by_key(|(rank, _)| *rank);
        hits.into_iter().map(|(_, entry)| entry).collect()
    }

    pub fn hints(&self) -> &'static [(&'static str, &'static str)] {
        match self.catalogue().takes_one {
            true => &[("enter", "choose"), ("tab", "next list"), ("esc", "close")],
            false => &[
                ("enter", "add or remove"),
                ("tab", "next list"),
                ("esc", "close"),
            ],
        }
    }
}

impl App {
    /// With `only_missing`, opens nothing unless a choice that must be made is still open.
    pub fn open_picker(&mut self, only_missing: bool) {
        if only_missing && self.workspace.start().is_some() {
            return;
        }
        let catalogues = self
            .engine()
            .packages()
            .map(|parts| parts.catalogues())
            .unwrap_or_default();
        let is_open = |list: &Catalogue| {
            list.takes_one
                && !list.entries.is_empty()
                && !list.entries.iter().any(|entry| entry.is_chosen)
        };
        match catalogues
            .iter()
            .position(is_open)
            .filter(|_| self.workspace.start().is_none())
        {
            None if only_missing => {}
            None if catalogues.is_empty() => self.tell("This model has no parts to choose."),
            shown => {
                let (query, scroll) = Default::default();
                self.views = vec![View::Picker(Picker {
                    catalogues: catalogues.into(),
                    shown: shown.unwrap_or(0),
                    query,
                    scroll,
                })];
            }
        }
    }

    /// Returns whether the event was for the picker.
    pub fn use_picker(&mut self, event: &Event) -> bool {
        let Some(View::Picker(picker)) = self.views.last_mut() else {
            return false;
        };
        match event {
            Event::Key(Key::Tab) => {
                picker.shown = (picker.shown + 1) % picker.catalogues.len();
                (picker.query, picker.scroll) = Default::default();
            }
            _ if picker.query.handle(event) => picker.scroll = Scroll::default(),
            _ => return false,
        }
        true
    }

    pub fn pick_selected(&mut self) {
        let Some(View::Picker(picker)) = self.views.last() else {
            return;
        };
        let (list, hits) = (picker.catalogue(), picker.hits());
        let Some(entry) = hits.get(picker.scroll.selected) else {
            return;
        };
        if list.takes_one && entry.is_chosen {
            return self.tell(format!("{} is the {} already.", entry.name, list.kind));
        }
        let pick = PackageChange {
            kind: list.kind.into(),
            name: entry.name.clone(),
            is_wanted: !entry.is_chosen,
        };
        self.change_packages(&[pick], None);
    }

    /// Goes on to the fixes for `aim`, if the part was picked for one.
    pub fn change_packages(&mut self, picks: &[PackageChange], aim: Option<&Aim>) {
        let (old, mut news) = (self.engine().fork(), Vec::new());
        let Some(name) = picks.last().map(|pick| &pick.name) else {
            return;
        };
        for pick in picks {
            match self.workspace.change_packages(pick.clone()) {
                Ok(more) => news.extend(more),
                Err(error) => {
                    self.take_new_model();
                    return self.warn(error.to_string().lines().next().unwrap_or_default());
                }
            }
        }
        self.take_new_model();
        let problems = self.engine().conflicts().len();
        let now = match picks {
            [only] => format!("Now {only}"),
            _ => format!("Now with {}", part_names(picks)),
        };
        let mut words = vec![now.clone()];
        let notes = news
            .iter()
            .filter(|news| news.severity() == Severity::Note)
            .count();
        words.extend((notes > 0).then(|| format!("{} followed", counted(notes, "value"))));
        words.extend((problems > 0).then(|| {
            format!(
                "{} ({})",
                counted(problems, "conflict"),
                self.key(Action::Problems)
            )
        }));
        self.refresh();
        self.message = Some((words.join("; "), problems > 0));
        let aim = aim.and_then(|aim| carried_over(aim, &*old, self.engine()));
        let subject = aim
            .iter()
            .flat_map(Aim::goals)
            .map(|goal| goal.option)
            .chain(self.engine().find(name))
            .next();
        subject
            .and_then(|option| self.engine().main_node(option))
            .into_iter()
            .for_each(|node| self.go_to(node));
        if let Some(aim) = aim.filter(|aim| !self.engine().has_reached(aim)) {
            self.show(Topic::Fixes(Question {
                aims: vec![aim],
                in_full: true,
            }));
        }
        self.open_picker(true);
        if matches!(self.views.last(), Some(View::Picker(_))) {
            self.tell(now);
        }
    }

    pub fn entry_line(&self, entry: &Entry, takes_one: bool, width: usize) -> Line<'static> {
        let theme = &self.settings.theme;
        let marker = [["[ ] ", "[*] "], ["( ) ", "(X) "]][usize::from(takes_one)]
            [usize::from(entry.is_chosen)];
        let column = MAX_NAME_WIDTH.min(width / 2) / if takes_one { 2 } else { 1 } + 2;
        let name = clipped(
            &format!("{:column$}", entry.name.clone() + "  "),
            width.saturating_sub(4),
            theme,
        );
        let title = clipped(&entry.title, width.saturating_sub(name.width() + 4), theme);
        Line::from(vec![
            span(marker, Style::new()),
            span(name, theme.name),
            span(title, Style::new()),
        ])
    }

    pub fn entry_pane(&self, picker: &Picker, width: usize) -> Page<'_> {
        let mut page = Page::new(width, &self.settings.theme);
        if let Some(entry) = picker.hits().get(picker.scroll.selected) {
            page.heading(&entry.title);
            page.gap();
            page.text(&entry.description, 0, Style::new());
        }
        page
    }
}
