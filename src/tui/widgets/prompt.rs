//! How a dialog looks: a rule, a question, its details, and perhaps a line to type in.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Borders, Paragraph, Widget};

use super::line_editor::LineEditor;
use super::page::Page;
use super::text::inset;
use crate::tui::theme::Theme;

const MAX_TEXT_HEIGHT: usize = 12;

pub struct Prompt {
    text: Page,
    editor: Option<LineEditor>,
    theme: Theme,
}

impl Prompt {
    pub const MAX_DETAILS: usize = 6;

    pub fn new(question: &str, width: usize, theme: &Theme) -> Prompt {
        let mut text = Page::new(width, theme);
        text.heading(question);
        Prompt {
            text,
            editor: None,
            theme: *theme,
        }
    }

    /// Lists the first few below the question, and counts the rest.
    pub fn details(mut self, details: &[String], style: Style) -> Prompt {
        for detail in details.iter().take(Prompt::MAX_DETAILS) {
            self.text.text(detail, 2, style);
        }
        if details.len() > Prompt::MAX_DETAILS {
            let rest = format!(
                "and {} more; down shows them",
                details.len() - Prompt::MAX_DETAILS
            );
            self.text.text(&rest, 2, style);
        }
        self
    }

    /// Adds a line to type in, below what was wrong with the last try.
    pub fn editor(mut self, editor: &LineEditor, error: &Option<String>) -> Prompt {
        let style = self.theme.bad;
        self.editor = Some(editor.clone());
        self.details(error.as_slice(), style)
    }

    pub fn height(&self) -> u16 {
        1 + self.text_height() + self.editor_height()
    }

    fn text_height(&self) -> u16 {
        self.text.height().min(MAX_TEXT_HEIGHT) as u16
    }

    fn editor_height(&self) -> u16 {
        self.editor.is_some().into()
    }

    /// Where there is too little room, the rule goes first and the editor last. Returns the cursor.
    pub fn draw(self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let rule_height = u16::from(area.height >= self.height());
        let [rule, text, editor] =
            Layout::vertical([Length(rule_height), Fill(1), Length(self.editor_height())])
                .areas(area);
        self.theme.rule(Borders::TOP).render(rule, buffer);
        Paragraph::new(self.text.into_lines()).render(inset(text), buffer);
        self.editor?.draw("> ", &self.theme, inset(editor), buffer)
    }
}
