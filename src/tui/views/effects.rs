//! Every value that the last step changed, of which the message line only names a few.

use super::pager::Topic;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::Page;

#[derive(PartialEq)]
pub struct Effects;

impl Topic for Effects {
    fn title(&self) -> &'static str {
        "What the last step changed"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let engine = session.engine();
        let changes = session.last_changes.iter().cloned();
        let (offered, internal): (Vec<_>, Vec<_>) =
            changes.partition(|change| engine.has_prompt(change.option));
        page.changes(engine, "Changed", &offered);
        page.changes(engine, "Internal options", &internal);
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Close, "back"),
            (Action::Open, "go to"),
            (Action::Why, "why"),
            (Action::Undo, "undo"),
        ]
    }
}
