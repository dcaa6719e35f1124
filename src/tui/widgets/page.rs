//! Styled text in which some items can be selected: what the pane and every list are made of.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::model::{Engine, Goal, NodeId, OptionId, Reason, reason_lines};
use crate::solver::{Aim, PackageChange};
use crate::source::printable;
use crate::tui::theme::Theme;

/// What Enter does on an item.
#[derive(Clone, Debug, PartialEq)]
pub enum Link {
    Node(NodeId),
    Fix {
        settings: Vec<Goal>,
        aim: Aim,
    },
    Release(Vec<OptionId>),
    /// Picks parts, for the sake of the aim.
    PackageChange(Vec<PackageChange>, Aim),
}

pub struct Page<'a> {
    pub lines: Vec<(Line<'static>, Option<Link>)>,
    pub width: usize,
    theme: &'a Theme,
}

pub fn span(text: impl AsRef<str>, style: Style) -> Span<'static> {
    Span::styled(printable(text.as_ref()).into_owned(), style)
}

/// The longest start of the text that fits in `width` columns.
fn fitting(text: &str, width: usize) -> &str {
    let mut used = 0;
    let end = text.char_indices().find(|(_, c)| {
        used += c.width().unwrap_or(0);
        used > width
    });
    &text[..end.map_or(text.len(), |(index, _)| index)]
}

/// Printable text of at most `width` columns, marked where it was cut.
pub fn clipped(text: &str, width: usize, theme: &Theme) -> String {
    let text = printable(text);
    match width {
        _ if text.width() <= width => text.into_owned(),
        0 => String::new(),
        _ => format!("{}{}", fitting(&text, width - 1), theme.glyphs().ellipsis),
    }
}

/// As `clipped`, but keeps the end, which of a path says most.
pub fn clipped_start(text: &str, width: usize, theme: &Theme) -> String {
    let text = printable(text);
    match text.width().checked_sub(width) {
        None | Some(0) => text.into_owned(),
        Some(excess) => clipped(
            &format!(
                "{}{}",
                theme.glyphs().ellipsis,
                &text[fitting(&text, excess + 1).len()..]
            ),
            width,
            theme,
        ),
    }
}

/// `left`, then blanks, then `right` against the margin.
pub fn justified(
    mut left: Vec<Span<'static>>,
    right: Span<'static>,
    width: usize,
) -> Line<'static> {
    let used: usize = left.iter().map(Span::width).sum();
    left.extend([
        Span::raw(" ".repeat(width.saturating_sub(used + right.width()))),
        right,
    ]);
    Line::from(left)
}

impl<'a> Page<'a> {
    pub fn new(width: usize, theme: &'a Theme) -> Page<'a> {
        Page {
            lines: Vec::new(),
            width: width.max(1),
            theme,
        }
    }

    pub fn line(&mut self, spans: Vec<Span<'static>>, link: Option<Link>) {
        self.lines.push((Line::from(spans), link));
    }

    /// One empty line, unless the page starts or already has one here.
    pub fn gap(&mut self) {
        if self.lines.last().is_some_and(|(line, _)| line.width() > 0) {
            self.line(Vec::new(), None);
        }
    }

    pub fn heading(&mut self, text: &str) {
        self.gap();
        self.text(text, 0, self.theme.heading);
    }

    /// Wraps at blanks where it can.
    pub fn text(&mut self, text: &str, indent: usize, style: Style) {
        self.wrap(text, indent, indent, style);
    }

    fn wrap(&mut self, text: &str, first_indent: usize, indent: usize, style: Style) {
        let text = printable(text);
        let (mut rest, mut margin) = (&*text, first_indent);
        loop {
            margin = margin.min(self.width / 2);
            let room = fitting(rest, self.width - margin);
            let end = match room.rfind(' ').filter(|blank| *blank > 0) {
                _ if room.len() == rest.len() || rest[room.len()..].starts_with(' ') => room.len(),
                Some(blank) => blank,
                None => room
                    .len()
                    .max(rest.chars().next().map_or(0, char::len_utf8)),
            };
            self.line(
                vec![
                    Span::raw(" ".repeat(margin)),
                    Span::styled(rest[..end].to_owned(), style),
                ],
                None,
            );
            (rest, margin) = (rest[end..].trim_start(), indent);
            if rest.is_empty() {
                return;
            }
        }
    }

    /// Wrapped text that can be selected, with a faint aside at the right where there is room.
    pub fn item(
        &mut self,
        text: &str,
        indent: usize,
        style: Style,
        aside: &str,
        link: Option<Link>,
    ) {
        let first = self.lines.len();
        self.wrap(text, indent, indent + 2, style);
        self.lines[first].1 = link;
        let room = self.width.saturating_sub(self.lines[first].0.width() + 2);
        if !aside.is_empty() && room >= aside.width().min(14) {
            let spans = std::mem::take(&mut self.lines[first].0.spans);
            self.lines[first].0 = justified(
                spans,
                span(clipped_start(aside, room, self.theme), self.theme.faint),
                self.width,
            );
        }
    }

    pub fn reasons(&mut self, engine: &dyn Engine, reasons: &[Reason]) {
        for line in reason_lines(engine, reasons) {
            let place = line
                .place
                .map(|place| engine.sources().label(place))
                .unwrap_or_default();
            let first = self.lines.len();
            self.item(
                &line.text,
                2 + 2 * line.depth,
                Style::new(),
                &place,
                line.option
                    .and_then(|option| engine.main_node(option))
                    .map(Link::Node),
            );
            if let Some(option) = line.option {
                self.highlight(first, engine.name(option));
            }
        }
    }

    fn highlight(&mut self, line: usize, name: &str) {
        let spans = &mut self.lines[line].0.spans;
        if let Some((before, after)) = spans[1].content.clone().split_once(name) {
            spans.splice(
                1..2,
                [
                    Span::raw(before.to_owned()),
                    span(name, self.theme.name),
                    Span::raw(after.to_owned()),
                ],
            );
        }
    }

    /// Help, with its paragraphs filled to the page. Indented lines and list items keep their breaks.
    pub fn prose(&mut self, text: &str) {
        let mut paragraph = String::new();
        for line in text.lines().chain([""]) {
            let is_plain = line.starts_with(|c: char| !c.is_whitespace() && !"-*<".contains(c))
                && !line.contains("   ");
            if !is_plain && !paragraph.is_empty() {
                self.text(std::mem::take(&mut paragraph).trim_end(), 0, Style::new());
            }
            match line.trim_start() {
                "" => self.gap(),
                _ if is_plain => paragraph.extend([line, " "]),
                body => self.text(body, line.len() - body.len(), Style::new()),
            }
        }
    }
}
