//! The bottom line, which names the keys of the component that has the input.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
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

pub struct HintBar {
    hints: Vec<Hint>,
    key_style: Style,
}

impl HintBar {
    pub fn new(hints: Vec<Hint>, theme: &Theme) -> HintBar {
        HintBar {
            hints,
            key_style: theme.key,
        }
    }

    fn width(&self) -> usize {
        let widths = (self.hints.iter()).map(|hint| hint.key.width() + 1 + hint.label.width());
        widths.sum::<usize>() + GAP.len() * self.hints.len().saturating_sub(1)
    }
}

impl Widget for HintBar {
    /// What does not fit is left out from the middle: the first hints are the most used, and the
    /// last ones tell how to get out, or how to see all the others.
    fn render(mut self, area: Rect, buffer: &mut Buffer) {
        while self.hints.len() > 2 && self.width() > area.width.into() {
            let kept_at_end = if self.hints.len() > 6 { 3 } else { 1 };
            self.hints.remove(self.hints.len() - kept_at_end - 1);
        }
        let mut line = Line::default();
        for Hint { key, label } in self.hints {
            line.push_span(span(key, self.key_style));
            line.push_span(Span::raw(format!(" {label}{GAP}")));
        }
        line.render(area, buffer);
    }
}
