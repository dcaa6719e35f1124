//! A line of text being typed, with readline's usual keys. The editing is `tui_input`'s.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use tui_input::{Input, InputRequest};
use unicode_width::UnicodeWidthStr;

use super::text::{clip_start, span};
use crate::tui::term::{Event, Key};
use crate::tui::theme::Theme;

const MAX_PASTED_CHARACTERS: usize = 4096;

#[derive(Clone, Default)]
pub struct LineEditor(Input);

impl LineEditor {
    /// With the cursor at the end of the text.
    pub fn new(text: &str) -> LineEditor {
        LineEditor(Input::new(text.into()))
    }

    pub fn text(&self) -> &str {
        self.0.value()
    }

    /// Returns whether the event is one for editing text.
    pub fn handle(&mut self, event: &Event) -> bool {
        match event {
            Event::Paste(text) => self.paste(text),
            Event::Key(key) => {
                let Some(request) = request_for(*key) else {
                    return false;
                };
                self.0.handle(request);
            }
            Event::Click(..) | Event::Wheel { .. } => return false,
        }
        true
    }

    fn paste(&mut self, text: &str) {
        let line = text.trim_matches(['\r', '\n']);
        for c in line.chars().take(MAX_PASTED_CHARACTERS) {
            let c = if c.is_control() { ' ' } else { c };
            self.0.handle(InputRequest::InsertChar(c));
        }
    }

    /// Draws a label and the text, scrolled so that the cursor is in view. Returns where that is.
    pub fn draw(
        &self,
        label: &str,
        theme: &Theme,
        area: Rect,
        buffer: &mut Buffer,
    ) -> Option<Position> {
        let before: String = self.text().chars().take(self.0.cursor()).collect();
        let after = &self.text()[before.len()..];
        let room = usize::from(area.width).saturating_sub(label.width() + 1);
        let before = clip_start(&before, room, theme);
        let cursor = Position::new(area.x + (label.width() + before.width()) as u16, area.y);
        let spans = [
            span(label, theme.key),
            Span::raw(before),
            span(after, Style::new()),
        ];
        Line::from_iter(spans).render(area, buffer);
        area.contains(cursor).then_some(cursor)
    }
}

fn request_for(key: Key) -> Option<InputRequest> {
    Some(match key {
        Key::Char(c) => InputRequest::InsertChar(c),
        Key::Backspace => InputRequest::DeletePrevChar,
        Key::Delete | Key::Ctrl('d') => InputRequest::DeleteNextChar,
        Key::Left | Key::Ctrl('b') => InputRequest::GoToPrevChar,
        Key::Right | Key::Ctrl('f') => InputRequest::GoToNextChar,
        Key::Home | Key::Ctrl('a') => InputRequest::GoToStart,
        Key::End | Key::Ctrl('e') => InputRequest::GoToEnd,
        Key::Ctrl('u') => InputRequest::DeleteLine,
        Key::Ctrl('k') => InputRequest::DeleteTillEnd,
        Key::WordLeft | Key::Alt('b') => InputRequest::GoToPrevWord,
        Key::WordRight | Key::Alt('f') => InputRequest::GoToNextWord,
        Key::AltBackspace | Key::Ctrl('w') => InputRequest::DeletePrevWord,
        Key::Alt('d') => InputRequest::DeleteNextWord,
        Key::Ctrl('y') => InputRequest::Yank,
        _ => return None,
    })
}
