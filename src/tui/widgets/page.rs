//! Wrapped text in which some lines are links: what the pane, the pagers and the dialogs show.
//!
//! ratatui's `Paragraph` can wrap, but has no hanging indent and does not tell where a paragraph
//! ends up. A cursor that moves from link to link needs that, so a page is wrapped as it is
//! written (greedily, at blanks), and one line of it is one row of the screen.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::text::{clip_end, clip_start, first_line, justify, span};
use crate::model::{Change, Engine, NodeId, OptionId, Reason, change_words, reason_lines};
use crate::source::printable;
use crate::tui::command::Command;
use crate::tui::theme::Theme;

/// An aside that would be cut to less than this is left out.
const MIN_ASIDE_WIDTH: usize = 14;
const TERM_COLUMN_WIDTH: usize = 22;

pub struct Page {
    lines: Vec<PageLine>,
    width: usize,
    theme: Theme,
    /// What its explanations are about. Its details have what those leave out.
    pub subject: Option<NodeId>,
}

struct PageLine {
    text: Line<'static>,
    /// What Enter does here.
    link: Option<Command>,
}

impl Page {
    pub fn new(width: usize, theme: &Theme) -> Page {
        Page {
            lines: Vec::new(),
            width: width.max(1),
            theme: *theme,
            subject: None,
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.lines.len()
    }

    pub fn link(&self, line: usize) -> Option<&Command> {
        self.lines.get(line)?.link.as_ref()
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line<'static>> {
        self.lines.iter().map(|line| &line.text)
    }

    pub fn into_lines(self) -> Vec<Line<'static>> {
        self.lines.into_iter().map(|line| line.text).collect()
    }

    pub fn truncate(&mut self, height: usize) {
        self.lines.truncate(height);
    }

    /// Keeps the lines that have all of the words, in any case.
    pub fn narrow(&mut self, words: &str) {
        let words = words.to_lowercase();
        self.lines.retain(|line| {
            let text = line.text.to_string().to_lowercase();
            words.split_whitespace().all(|word| text.contains(word))
        });
    }

    /// One line, which is not wrapped.
    pub fn line(&mut self, text: impl Into<Line<'static>>) {
        self.lines.push(PageLine {
            text: text.into(),
            link: None,
        });
    }

    /// One empty line, unless the page starts or already has one here.
    pub fn gap(&mut self) {
        if self.lines.last().is_some_and(|line| line.text.width() > 0) {
            self.line(Line::default());
        }
    }

    pub fn heading(&mut self, text: &str) {
        self.gap();
        self.text(text, 0, self.theme.heading);
    }

    /// A paragraph.
    pub fn text(&mut self, text: &str, indent: usize, style: Style) {
        self.wrap(text, indent, indent, style);
    }

    /// A paragraph with a hanging indent.
    pub fn item(&mut self, text: &str, indent: usize, style: Style) -> Item<'_> {
        let first = self.lines.len();
        self.wrap(text, indent, indent + 2, style);
        Item {
            line: &mut self.lines[first],
            width: self.width,
            theme: &self.theme,
        }
    }

    /// A term in a column of its own, and its meaning beside that.
    pub fn definition(&mut self, term: &str, meaning: &str) {
        let first = self.lines.len();
        let column = TERM_COLUMN_WIDTH.min(self.width / 2);
        self.text(meaning, column, Style::new());
        let padded = column.saturating_sub(3);
        self.lines[first].text.spans[0] = span(format!("  {term:padded$} "), self.theme.key);
    }

    /// Each line is two spans: the indent and the text.
    fn wrap(&mut self, text: &str, first_indent: usize, later_indent: usize, style: Style) {
        let text = printable(text);
        let mut rest = &*text;
        let mut indent = first_indent;
        loop {
            // The indent gives way before a name is broken.
            let first_word = rest.split(' ').next().unwrap_or_default().width();
            indent = indent.min(self.width / 2);
            if first_word <= self.width {
                indent = indent.min(self.width - first_word);
            }
            let line = first_line(rest, self.width - indent);
            self.line(vec![
                Span::raw(" ".repeat(indent)),
                Span::styled(line.to_owned(), style),
            ]);
            rest = rest[line.len()..].trim_start();
            indent = later_indent;
            if rest.is_empty() {
                return;
            }
        }
    }

    /// Help, with its paragraphs filled to the page. Indented lines, tables and list items keep
    /// their breaks.
    pub fn help(&mut self, text: &str) {
        let mut paragraph = String::new();
        for line in text.lines().chain([""]) {
            let starts_a_word =
                line.starts_with(|c: char| !c.is_whitespace() && !"-*<".contains(c));
            if starts_a_word && !line.contains("   ") {
                paragraph.extend([line, " "]);
                continue;
            }
            if !paragraph.is_empty() {
                self.text(paragraph.trim_end(), 0, Style::new());
                paragraph.clear();
            }
            match line.trim_start() {
                "" => self.gap(),
                body => self.text(body, line.len() - body.len(), Style::new()),
            }
        }
    }

    /// An explanation, in which each line links to the option that it names.
    pub fn reasons(&mut self, engine: &dyn Engine, reasons: &[Reason]) {
        // At each depth, the option that the lines below it are about.
        let mut subjects = vec![self.subject];
        for line in reason_lines(engine, reasons) {
            subjects.truncate(line.depth + 1);
            let subject = subjects.last().copied().flatten();
            subjects.push(line.option.and_then(|it| engine.main_node(it)).or(subject));
            let mut item = self.item(&line.text, 2 + 2 * line.depth, Style::new());
            if let (Some(node), true) = (subject, line.is_abridgement) {
                item.link(Command::ShowDetails(node));
            }
            if let Some(option) = line.option {
                item.highlight(engine.name(option)).link_to(engine, option);
            }
            if let Some(location) = &line.location {
                item.aside(location);
            }
        }
    }

    /// A line that links to an option, with the option's prompt at the right.
    pub fn option(&mut self, engine: &dyn Engine, option: OptionId, text: &str) {
        let room = self.width.saturating_sub(text.width() + 6);
        let prompt = engine.caption(option).unwrap_or_default();
        let prompt = clip_end(prompt, room, &self.theme);
        let mut item = self.item(text, 2, Style::new());
        item.aside(&prompt).link_to(engine, option);
    }

    /// A list of changes under a heading, or nothing if there are none.
    pub fn changes(&mut self, engine: &dyn Engine, heading: &str, changes: &[Change]) {
        if !changes.is_empty() {
            self.heading(&format!("{heading} ({})", changes.len()));
        }
        for change in changes {
            let words = clip_end(&change_words(engine, change), 2 * self.width, &self.theme);
            self.option(engine, change.option, &words);
        }
    }
}

/// The first line of an item that has just been written.
pub struct Item<'a> {
    line: &'a mut PageLine,
    width: usize,
    theme: &'a Theme,
}

impl Item<'_> {
    pub fn link(&mut self, command: Command) {
        self.line.link = Some(command);
    }

    fn link_to(&mut self, engine: &dyn Engine, option: OptionId) {
        self.line.link = engine.main_node(option).map(Command::Jump);
    }

    /// Adds faint text at the right, where there is room.
    pub fn aside(&mut self, text: &str) -> &mut Self {
        let room = self.width.saturating_sub(self.line.text.width() + 2);
        if !text.is_empty() && room >= text.width().min(MIN_ASIDE_WIDTH) {
            let aside = span(clip_start(text, room, self.theme), self.theme.faint);
            let left = std::mem::take(&mut self.line.text.spans);
            self.line.text = justify(left, aside, self.width);
        }
        self
    }

    fn highlight(&mut self, name: &str) -> &mut Self {
        let spans = &mut self.line.text.spans;
        if let Some((before, after)) = spans[1].content.split_once(name) {
            let pieces = [
                Span::raw(before.to_owned()),
                span(name, self.theme.name),
                Span::raw(after.to_owned()),
            ];
            spans.splice(1..2, pieces);
        }
        self
    }
}
