//! Asking for the fixes of a node, and applying the one that is chosen.

use super::history::propose_to_pins;
use crate::model::{Edit, Engine, Goal, NodeId, NodeKind, Value, counted};
use crate::solver::{Aim, Fix};
use crate::tui::command::Step;
use crate::tui::dialogs::questions;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::tui::views::{Fixes, Problems, Why, describe_aim};
use crate::workspace::{Consent, Question, wording};

/// A fix with more settings than this is described by their number.
const MAX_NAMED_SETTINGS: usize = 3;

/// Opens the fixes for a node's conflict, or else for the values that it cannot have now.
pub fn show(session: &mut Session, stack: &mut Stack, node: NodeId) {
    let (engine, conflicts) = (session.engine(), &session.summary.conflicts);
    match engine.tree()[node].option {
        Some(option) if conflicts.contains(&option) => {
            stack.show(Fixes::for_aim(Aim::NoConflict(option)));
        }
        _ if session.is_locked(node) || is_partly_locked(engine, node) => {
            stack.show(Fixes(Question::unlocking(engine, node, true)));
        }
        None if !conflicts.is_empty() => stack.show(Problems),
        _ => session.tell("Nothing locks this: it can be changed as it is."),
    }
}

/// Whether one level of a switch is out of reach, such as y below a module. Choices do not count:
/// that the chosen member cannot be turned off needs no fix.
fn is_partly_locked(engine: &dyn Engine, node: NodeId) -> bool {
    let entry = &engine.tree()[node];
    let Some(option) = entry.option else {
        return false;
    };
    let is_of_a_choice = entry.kind == NodeKind::Choice || engine.choice_of(option).is_some();
    let mut levels = engine.kind(option).levels().iter();
    !is_of_a_choice && levels.any(|level| !engine.allows(option, &Value::Tri(*level)))
}

pub fn toggle_lean(session: &mut Session) {
    session.wants_lean = !session.wants_lean;
    session.tell(if session.wants_lean {
        "Fixes are lean: they keep off what would come on only by default."
    } else {
        "Fixes let defaults follow."
    });
}

/// Makes a fix's changes and sets its aim, as one step.
pub fn apply(session: &mut Session, stack: &mut Stack, fix: &Fix, aim: &Aim, consent: Consent) {
    if let Some(harm) = wording::drastic_words(session.engine(), fix)
        && !consent.covers(fix)
    {
        return stack.ask(questions::drastic_fix(&harm, fix, aim));
    }
    stack.close_pages::<Fixes>();
    stack.close_pages::<Why>();
    let mut settings = fix.settings();
    settings.extend_from_slice(aim.goals());
    let engine = session.engine();
    let description = if settings.len() <= MAX_NAMED_SETTINGS {
        describe_settings(engine, &settings)
    } else {
        let changes = counted(fix.changes.len(), "change");
        format!("{}, with {changes}", describe_aim(engine, aim))
    };
    let then_edit = match aim {
        Aim::Visible(node) => engine.tree()[*node]
            .named_option()
            .filter(|it| !engine.kind(*it).is_switch())
            .map(|_| *node),
        _ => None,
    };
    let step = Step {
        edits: settings.iter().map(Edit::from).collect(),
        pins: session.workspace.to_pin(aim.goals()),
        description,
        then_edit,
    };
    // A fix that takes what the machine needs is drastic, so the user has been asked.
    propose_to_pins(session, stack, step);
}

/// Such as `SPI=y USB=m`, or `Carbon=true, withdrawing budget`.
fn describe_settings(engine: &dyn Engine, settings: &[Goal]) -> String {
    let mut set = Vec::new();
    let mut withdrawn = Vec::new();
    for goal in settings {
        match goal.value {
            Value::Open => withdrawn.push(engine.name(goal.option)),
            _ => set.push(engine.assignment(goal)),
        }
    }
    let (set, withdrawn) = (set.join(" "), withdrawn.join(" "));
    if withdrawn.is_empty() {
        set
    } else if set.is_empty() {
        format!("Withdrew {withdrawn}")
    } else {
        format!("{set}, withdrawing {withdrawn}")
    }
}
