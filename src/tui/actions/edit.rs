//! Setting, resetting and pinning one option. Asking for a value that is locked opens its fixes.

use super::history::propose_unseen;
use crate::model::{Edit, Engine, Goal, Kind, NodeId, OptionId, Origin, Tri, Value, titled};
use crate::tui::command::Step;
use crate::tui::dialogs::{FactDialog, ValueDialog, questions};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::tui::views::Fixes;
use crate::tui::widgets::row::option_with_value;
use crate::workspace::Question;

/// Switches an option that has both a switch and data. Any other is edited.
pub fn toggle(session: &mut Session, stack: &mut Stack, node: NodeId) {
    let engine = session.engine();
    match engine.tree()[node].option {
        Some(option) if engine.kind(option) == Kind::BoolData => {
            let is_off = *engine.value(option) == Value::N;
            set_level(session, stack, node, if is_off { Tri::Y } else { Tri::N });
        }
        _ => edit(session, stack, node),
    }
}

/// Gives a switch its next value, and asks for the value of anything else.
pub fn edit(session: &mut Session, stack: &mut Stack, node: NodeId) {
    let engine = session.engine();
    let option = option_with_value(engine, node);
    // A number whose range has closed in on one value is typed all the same: the fix depends on it.
    let has_range = option.is_some_and(|option| engine.range(option).is_some());
    let is_locked = session.is_locked(node) && !(has_range && engine.is_visible(node));
    match option {
        Some(option) if engine.origin(option) == Origin::Part => {
            let key = session.key(Action::Parts);
            session.tell(format!(
                "This is a package. {key} adds and removes packages."
            ));
        }
        _ if is_locked => stack.show(Fixes(Question::unlocking(engine, node, true))),
        None => {}
        Some(option) if !engine.kind(option).is_switch() => {
            stack.ask(ValueDialog::new(option, &data_of(engine, option)));
        }
        Some(option) => match next_value(engine, option) {
            Some(value) => set(session, stack, Goal::new(option, value)),
            None => session.tell("This one is chosen. Choose another to turn it off."),
        },
    }
}

/// The next allowed value of a switch, going round.
fn next_value(engine: &dyn Engine, option: OptionId) -> Option<Value> {
    let mut cycle = match engine.decisions() {
        Some(_) => [Value::Open, Value::Y, Value::N],
        None => [Value::N, Value::M, Value::Y],
    };
    let present = cycle.iter().position(|value| value == engine.value(option));
    cycle.rotate_left(present.unwrap_or(0));
    let mut others = cycle.into_iter().skip(1);
    others.find(|value| engine.allows(option, value))
}

/// An option's text. For one that is switched off, the data that it would come back with.
fn data_of(engine: &dyn Engine, option: OptionId) -> String {
    match engine.value(option) {
        Value::Text(text) => text.to_string(),
        Value::Open => String::new(),
        Value::Tri(_) => match engine.parse_value(option, "y") {
            Ok(value) => value.to_string(),
            Err(_) => String::new(),
        },
    }
}

/// For the keys `y`, `m` and `n`.
pub fn set_level(session: &mut Session, stack: &mut Stack, node: NodeId, level: Tri) {
    let engine = session.engine();
    let Some(option) = engine.tree()[node].option else {
        return;
    };
    let (name, kind) = (engine.name(option), engine.kind(option));
    if let Some(packages) = engine.packages()
        && engine.origin(option) == Origin::Part
        && level == Tri::N
        && let Some(removal) = packages.reversal(&packages.adding(name))
    {
        return stack.ask(questions::remove_package(&titled(engine, option), removal));
    }
    let value = match (kind, level) {
        _ if kind.levels().contains(&level) => Value::Tri(level),
        (Kind::BoolData, Tri::N) => Value::N,
        (Kind::BoolData, Tri::Y) => Value::text(&data_of(engine, option)),
        (Kind::Bool | Kind::BoolData, _) => {
            return session.warn(format!("{name} is a bool, so it cannot be a module."));
        }
        _ => {
            let (kind, key) = (kind.name(), session.key(Action::Toggle));
            return session.warn(format!("{name} is of type {kind}. {key} edits it."));
        }
    };
    set(session, stack, Goal::new(option, value));
}

/// Sets a value that can be had, and opens the fixes for one that cannot.
pub fn set(session: &mut Session, stack: &mut Stack, goal: Goal) {
    let engine = session.engine();
    if !engine.allows(goal.option, &goal.value) {
        return stack.show(Fixes(Question::about(vec![goal])));
    }
    if engine.holds(&goal) && session.workspace.is_pinned(goal.option) {
        return session.tell(format!("{} already", engine.assignment(&goal)));
    }
    let step = Step {
        description: match goal.value {
            Value::Open => format!("Withdrew {}", engine.name(goal.option)),
            _ => engine.assignment(&goal),
        },
        edits: vec![Edit::from(&goal)],
        pins: session.workspace.to_pin(std::slice::from_ref(&goal)),
        then_edit: None,
    };
    if engine.starts_afresh(&goal) {
        let resets = session.workspace.resetting_all();
        if !resets.is_empty() {
            return stack.ask(questions::start_afresh(step, resets));
        }
    }
    propose_unseen(session, stack, step);
}

pub fn ask_for_fact(session: &mut Session, stack: &mut Stack) {
    if session.engine().takes_new_facts() {
        stack.ask(FactDialog::default());
    } else {
        session.tell("This model's options are all in its files.");
    }
}

/// Turns on a fact that has just been added, and goes to it.
pub fn set_new_fact(session: &mut Session, stack: &mut Stack, option: OptionId) {
    stack.follow_model(session);
    set(session, stack, Goal::new(option, Value::Y));
    if let Some(node) = session.engine().main_node(option) {
        stack.tree.reveal(session, node);
    }
}

/// Leaves an option to its default, or withdraws the decision on it.
pub fn reset(session: &mut Session, stack: &mut Stack, node: NodeId) {
    let engine = session.engine();
    let Some(option) = engine.tree()[node].option else {
        return;
    };
    let description = match engine.decisions() {
        Some(_) => format!("Withdrew {}", engine.name(option)),
        None => format!("Resetting {}", engine.name(option)),
    };
    let edits = session.workspace.resetting(option);
    take_back(session, stack, option, edits, description);
}

/// Gives an option the value that the saved file has.
pub fn revert(session: &mut Session, stack: &mut Stack, option: OptionId) {
    let description = format!("Reverting {}", session.engine().name(option));
    let edits = session.workspace.reversal(option);
    take_back(session, stack, option, edits, description);
}

fn take_back(
    session: &mut Session,
    stack: &mut Stack,
    option: OptionId,
    edits: Vec<Edit>,
    description: String,
) {
    if edits.is_empty() {
        let (name, key) = (session.engine().name(option), session.key(Action::Why));
        return session.tell(format!("You have not set {name}. {key} tells what did."));
    }
    let step = Step {
        edits,
        pins: Vec::new(),
        description,
        then_edit: None,
    };
    propose_unseen(session, stack, step);
}

pub fn toggle_pin(session: &mut Session, node: NodeId) {
    let engine = session.engine();
    let Some(option) = engine.tree()[node].named_option() else {
        return;
    };
    let assignment = engine.assignment(&engine.present(option));
    if session.workspace.is_pinned(option) {
        session.workspace.unpin(&[option]);
        session.tell(format!("Unpinned {assignment}: a fix may change it."));
    } else {
        session.workspace.pin(option);
        session.tell(format!("Pinned {assignment}: no fix will change it."));
    }
}

/// Drops the pins that stand in the way of a fix.
pub fn release(session: &mut Session, options: &[OptionId]) {
    session.workspace.unpin(options);
    session.tell("Released.");
}
