//! Why an option has its value, or why a menu is hidden; with the proof, if that cannot change.

use super::fixes::write_advice;
use super::pager::Topic;
use crate::model::{Engine, NodeId, Status};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::{Page, pane};
use crate::workspace::wording::value_words;

#[derive(PartialEq)]
pub struct Why(pub NodeId);

impl Topic for Why {
    fn title(&self) -> &'static str {
        "Why"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let (engine, node) = (session.engine(), self.0);
        let question = self.question(session);
        let advice = question.as_ref().and_then(|it| session.advisor.answer(it));
        // A proof says all that the present obstacles would.
        if let Some(advice) = advice.filter(|advice| advice.status() >= Status::Unknown) {
            return write_advice(session, page, advice);
        }
        let outlook = match question {
            Some(_) => "locked",
            None => "can be changed",
        };
        page.heading(&format!("{}, and {outlook}", state(engine, node)));
        page.reasons(engine, &pane::explain(session, node));
        if question.is_some() {
            let pointer = format!("{} shows how to unlock it.", session.key(Action::Fix));
            page.gap();
            page.text(&pointer, 0, session.theme().faint);
        }
    }

    fn subject(&self) -> Option<NodeId> {
        Some(self.0)
    }
}

fn state(engine: &dyn Engine, node: NodeId) -> String {
    let entry = &engine.tree()[node];
    let prompt = entry.prompt.as_deref().unwrap_or_default();
    match entry.named_option() {
        Some(option) => format!("{} is {}", engine.name(option), value_words(engine, option)),
        None if engine.is_visible(node) => format!("\"{prompt}\" is shown"),
        None => format!("\"{prompt}\" is hidden"),
    }
}
