//! Taking a step, undoing it and redoing it. Each says on the message line what else changed.

use rustc_hash::FxHashSet;

use super::packages;
use crate::model::{
    Branch, Change, Edit, Engine, OptionId, Value, branches, grouped_effects, titled,
};
use crate::solver::{MAX_HARMLESS_LOSSES, PackageChange, Solvable, is_feature};
use crate::tui::command::Step;
use crate::tui::dialogs::{ValueDialog, questions};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::tui::views::{Batch, Fixes};
use crate::workspace::wording::{breakage_words, part_names, unneeded_names};
use crate::workspace::{Question, Settled, unneeded, valueless_numbers};

const MAX_NAMED_EFFECTS: usize = 8;
const MAX_NAMED_BEFORE_LEFTOVERS: usize = 1;

/// As `propose`, for a step whose losses no page has shown. It also asks first if those are many.
pub fn propose_unseen(session: &mut Session, stack: &mut Stack, step: Step) {
    let engine = session.engine();
    if !engine.has_defaults() || !session.workspace.breakages(&step.edits).is_empty() {
        return propose(session, stack, step);
    }
    let lost = losses_of(engine, &step.edits, &engine.fork().apply(&step.edits));
    if lost.len() <= MAX_HARMLESS_LOSSES {
        return propose(session, stack, step);
    }
    let mut lines = Vec::new();
    for Branch { top, below } in branches(engine, &lost) {
        lines.push(match below.len() {
            0 => titled(engine, top),
            count => format!("{}, with {count} below it", titled(engine, top)),
        });
    }
    stack.ask(questions::lose_much(step, lost.len(), lines));
}

/// What the changes lose, besides what the edits name. The engine is as it was before them.
pub fn losses_of(engine: &dyn Engine, edits: &[Edit], changes: &[Change]) -> Vec<OptionId> {
    let decided = |option: OptionId| engine.choice_of(option).unwrap_or(option);
    let named: FxHashSet<OptionId> = edits.iter().map(|edit| decided(edit.option)).collect();
    let gone = changes
        .iter()
        .filter(|it| it.to == Value::N && !named.contains(&decided(it.option)));
    gone.map(|it| it.option)
        .filter(|it| is_feature(engine, *it))
        .collect()
}

/// Takes a step, but asks first if the machine needs what it takes away, or if it undoes a pin.
pub fn propose(session: &mut Session, stack: &mut Stack, step: Step) {
    let breakages = session.workspace.breakages(&step.edits);
    if breakages.is_empty() {
        return propose_to_pins(session, stack, step);
    }
    let lines = breakages
        .iter()
        .map(|it| breakage_words(session.engine(), it));
    stack.ask(questions::break_machine(step, lines.collect()));
}

/// Takes a step, but asks first if it would undo something that the user set.
pub fn propose_to_pins(session: &mut Session, stack: &mut Stack, step: Step) {
    let broken = session.workspace.pins_broken_by(&step.edits);
    if broken.is_empty() {
        apply(session, stack, step);
    } else {
        stack.ask(questions::break_pins(session.engine(), step, &broken));
    }
}

/// Takes a step without asking.
pub fn apply(session: &mut Session, stack: &mut Stack, step: Step) {
    stack.close_pages::<Batch>();
    session.marks.clear();
    let edited: Vec<OptionId> = step.edits.iter().map(|edit| edit.option).collect();
    let old_conflicts = session.engine().conflicts();
    let old_valueless = valueless_numbers(session.engine());
    let before = session
        .engine()
        .has_defaults()
        .then(|| session.engine().fork());
    let changes = session.workspace.apply(step.edits, &step.pins);
    report(session, &step.description, &edited, changes);
    if let Some(before) = before {
        offer_autoremove(session, &*before, &step.description, &step.pins);
    }

    let mut conflicts = session.engine().conflicts().into_iter();
    if let Some(option) = conflicts.find(|option| !old_conflicts.contains(option)) {
        session.warn(format!(
            "{} leaves {} in conflict. {} explains.",
            step.description,
            session.engine().name(option),
            session.key(Action::Problems)
        ));
    }

    // A step that gave one number its value goes on to the next, and any other asks only for new ones.
    let is_filling_in = edited.iter().any(|option| old_valueless.contains(option));
    let mut valueless = valueless_numbers(session.engine()).into_iter();
    let is_due = |option: &OptionId| is_filling_in || !old_valueless.contains(option);
    if let Some(option) = valueless.find(is_due) {
        stack.ask(ValueDialog::new(option, ""));
    } else if let Some(option) = step
        .then_edit
        .and_then(|it| session.engine().tree()[it].option)
    {
        stack.ask(ValueDialog::new(
            option,
            session.engine().value(option).as_str(),
        ));
    }
}

/// `set` are the options that the step was for.
fn offer_autoremove(
    session: &mut Session,
    before: &dyn Solvable,
    description: &str,
    set: &[OptionId],
) {
    let goals = Vec::from_iter(set.iter().map(|it| session.engine().present(*it)));
    let found = unneeded(&session.workspace, Some(before), &goals, &[]);
    if !found.settings.is_empty() {
        let names = unneeded_names(session.engine(), &found, MAX_NAMED_EFFECTS);
        let key = session.key(Action::Autoremove);
        let mut gone = session.last_changes.clone();
        gone.retain(|it| it.to == Value::N && !set.contains(&it.option));
        let loss = match grouped_effects(session.engine(), &gone).first() {
            Some(group) => format!(" turns off {};", group.brief(MAX_NAMED_BEFORE_LEFTOVERS)),
            None => String::new(),
        };
        session.tell(format!(
            "{description}{loss} leaves {names} unneeded ({key} takes them back)"
        ));
        session.unneeded = Some((session.workspace.generation(), found));
    }
}

pub fn autoremove(session: &mut Session, stack: &mut Stack) {
    let generation = session.workspace.generation();
    let Some((_, found)) = session.unneeded.take().filter(|it| it.0 == generation) else {
        return session.tell("The last change left nothing behind.");
    };
    let step = Step {
        edits: found.settings.iter().map(Edit::from).collect(),
        pins: Vec::new(),
        description: format!(
            "Taking back {}",
            unneeded_names(session.engine(), &found, MAX_NAMED_EFFECTS)
        ),
        then_edit: None,
    };
    propose(session, stack, step);
}

/// Says what came of provisional steps, now that the solver has seen them.
pub fn settle(session: &mut Session, stack: &mut Stack, settled: Settled) {
    let unsettled = session.unsettled.take();
    match settled {
        Settled::TakenBack(goals) => {
            // The user asked to save what has now turned out to be impossible.
            session.waiting_save = None;
            session.last_changes.clear();
            session.message = None;
            stack.show(Fixes(Question::about(goals)));
        }
        Settled::Taken {
            changes,
            idle,
            unpinned,
        } => {
            if let Some((description, edited)) = unsettled {
                report(session, &description, &edited, changes);
            }
            let engine = session.engine();
            if let Some(goal) = idle.first() {
                let wanted = engine.assignment(goal);
                session.warn(format!(
                    "{wanted} has no effect: other decisions rule it out."
                ));
            } else if let Some(option) = unpinned.first() {
                let (name, key) = (engine.name(*option), session.key(Action::Undo));
                session.warn(format!(
                    "That changed {name}, which you had pinned. {key} undoes it."
                ));
            }
        }
    }
}

pub fn undo(session: &mut Session, stack: &mut Stack) {
    if let Some(changes) = session.workspace.undo_package_change() {
        report_package_change(session, stack, "Undid", &changes);
    } else if let Some((edited, changes)) = session.workspace.undo() {
        report_again(session, "Undoing", &edited, changes);
    } else {
        session.tell("There is nothing to undo.");
    }
}

pub fn redo(session: &mut Session, stack: &mut Stack) {
    if let Some(changes) = session.workspace.redo_package_change() {
        report_package_change(session, stack, "Redid", &changes);
    } else if let Some((edited, changes)) = session.workspace.redo() {
        report_again(session, "Redoing", &edited, changes);
    } else {
        session.tell("There is nothing to redo.");
    }
}

fn report_package_change(
    session: &mut Session,
    stack: &mut Stack,
    verb: &str,
    changes: &[PackageChange],
) {
    stack.follow_model(session);
    packages::choose_what_is_missing(session, stack);
    let Some(first) = changes.first() else { return };
    if let Some(package) = session.engine().find(&first.name)
        && let Some(node) = session.engine().main_node(package)
    {
        stack.tree.reveal(session, node);
    }
    let deed = if first.is_wanted {
        "choosing"
    } else {
        "removing"
    };
    let plural = if changes.len() > 1 { "s" } else { "" };
    session.tell(format!(
        "{verb} {deed} the {}{plural} {}",
        first.kind,
        part_names(changes)
    ));
}

/// Reports a step that was undone or redone, by the option that it was for.
fn report_again(session: &mut Session, verb: &str, edited: &[OptionId], changes: Vec<Change>) {
    let description = match edited.last() {
        Some(option) => format!("{verb} {}", session.engine().name(*option)),
        None => format!("{verb} a pin"),
    };
    report(session, &description, edited, changes);
}

fn report(session: &mut Session, description: &str, edited: &[OptionId], changes: Vec<Change>) {
    let earlier = session.unsettled.take().map(|(_, edited)| edited);
    if session.workspace.is_provisional() {
        let edited = [&earlier.unwrap_or_default(), edited].concat();
        session.unsettled = Some((description.into(), edited));
    }
    let engine = session.engine();
    let mut effects = changes.clone();
    effects.retain(|change| !edited.contains(&change.option));
    let mut groups = Vec::new();
    for group in grouped_effects(engine, &effects) {
        groups.push(format!(
            "{} {}",
            group.heading,
            group.brief(MAX_NAMED_EFFECTS)
        ));
    }
    if effects.is_empty() {
        session.tell(description);
    } else {
        let (news, key) = (groups.join("; "), session.key(Action::Effects));
        session.tell(format!("{description} {news} ({key} lists all)"));
    }
    session.last_changes = changes;
}
