//! Lean fixes, which keep off whatever would come on only by default and the aim does not need.

use rustc_hash::FxHashSet;

use super::{Aim, Fix, Solvable, Weights};
use crate::model::{Change, Edit, Goal, OptionId, Value};

/// How many values the trials for one fix may change. A kernel needs a few thousand.
const MAX_WORK: usize = 300_000;

/// The same fix with fewer options turned on. `None` if it has none to spare.
pub fn lean_form(
    before: &dyn Solvable,
    weights: &Weights,
    aim: &Aim,
    keeps: &[Goal],
    fix: &Fix,
) -> Option<Fix> {
    if !fix.effects.iter().any(Change::turns_on) {
        return None;
    }
    let kept_off = keeping_off(before, weights, aim, keeps, &fix.settings());
    if kept_off.is_empty() {
        return None;
    }
    let mut lean = fix.clone();
    for Goal { option, .. } in kept_off {
        lean.kept_off.push(option);
        lean.changes.push(Change {
            option,
            from: Value::N,
            to: Value::N,
        });
    }
    let edits = edits(&lean.settings(), aim);
    lean.effects = before.fork().apply(&edits);
    let set: FxHashSet<OptionId> = edits.iter().map(|edit| edit.option).collect();
    lean.effects.retain(|effect| !set.contains(&effect.option));
    Some(lean)
}

/// The further settings that make these ones lean.
pub fn keeping_off(
    before: &dyn Solvable,
    weights: &Weights,
    aim: &Aim,
    keeps: &[Goal],
    settings: &[Goal],
) -> Vec<Goal> {
    let edits = edits(settings, aim);
    let mut engine = before.fork();
    // Changes come in the order of evaluation, so one line for a menu spares those for its entries.
    let mut doubted = engine.apply(&edits);
    let set: FxHashSet<OptionId> = edits.iter().map(|edit| edit.option).collect();
    doubted.retain(|change| {
        change.turns_on()
            && before.choice_of(change.option).is_none()
            && !weights.of(before, change.option).is_essential
            && !set.contains(&change.option)
    });
    let conflicts = engine.conflicts();
    let mut kept_off = Vec::new();
    let mut work = 0;
    loop {
        let known = kept_off.len();
        for Change { option, .. } in &doubted {
            let off = Goal::new(*option, Value::N);
            if work > MAX_WORK || engine.holds(&off) || !engine.allows(*option, &Value::N) {
                continue;
            }
            let changed = engine.apply(&[Edit::from(&off)]);
            work += changed.len();
            if is_saving(before, &changed)
                && engine.has_reached(aim)
                && keeps.iter().chain(settings).all(|it| engine.holds(it))
                && engine.conflicts().iter().all(|it| conflicts.contains(it))
            {
                kept_off.push(off);
            } else {
                engine.undo();
            }
        }
        if kept_off.len() == known {
            break;
        }
    }
    // A later line may have hidden the option of an earlier one.
    kept_off.retain(|it| engine.is_changeable(it.option));
    kept_off
}

/// Whether the changes turn more off than on, and take nothing that was there before the fix.
fn is_saving(before: &dyn Solvable, changed: &[Change]) -> bool {
    let is_loss = |change: &Change| {
        let old = before.value(change.option);
        (change.to == Value::N && *old != Value::N) || change.to.tri() < old.tri()
    };
    let on = changed.iter().filter(|it| it.turns_on()).count();
    let off = changed.iter().filter(|it| it.to == Value::N).count();
    off > on && !changed.iter().any(is_loss)
}

fn edits(settings: &[Goal], aim: &Aim) -> Vec<Edit> {
    settings.iter().chain(aim.goals()).map(Edit::from).collect()
}
