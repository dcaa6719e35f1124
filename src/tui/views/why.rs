//! Why an option has its value, or why a menu is hidden; with the proof, if that cannot change.

use super::fixes::{describe_aim, write_advice, write_fix_lines};
use super::pager::Topic;
use crate::model::{Engine, Goal, NodeId, Status, Value, abridged};
use crate::tui::command::Command;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::{Page, pane};
use crate::workspace::wording::{cost_words, value_words};
use crate::workspace::{Advice, Question};

#[derive(PartialEq)]
pub struct Why(pub NodeId);

impl Topic for Why {
    fn title(&self) -> &'static str {
        "Why"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let (engine, node) = (session.engine(), self.0);
        let question = session.question(node, true);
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
        } else if let Some(advice) = self
            .question(session)
            .and_then(|it| session.advisor.answer(&it))
        {
            write_cost(session, page, advice);
        }
    }

    /// For an option that can be changed: what its other value would cost.
    fn question(&self, session: &Session) -> Option<Question> {
        let engine = session.engine();
        session.question(self.0, true).or_else(|| {
            let option = engine.tree()[self.0]
                .named_option()
                .filter(|_| engine.has_defaults())?;
            let is_off = *engine.value(option) == Value::N;
            let others = if is_off {
                &[Value::Y, Value::M][..]
            } else {
                &[Value::N]
            };
            let value = others
                .iter()
                .find(|it| engine.kind(option).is_switch() && engine.allows(option, it))?;
            Some(Question::about(vec![Goal::new(option, value.clone())]))
        })
    }

    fn subject(&self) -> Option<NodeId> {
        Some(self.0)
    }
}

fn write_cost(session: &Session, page: &mut Page, advice: &Advice) {
    let engine = session.engine();
    let Some(as_it_is) = advice.verdict.fixes().iter().find(|fix| fix.is_as_it_is()) else {
        return;
    };
    let costs = cost_words(engine, as_it_is).join(", ");
    page.heading(&format!(
        "Setting {} {costs}",
        describe_aim(engine, &advice.aim)
    ));
    write_fix_lines(session, page, as_it_is, &advice.aim);
    if let Some(best) = advice.best_fix().filter(|it| *it != as_it_is) {
        let settings = best.settings();
        let settings = settings.iter().map(|it| engine.assignment(it));
        let offer = format!("With {}, it would lose less", abridged(settings, 2, " "));
        page.item(&offer, 2, session.theme().good)
            .link(Command::ShowFixesFor(advice.aim.clone()));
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
