//! Draws a source line with carets under a part of it, through annotate-snippets.
//!
//! What is drawn is safe for a terminal and of bounded length, whatever the line holds.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::text::{printable, shortened};

/// In characters: before the carets, above them, and after them.
const MAX_PART_LENGTH: usize = 80;
/// Wider than any line that we pass, so that the renderer cuts nothing further.
const RENDER_WIDTH: usize = 2_000;

/// `marked` is a range of bytes in `line`. An empty one gets a single caret.
pub fn render(line: &str, number: u32, marked: Range<usize>) -> String {
    let start = line.floor_char_boundary(marked.start);
    let end = line.floor_char_boundary(marked.end).max(start);
    let before = printable(&tail(line[..start].trim_start())).into_owned();
    let inside = printable(&shortened(&line[start..end], MAX_PART_LENGTH)).into_owned();
    let after = printable(&shortened(line[end..].trim_end(), MAX_PART_LENGTH)).into_owned();
    let carets = AnnotationKind::Primary.span(before.len()..before.len() + inside.len());
    let snippet = Snippet::source(format!("{before}{inside}{after}"))
        .line_start(number as usize)
        .annotation(carets);
    let report = [Group::with_level(Level::ERROR).element(snippet)];
    Renderer::plain().term_width(RENDER_WIDTH).render(&report)
}

fn tail(text: &str) -> String {
    match text.char_indices().nth_back(MAX_PART_LENGTH) {
        Some((cut, _)) => format!("...{}", &text[cut..]),
        None => text.to_owned(),
    }
}
