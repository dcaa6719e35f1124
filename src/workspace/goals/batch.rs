//! Many values as one step: as many as can be had without a drastic change, with one fix for them.

use super::{Cause, Planner};
use crate::model::{Change, Edit, Goal, Value};
use crate::solver::{Aim, Fix};
use crate::workspace::Workspace;
use crate::workspace::document::are_rivals;

pub struct Batch {
    /// The goals that hold after the fix.
    pub met: Vec<Goal>,
    pub fix: Fix,
    pub unmet: Vec<(Goal, Cause)>,
}

/// The work takes up to a minute, and needs nothing of the workspace once this has returned.
pub fn batch_job(workspace: &Workspace, goals: Vec<Goal>) -> impl FnOnce() -> Batch + Send + use<> {
    let engine = workspace.engine();
    let mut pins = workspace.pins();
    pins.retain(|pin| {
        goals
            .iter()
            .all(|goal| !are_rivals(engine, goal.option, pin.option))
    });
    let mut planner = Planner::new(workspace, &pins);
    let mut solver = workspace.solver();
    move || {
        let edits = Vec::from_iter(goals.iter().map(Edit::from));
        planner.engine.apply(&edits);
        let aims = Vec::from_iter(goals.iter().cloned().map(Aim::from));
        let unmet = planner.meet(&aims, &|fix| !fix.is_drastic(), &mut |_, _| {});
        let unmet = Vec::from_iter(
            unmet
                .into_iter()
                .map(|(index, cause)| (goals[index].clone(), cause)),
        );
        let mut met = goals;
        met.retain(|goal| planner.engine().holds(goal));
        let aim = Aim::Values(met.clone());
        // Appraising fails if the steps leave a warning or undo a pin, which the front then shows.
        let fix = planner
            .as_one_fix(&mut *solver, &aim, &pins)
            .unwrap_or_else(|| {
                let before = solver.engine();
                let change = |Goal { option, value }: Goal| Change {
                    option,
                    from: before.value(option).clone(),
                    to: value,
                };
                let settings = planner.settings(&aim);
                let edits = Vec::from_iter(settings.iter().chain(&met).map(Edit::from));
                let mut effects = before.fork().apply(&edits);
                effects.retain(|effect| edits.iter().all(|edit| edit.option != effect.option));
                let mut fix = Fix::plain(settings.into_iter().map(change).collect(), effects);
                let gone = fix
                    .effects
                    .iter()
                    .filter(|it| it.to == Value::N && before.has_prompt(it.option));
                fix.harm.lost.extend(gone.map(|it| it.option));
                fix
            });
        Batch { met, fix, unmet }
    }
}
