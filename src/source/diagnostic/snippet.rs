//! Draws a source line with carets under a part of it, through annotate-snippets.
//!
//! What is drawn is safe for a terminal and of bounded length, whatever the line holds.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::text::printable;

/// In characters: before the carets, above them, and after them.
const MAX_PART_LENGTH: usize = 80;
/// Wider than any line that we pass, so that the renderer cuts nothing further.
const RENDER_WIDTH: usize = 2_000;

/// `marked` is a range of bytes in `line`. An empty one gets a single caret.
pub fn render(line: &str, number: u32, marked: Range<usize>) -> String {
    let start = boundary(line, marked.start);
    let end = boundary(line, marked.end).max(start);
    let before = printable(&tail(line[..start].trim_start())).into_owned();
    let inside = printable(&head(&line[start..end])).into_owned();
    let after = printable(&head(line[end..].trim_end())).into_owned();
    let carets = AnnotationKind::Primary.span(before.len()..before.len() + inside.len());
    let snippet = Snippet::source(format!("{before}{inside}{after}"))
        .line_start(number as usize)
        .annotation(carets);
    let report = [Group::with_level(Level::ERROR).element(snippet)];
    Renderer::plain().term_width(RENDER_WIDTH).render(&report)
}

/// The nearest character boundary that is not past `offset`.
fn boundary(line: &str, offset: usize) -> usize {
    let mut offset = offset.min(line.len());
    while !line.is_char_boundary(offset) {
        offset -= 1;
    }
    offset
}

fn head(text: &str) -> String {
    match text.char_indices().nth(MAX_PART_LENGTH) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

fn tail(text: &str) -> String {
    match text.char_indices().nth_back(MAX_PART_LENGTH) {
        Some((cut, _)) => format!("...{}", &text[cut..]),
        None => text.to_owned(),
    }
}
