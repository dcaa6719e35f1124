//! Fitting text into a number of columns. Widths are in the terminal's columns, never in bytes.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::source::{Diagnostic, printable};
use crate::tui::theme::Theme;

/// The part of an area that holds text: all but a column on each side.
pub fn inset(area: Rect) -> Rect {
    area.inner(Margin::new(1, 0))
}

/// A span in which control characters are spelled out.
pub fn span(text: impl AsRef<str>, style: Style) -> Span<'static> {
    Span::styled(printable(text.as_ref()).into_owned(), style)
}

pub fn width_of(spans: &[Span]) -> usize {
    spans.iter().map(Span::width).sum()
}

/// The longest start of the text that fits in `width` columns.
fn prefix(text: &str, width: usize) -> &str {
    let mut used = 0;
    for (index, c) in text.char_indices() {
        used += c.width().unwrap_or(0);
        if used > width {
            return &text[..index];
        }
    }
    text
}

/// The first line of the text when wrapped: up to a blank if possible, and at least one character.
pub fn first_line(text: &str, width: usize) -> &str {
    let fitting = prefix(text, width);
    let rest = &text[fitting.len()..];
    if rest.is_empty() || rest.starts_with(' ') {
        return fitting;
    }
    match fitting.rfind(' ') {
        Some(blank) if blank > 0 => &text[..blank],
        _ if fitting.is_empty() => &text[..text.chars().next().map_or(0, char::len_utf8)],
        // A name or path that is wider than the line breaks between its parts.
        _ => match fitting.rfind(['_', '/']) {
            Some(joint) if joint >= fitting.len() / 2 => &text[..=joint],
            _ => fitting,
        },
    }
}

/// Printable text of at most `width` columns, with an ellipsis where its end was cut off.
pub fn clip_end(text: &str, width: usize, theme: &Theme) -> String {
    let text = printable(text);
    if text.width() <= width {
        text.into_owned()
    } else if width == 0 {
        String::new()
    } else {
        format!("{}{}", prefix(&text, width - 1), theme.glyphs().ellipsis)
    }
}

/// As `clip_end`, but cuts off the start, since the end of a path says most.
pub fn clip_start(text: &str, width: usize, theme: &Theme) -> String {
    let text = printable(text);
    if text.width() <= width {
        return text.into_owned();
    }
    let cut = prefix(&text, text.width() - width + 1).len();
    // The cut may fall inside a wide character, which leaves a column too many.
    let kept = format!("{}{}", theme.glyphs().ellipsis, &text[cut..]);
    clip_end(&kept, width, theme)
}

/// `left`, then blanks, then `right` against the margin.
pub fn justify(mut left: Vec<Span<'static>>, right: Span<'static>, width: usize) -> Line<'static> {
    let blanks = width.saturating_sub(width_of(&left) + right.width());
    left.extend([Span::raw(" ".repeat(blanks)), right]);
    Line::from(left)
}

/// A view's heading, with a note at the right.
pub fn heading(title: &str, note: &str, width: u16, theme: &Theme) -> Line<'static> {
    let width = usize::from(width);
    let title = clip_start(title, width.saturating_sub(note.width() + 1), theme);
    let note = span(note, theme.changed);
    justify(vec![span(title, theme.heading)], note, width)
}

/// A diagnostic without its place, for a dialog.
pub fn message_and_notes(diagnostic: &Diagnostic) -> Vec<String> {
    let mut lines = vec![diagnostic.message().to_owned()];
    lines.extend_from_slice(diagnostic.notes());
    lines
}

#[cfg(test)]
mod tests {
    use super::first_line;

    #[test]
    fn a_name_wider_than_the_line_breaks_between_its_parts() {
        assert_eq!(first_line("needs CYGPKG_KERNEL", 16), "needs");
        assert_eq!(first_line("CYGPKG_KERNEL_SCHED", 16), "CYGPKG_KERNEL_");
        assert_eq!(first_line("A_VERYLONGWORD", 8), "A_VERYLO");
    }
}
