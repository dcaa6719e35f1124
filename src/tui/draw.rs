//! The layout: a bar, a heading, the list with its pane, a message or a question, and the keys.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::app::{App, View};
use super::dialogs::{Dialog, LineEditor};
use super::keymap::Action;
use crate::model::{NodeId, counted};
use crate::source::printable;
use crate::tui::term::painter::Frame;
use crate::tui::views::outline::Filter;
use crate::tui::widgets::page::{Link, clipped, clipped_start, justified, span};
use crate::tui::widgets::row::is_locked;
use crate::workspace::Question;

/// From this width the pane stands beside the list; below it, under the list, if there is this height.
const WIDE: u16 = 100;
const TALL: u16 = 18;

const TREE_HINTS: [(Action, &str); 10] = [
    (Action::Toggle, "toggle"),
    (Action::Search, "search"),
    (Action::Why, "why"),
    (Action::Fix, "fix"),
    (Action::Undo, "undo"),
    (Action::Changes, "changes"),
    (Action::Details, "details"),
    (Action::Save, "save"),
    (Action::Quit, "quit"),
    (Action::Keys, "keys"),
];
const PART_HINTS: [(Action, &str); 2] = [
    (Action::Parts, "packages"),
    (Action::Generate, "build tree"),
];
const HIT_HINTS: [(Action, &str); 6] = [
    (Action::Open, "go to"),
    (Action::Toggle, "toggle"),
    (Action::Why, "why"),
    (Action::Fix, "fix"),
    (Action::Search, "type"),
    (Action::Close, "close"),
];
const TYPING_HINTS: [(&str, &str); 3] = [
    ("enter", "go to"),
    ("tab", "edit in the list"),
    ("esc", "close"),
];

/// Takes rows off one end of an area, as many as it has.
fn cut(area: &mut Rect, rows: u16, from_top: bool) -> Rect {
    let height = rows.min(area.height);
    area.height -= height;
    let taken = Rect {
        y: if from_top { area.y } else { area.bottom() },
        height,
        ..*area
    };
    area.y += if from_top { height } else { 0 };
    taken
}

/// Writes a line into the area, a column in from its left, if the area has that row.
fn put(buffer: &mut Buffer, area: Rect, row: usize, line: &Line) {
    if row < area.height.into() && area.width > 1 {
        buffer.set_line(area.x + 1, area.y + row as u16, line, area.width - 1);
    }
}

fn inner_width(area: Rect) -> usize {
    area.width.saturating_sub(2).into()
}

impl App {
    pub fn draw(&mut self, size: Size) -> Frame {
        self.refresh();
        let mut rest = Rect::from((Position::ORIGIN, size));
        let mut buffer = Buffer::empty(rest);
        let hint_area = cut(&mut rest, u16::from(size.height >= 3), false);
        let bar = cut(&mut rest, u16::from(size.height >= 5), true);
        let mut cursor = self.draw_question_or_message(&mut buffer, &mut rest);
        let heading = cut(&mut rest, u16::from(size.height >= 4), true);
        let pane = self.take_pane(&mut buffer, &mut rest);
        self.list_area = rest;
        let shown = self.draw_list(&mut buffer);
        let focus = pane.and_then(|_| self.focus());
        if let Some(area) = pane {
            let page = match self.views.last() {
                Some(View::Picker(picker)) => Some(self.entry_pane(picker, inner_width(area))),
                _ => focus.map(|node| self.pane(node, inner_width(area), area.height.into())),
            };
            page.iter()
                .flat_map(|page| &page.lines)
                .enumerate()
                .for_each(|(row, (line, _))| put(&mut buffer, area, row, line));
        }
        self.consult_solver(focus, &shown);
        cursor = cursor.or(self
            .draw_heading(&mut buffer, heading)
            .filter(|_| self.dialogs.is_empty()));
        buffer.set_style(bar, self.settings.theme.bar);
        put(&mut buffer, bar, 0, &self.bar(inner_width(bar)));
        put(
            &mut buffer,
            hint_area,
            0,
            &self.hints(inner_width(hint_area)),
        );
        Frame {
            buffer,
            cursor,
            scrolling: rest.top()..rest.bottom(),
            is_ascii: self.settings.theme.is_ascii,
        }
    }

    /// What the user is looking at first, then the rows on screen.
    fn consult_solver(&mut self, focus: Option<NodeId>, shown: &[NodeId]) {
        let engine = self.workspace.engine();
        let about = |node: &NodeId, in_full| {
            is_locked(engine, *node).then(|| Question::unlocking(engine, *node, in_full))
        };
        let of_page = self.views.last().and_then(|view| {
            if let View::Page(topic, _) = view {
                self.question_of(topic)
            } else {
                None
            }
        });
        // What decisions force is known already.
        let statuses = shown
            .iter()
            .filter(|_| engine.decisions().is_none())
            .filter_map(|node| about(node, false));
        let questions = of_page
            .into_iter()
            .chain(statuses)
            .chain(focus.and_then(|node| about(&node, true)))
            .collect();
        self.advisor.want(
            &self.workspace,
            questions,
            self.outline.filter == Filter::Possible,
        );
    }

    fn take_pane(&self, buffer: &mut Buffer, rest: &mut Rect) -> Option<Rect> {
        let (theme, size) = (&self.settings.theme, buffer.area);
        match self.views.last() {
            Some(View::Page(..)) => None,
            _ if size.width >= WIDE => {
                let width = (size.width * 9 / 20).min(84);
                rest.width -= width;
                (rest.top()..rest.bottom()).for_each(|y| {
                    buffer.set_string(rest.right(), y, theme.glyphs().vertical, theme.faint)
                });
                Some(Rect {
                    x: rest.right() + 1,
                    width: width - 1,
                    ..*rest
                })
            }
            _ if size.height >= TALL && rest.height > 8 => {
                let pane = cut(rest, rest.height * 2 / 5 - 1, false);
                let rule = cut(rest, 1, false);
                buffer.set_string(
                    rule.x,
                    rule.y,
                    theme.glyphs().horizontal.repeat(rule.width.into()),
                    theme.faint,
                );
                Some(pane)
            }
            _ => None,
        }
    }

    /// Returns the nodes that are on screen.
    fn draw_list(&mut self, buffer: &mut Buffer) -> Vec<NodeId> {
        let (area, width, height) = (
            self.list_area,
            self.page_width(),
            usize::from(self.list_area.height),
        );
        let mut view = self.views.pop();
        let (lines, selected, nodes): (Vec<Line>, Option<usize>, Vec<NodeId>) = match &mut view {
            None => {
                self.outline.scroll.follow(self.outline.rows.len(), height);
                let (scroll, rows) = (
                    self.outline.scroll,
                    self.outline
                        .rows
                        .iter()
                        .skip(self.outline.scroll.top)
                        .take(height),
                );
                let selected = self
                    .outline
                    .row()
                    .map(|_| scroll.selected.saturating_sub(scroll.top));
                (
                    rows.clone()
                        .map(|row| self.tree_line(*row, width))
                        .collect(),
                    selected,
                    rows.map(|row| row.node).collect(),
                )
            }
            Some(View::Search(search)) => {
                search.scroll.follow(search.hits.len(), (height / 2).max(1));
                let hits: Vec<NodeId> = search
                    .hits
                    .iter()
                    .copied()
                    .skip(search.scroll.top)
                    .take(height.div_ceil(2))
                    .collect();
                let selected = hits
                    .first()
                    .map(|_| 2 * search.scroll.selected.saturating_sub(search.scroll.top));
                (
                    hits.iter()
                        .flat_map(|node| self.hit_lines(*node, width))
                        .collect(),
                    selected,
                    hits,
                )
            }
            Some(View::Picker(picker)) => {
                picker.scroll.follow(picker.hits().len(), height);
                let (hits, takes_one) = (picker.hits(), picker.catalogue().takes_one);
                let lines = hits
                    .iter()
                    .skip(picker.scroll.top)
                    .take(height)
                    .map(|entry| self.entry_line(entry, takes_one, width));
                (
                    lines.collect(),
                    hits.first()
                        .map(|_| picker.scroll.selected.saturating_sub(picker.scroll.top)),
                    Vec::new(),
                )
            }
            Some(View::Page(topic, scroll)) => {
                let (lines, links): (Vec<Line>, Vec<Option<Link>>) =
                    self.page(topic, width).lines.into_iter().unzip();
                scroll.follow(lines.len(), height);
                let selected = Some(topic.selected_line(scroll, &links))
                    .filter(|line| matches!(links.get(*line), Some(Some(_))));
                (
                    lines.into_iter().skip(scroll.top).take(height).collect(),
                    selected.and_then(|line| line.checked_sub(scroll.top)),
                    Vec::new(),
                )
            }
        };
        self.views.extend(view);
        lines
            .iter()
            .enumerate()
            .for_each(|(row, line)| put(buffer, area, row, line));
        if let Some(row) = selected.filter(|row| *row < height && area.width > 0) {
            let row = Rect {
                y: area.y + row as u16,
                height: 1,
                ..area
            };
            buffer.set_style(row, Style::reset().patch(self.settings.theme.cursor));
            buffer[(row.x, row.y)].set_symbol(">");
        }
        nodes
    }

    /// Returns where the cursor is, if a search is being typed.
    fn draw_heading(&self, buffer: &mut Buffer, area: Rect) -> Option<Position> {
        let (theme, width) = (&self.settings.theme, inner_width(area));
        let (text, aside) = match self.views.last() {
            Some(View::Search(search)) => {
                let count = if search.query.text().is_empty() {
                    "names, prompts and help".into()
                } else {
                    counted(search.hits.len(), "hit")
                };
                put(
                    buffer,
                    area,
                    0,
                    &justified(
                        Vec::new(),
                        span(if width > 30 { &count } else { "" }, theme.faint),
                        width,
                    ),
                );
                let line = Rect {
                    width: area.width.saturating_sub(
                        if width > 30 && !search.query.text().is_empty() {
                            count.len() as u16 + 2
                        } else {
                            0
                        },
                    ),
                    ..area
                };
                return self
                    .draw_editor(buffer, line, "/ ", &search.query)
                    .filter(|_| !search.is_in_list);
            }
            Some(View::Picker(picker)) => {
                return self.draw_editor(
                    buffer,
                    area,
                    &format!("Choose a {}: ", picker.catalogue().kind),
                    &picker.query,
                );
            }
            Some(View::Page(topic, _)) => (topic.title().to_owned(), ""),
            None => {
                let path = self
                    .outline
                    .row()
                    .map(|row| self.engine().tree().path(row.node).join(" > "));
                let filter = match self.outline.filter {
                    Filter::All => "",
                    Filter::Possible => "impossible hidden",
                    Filter::Changeable => "changeable only",
                    Filter::New => "new only",
                };
                (
                    path.map_or("Nothing to show".into(), |path| {
                        if path.is_empty() { "Top".into() } else { path }
                    }),
                    filter,
                )
            }
        };
        let text = clipped_start(&text, width.saturating_sub(aside.len() + 1), theme);
        put(
            buffer,
            area,
            0,
            &justified(
                vec![span(text, theme.heading)],
                span(aside, theme.changed),
                width,
            ),
        );
        None
    }

    /// Scrolls the text so that the cursor is in view, and returns where that is.
    fn draw_editor(
        &self,
        buffer: &mut Buffer,
        area: Rect,
        prompt: &str,
        editor: &LineEditor,
    ) -> Option<Position> {
        let theme = &self.settings.theme;
        let before = editor.before_cursor();
        let shown = clipped_start(
            &before,
            inner_width(area).saturating_sub(prompt.len() + 1),
            theme,
        );
        let cursor = Position::new(area.x + (1 + prompt.len() + shown.width()) as u16, area.y);
        put(
            buffer,
            area,
            0,
            &Line::from(vec![
                span(prompt, theme.key),
                Span::raw(shown),
                span(&editor.text()[before.len()..], Style::new()),
            ]),
        );
        area.contains(cursor).then_some(cursor)
    }

    fn draw_question_or_message(&self, buffer: &mut Buffer, rest: &mut Rect) -> Option<Position> {
        let (theme, width) = (&self.settings.theme, inner_width(*rest));
        let Some(dialog) = self.dialogs.last() else {
            let area = cut(rest, u16::from(buffer.area.height >= 6), false);
            let line = |(text, is_bad): &(String, bool)| {
                span(
                    clipped(text, width, theme),
                    if *is_bad { theme.bad } else { theme.good },
                )
            };
            self.message
                .iter()
                .for_each(|message| put(buffer, area, 0, &line(message).into()));
            return None;
        };
        let cursor = if let Dialog::Text(_, editor, _) = dialog {
            self.draw_editor(buffer, cut(rest, 1, false), "> ", editor)
        } else {
            None
        };
        let lines = self.dialog_text(dialog, width).lines;
        let area = cut(rest, lines.len().min(12) as u16, false);
        lines
            .iter()
            .enumerate()
            .for_each(|(row, (line, _))| put(buffer, area, row, line));
        let rule = cut(rest, 1, false);
        (rule.top()..rule.bottom()).for_each(|y| {
            buffer.set_string(
                rule.x,
                y,
                theme.glyphs().horizontal.repeat(rule.width.into()),
                Style::new(),
            )
        });
        cursor
    }

    fn bar(&self, width: usize) -> Line<'static> {
        let (theme, summary) = (&self.settings.theme, &self.summary);
        let separator = theme.glyphs().separator;
        let state = match (summary.is_unsaved, summary.changed.len()) {
            (false, _) => String::new(),
            (true, 0) => " (unsaved)".into(),
            (true, count) => format!(" ({count} unsaved)"),
        };
        let file = clipped_start(
            &format!("{}{state}", self.workspace.project.config_name),
            width.max(state.len() + 8) * 2 / 3,
            theme,
        );
        let problems = summary.conflicts.len() + summary.warnings.len();
        let mut right: Vec<String> = (problems > 0)
            .then(|| {
                format!(
                    "{} ({})",
                    counted(problems, "problem"),
                    self.key(Action::Problems)
                )
            })
            .into_iter()
            .collect();
        right.extend((width >= 70).then(|| {
            format!(
                "solver: {:5}",
                if self.advisor.is_busy() {
                    "busy"
                } else {
                    "ready"
                }
            )
        }));
        let right = clipped(
            &right.join(separator),
            width.saturating_sub(file.width() + 1),
            theme,
        );
        let room = width.saturating_sub(file.width() + right.width() + separator.width() + 1);
        let title = printable(self.engine().tree().title());
        let title = title
            .trim_end_matches(" Configuration")
            .trim_end_matches(" Kernel");
        let left = if room < 6 {
            file
        } else {
            format!("{}{separator}{file}", clipped(title, room, theme))
        };
        justified(vec![Span::raw(left)], Span::raw(right), width)
    }

    /// Leaves out what does not fit, but never the last, which leads to all the others.
    fn hints(&self, width: usize) -> Line<'static> {
        let bound = |hints: &[(Action, &'static str)]| {
            hints
                .iter()
                .map(|(action, meaning)| (self.key(*action), *meaning))
                .collect()
        };
        let fixed = |hints: &[(&str, &'static str)]| {
            hints
                .iter()
                .map(|(key, meaning)| (key.to_string(), *meaning))
                .collect()
        };
        let mut hints: Vec<(String, &str)> = match (self.dialogs.last(), self.views.last()) {
            (Some(dialog), _) => fixed(dialog.hints()),
            (_, Some(View::Search(search))) if search.is_in_list => bound(&HIT_HINTS),
            (_, Some(View::Search(_))) => fixed(&TYPING_HINTS),
            (_, Some(View::Page(topic, _))) => bound(self.page_hints(topic)),
            (_, Some(View::Picker(picker))) => fixed(picker.hints()),
            _ if self.engine().packages().is_some() => {
                bound(&[&TREE_HINTS[..4], &PART_HINTS, &TREE_HINTS[4..]].concat())
            }
            _ if self.engine().facts().is_some() => {
                bound(&[&TREE_HINTS[..1], &[(Action::Add, "add")], &TREE_HINTS[1..]].concat())
            }
            _ => bound(&TREE_HINTS),
        };
        while hints.len() > 2
            && hints
                .iter()
                .map(|(key, meaning)| key.width() + meaning.len() + 3)
                .sum::<usize>()
                > width + 2
        {
            hints.remove(if hints.len() > 6 {
                hints.len() - 4
            } else {
                hints.len() - 2
            });
        }
        hints
            .into_iter()
            .flat_map(|(key, meaning)| {
                [
                    span(key, self.settings.theme.key),
                    Span::raw(format!(" {meaning}  ")),
                ]
            })
            .collect()
    }
}
