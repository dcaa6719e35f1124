//! The top line: the project, the file and what is unsaved; problems, and whether the solver works.
//!
//! When room runs out, the file and its state are kept longest.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::text::{clip_end, clip_start, inset, justify};
use crate::model::counted;
use crate::tui::keymap::Action;
use crate::tui::session::{Session, Summary};

const MIN_WIDTH_FOR_SOLVER: usize = 70;
const MIN_TITLE_WIDTH: usize = 6;

pub struct StatusBar<'a>(pub &'a Session);

impl Widget for StatusBar<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let StatusBar(session) = self;
        let theme = session.theme();
        let separator = theme.glyphs().separator;
        let width = usize::from(inset(area).width);

        let state = unsaved_state(&session.summary);
        let file_room = width.max(state.len() + 8) * 2 / 3;
        let file = format!("{}{state}", session.file_name());
        let file = clip_start(&file, file_room, theme);

        let right = indicators(session, width).join(separator);
        let right = clip_end(&right, width.saturating_sub(file.width() + 1), theme);

        let title_room = width.saturating_sub(file.width() + right.width() + separator.width() + 1);
        let left = if title_room < MIN_TITLE_WIDTH {
            file
        } else {
            let title = short_title(session.engine().tree().title());
            format!("{}{separator}{file}", clip_end(title, title_room, theme))
        };
        buffer.set_style(area, theme.bar);
        justify(vec![Span::raw(left)], Span::raw(right), width).render(inset(area), buffer);
    }
}

/// "Linux/x86 6.12 Kernel Configuration" says no more than "Linux/x86 6.12".
fn short_title(title: &str) -> &str {
    title
        .trim_end_matches(" Configuration")
        .trim_end_matches(" Kernel")
}

fn unsaved_state(summary: &Summary) -> String {
    let risk = match summary.journal_failure {
        Some(_) => ", unprotected",
        None => "",
    };
    match summary.unsaved_count {
        _ if !summary.is_unsaved => String::new(),
        0 => format!(" (unsaved{risk})"),
        count => format!(" ({count} unsaved{risk})"),
    }
}

fn indicators(session: &Session, width: usize) -> Vec<String> {
    let mut indicators = Vec::new();
    if session.workspace.needs().is_some() {
        let key = session.key(Action::Machine);
        let missing = session.summary.missing.iter();
        indicators.push(match missing.filter(|it| it.role.is_vital()).count() {
            0 => format!("machine ok ({key})"),
            count => format!("machine lacks {count} ({key})"),
        });
    }
    let problems = session.summary.conflicts.len() + session.summary.warnings.len();
    if problems > 0 {
        let key = session.key(Action::Problems);
        indicators.push(format!("{} ({key})", counted(problems, "problem")));
    }
    if width >= MIN_WIDTH_FOR_SOLVER {
        // Both words take the same room, so that nothing else moves.
        let is_busy = session.is_busy();
        let state = if is_busy { "busy " } else { "ready" };
        indicators.push(format!("solver: {state}"));
    }
    indicators
}
