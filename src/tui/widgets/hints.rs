//! The bottom line, which names the keys of the component that has the input.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::text::span;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::theme::Theme;

const GAP: &str = "  ";

pub struct Hint {
    key: String,
    label: &'static str,
}

impl Hint {
    /// For a key that the settings cannot change.
    pub fn new(key: impl Into<String>, label: &'static str) -> Hint {
        let key = key.into();
        Hint { key, label }
    }

    /// For actions, by the keys that they are bound to.
    pub fn for_actions(session: &Session, actions: &[(Action, &'static str)]) -> Vec<Hint> {
        let hint = |&(action, label)| Hint::new(session.key(action), label);
        actions.iter().map(hint).collect()
    }
}

/// What does not fit is left out from the middle: the first hints are the most used, and the last
/// ones tell how to get out, or how to see all the others.
pub fn draw_hints(mut hints: Vec<Hint>, theme: &Theme, area: Rect, buffer: &mut Buffer) {
    while hints.len() > 2 && total_width(&hints) > area.width.into() {
        let kept_at_end = if hints.len() > 6 { 3 } else { 1 };
        hints.remove(hints.len() - kept_at_end - 1);
    }
    let mut line = Line::default();
    for Hint { key, label } in hints {
        line.push_span(span(key, theme.key));
        line.push_span(Span::raw(format!(" {label}{GAP}")));
    }
    line.render(area, buffer);
}

fn total_width(hints: &[Hint]) -> usize {
    let width = |hint: &Hint| hint.key.width() + 1 + hint.label.width();
    hints.iter().map(width).sum::<usize>() + GAP.len() * hints.len().saturating_sub(1)
}
