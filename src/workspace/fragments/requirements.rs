//! Lists that are not fragments. In one kind, y and m both mean "on". In another, a line counts only
//! where its option is offered.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Asked;
use crate::model::{
    Change, CitedLine, Condition, Engine, Goal, Kind, Levels, Requirement, Test, Tri, Value,
};
use crate::solver::{Aim, Solvable};
use crate::workspace::goals::Step;

/// Makes each line for an option that is on ask for the level that it has, and one for a lower
/// number ask for the present one.
pub(super) fn accept_present_levels(engine: &dyn Engine, lines: &mut [Asked]) {
    for line in lines {
        let goal = &mut line.request.goal;
        let present = engine.value(goal.option);
        let is_lower = match (goal.value.as_str().parse::<i64>(), present.as_str().parse()) {
            (Ok(asked), Ok(present)) => engine.kind(goal.option) == Kind::Int && asked < present,
            _ => false,
        };
        if is_lower || (goal.value.tri().is_on() && present.tri().is_on()) {
            *goal = engine.present(goal.option);
        }
    }
}

/// Gives a line for an option that is off the other level, if only that leaves alone what is on.
pub(super) fn choose_levels(engine: &dyn Solvable, lines: &mut [Asked]) {
    let mut trial = engine.fork();
    let disturbs = |change: &Change| engine.value(change.option).tri().is_on();
    for line in lines {
        let goal = &mut line.request.goal;
        let is_open = engine.kind(goal.option) == Kind::Tristate && goal.value.tri().is_on();
        if !trial.apply(&[(&*goal).into()]).iter().any(disturbs) || !is_open {
            continue;
        }
        trial.undo();
        let level = if goal.value == Value::Y {
            Tri::M
        } else {
            Tri::Y
        };
        let other = Goal::new(goal.option, Value::Tri(level));
        if trial.apply(&[(&other).into()]).iter().any(disturbs) {
            trial.apply(&[(&*goal).into()]);
        } else {
            *goal = other;
        }
    }
}

/// The line as "on, in either way". What was built in before must stay so.
pub(super) fn at_least(before: &dyn Engine, Asked { file, request, .. }: &Asked) -> Aim {
    let Goal { option, value } = &request.goal;
    let may_be_module =
        before.kind(*option) == Kind::Tristate && *before.value(*option) != Value::Y;
    if !may_be_module || *value == Value::N {
        return request.goal.clone().into();
    }
    let excerpt = CitedLine {
        subject: "the list".into(),
        file: file.clone(),
        line: request.line,
    };
    Aim::from(Requirement {
        word: before.name(*option).into(),
        condition: Condition::Test(Test::Level(*option, Levels::ON), Arc::new(excerpt)),
        own_options: vec![*option],
    })
}

/// A step for requirements has no goals. This gives it those that it has reached, for the report.
pub(super) fn name_goals(aims: &[Aim], steps: &mut [Step]) {
    let requirements = aims.iter().flat_map(Aim::requirements);
    let required: FxHashSet<_> = requirements.flat_map(|it| &it.own_options).collect();
    for Step { goals, fix } in steps {
        let is_goal = |change: &mut Change| change.turns_on() && required.contains(&change.option);
        let set = fix.changes.extract_if(.., is_goal);
        let reached = set.chain(fix.effects.extract_if(.., is_goal));
        goals.extend(reached.map(|change| Goal::new(change.option, change.to)));
    }
}

/// False for a line that asks for something which is neither on nor offered.
pub(super) fn applies(engine: &dyn Engine, line: &Asked) -> bool {
    let Goal { option, value } = &line.request.goal;
    let is_offered = engine
        .main_node(*option)
        .is_some_and(|node| engine.is_visible(node));
    let is_set = engine.is_saved(*option) && *engine.value(*option) != Value::N;
    *value == Value::N || is_offered || is_set
}
