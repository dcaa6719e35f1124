//! The configuration's conflicts, and the warnings about the model, the file and the settings.

use ratatui::style::Style;

use super::pager::Topic;
use crate::source::Severity;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::Page;

#[derive(PartialEq)]
pub struct Problems;

impl Topic for Problems {
    fn title(&self) -> &'static str {
        "Conflicts and warnings"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let engine = session.engine();
        for option in &session.summary.conflicts {
            page.gap();
            page.reasons(engine, &[engine.explain_conflict(*option)]);
        }
        for warning in &session.summary.warnings {
            page.gap();
            for (index, line) in warning.to_string().lines().enumerate() {
                let style = if index == 0 && warning.severity() > Severity::Note {
                    session.theme().bad
                } else {
                    Style::new()
                };
                page.text(line, 2, style);
            }
        }
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Close, "back"),
            (Action::Open, "go to"),
            (Action::Fix, "fix"),
        ]
    }
}
