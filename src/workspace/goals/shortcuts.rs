//! Takes the shortcuts out of a plan. A shortcut is an option that is set only because it brings
//! several others on, as ACPI brings CPU_IDLE and THERMAL. That saves changes, and so the solver
//! likes it, but nobody wants the option itself.

use rustc_hash::FxHashSet;

use crate::model::{Change, Edit, Engine, Goal, OptionId, Value};
use crate::solver::Solvable;

/// Settings that set what each shortcut brought, in its place. `start` is the configuration before
/// any of them, and `is_reached` says whether one has all that they are for.
pub fn without_shortcuts(
    start: &dyn Solvable,
    mut settings: Vec<Goal>,
    is_reached: &dyn Fn(&dyn Engine) -> bool,
) -> Vec<Goal> {
    let mut engine = start.fork();
    engine.apply(&Vec::from_iter(settings.iter().map(Edit::from)));
    let mut tried = FxHashSet::default();
    // What takes a shortcut's place may be one itself, and so is tried too.
    while let Some(&Goal { option, .. }) = settings.iter().find(|it| !tried.contains(&it.option)) {
        tried.insert(option);
        if let Some(direct) = replace(start, &mut *engine, option, is_reached) {
            let is_direct = |it: &Goal| direct.iter().any(|new| new.option == it.option);
            settings.retain(|it| it.option != option && !is_direct(it));
            settings.extend(direct);
        }
    }
    settings
}

/// Takes back the option, and returns what had to be set instead. If nothing can stand in for it,
/// the engine is left as it was.
fn replace(
    start: &dyn Solvable,
    engine: &mut dyn Solvable,
    option: OptionId,
    is_reached: &dyn Fn(&dyn Engine) -> bool,
) -> Option<Vec<Goal>> {
    if *start.value(option) != Value::N || start.choice_of(option).is_some() {
        return None;
    }
    let withdrawal = |option: OptionId| Edit {
        option,
        value: start.input(option).cloned(),
    };
    let changes = engine.apply(&[withdrawal(option)]);
    let is_enough = |engine: &dyn Solvable| {
        let is_kept = |it: &Change| {
            engine.value(it.option).tri() >= start.value(it.option).tri().min(it.from.tri())
        };
        changes.iter().all(is_kept) && is_reached(engine)
    };

    let went_off = |it: &&Change| it.option != option && it.to.tri() < it.from.tri();
    let mut direct = Vec::new();
    for change in changes.iter().filter(went_off) {
        let is_set = engine.input(change.option) == Some(&change.from);
        if engine.has_prompt(change.option) && !is_set {
            direct.push(Goal::new(change.option, change.from.clone()));
        }
    }
    engine.apply(&Vec::from_iter(direct.iter().map(Edit::from)));
    if *engine.value(option) != Value::N || !is_enough(engine) {
        engine.undo();
        engine.undo();
        return None;
    }
    direct.retain(|goal| {
        engine.apply(&[withdrawal(goal.option)]);
        let is_needed = !is_enough(engine);
        if is_needed {
            engine.undo();
        }
        is_needed
    });
    Some(direct)
}
