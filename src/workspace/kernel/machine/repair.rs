//! Adds what the machines need and the configuration lacks, and no more than that.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::{
    Change, Condition, Edit, Engine, Goal, OptionId, Progress, Requirement, Test, Tri, Value,
};
use crate::solver::{Aim, Fix, Platform, Solvable, Solver, Weights, keeping_off};
use crate::workspace::Workspace;
use crate::workspace::goals::{Planner, without_shortcuts};
use crate::workspace::kernel::left_out::{LeftOut, fit};
use crate::workspace::needs::Needs;

pub struct MachineRepair {
    /// All of it, as one step.
    pub edits: Vec<Edit>,
    /// The values that were set to meet the needs.
    pub settings: Vec<Change>,
    /// What followed from those.
    pub effects: Vec<Change>,
    /// The values that were set only to keep a default from turning something on.
    pub kept_off: Vec<Goal>,
    /// The needs that no harmless change meets.
    pub left_out: Vec<LeftOut>,
}

/// The work takes a second or so, and needs nothing of the workspace once this has returned.
pub fn machine_repair_job(
    workspace: &Workspace,
    needs: Arc<Needs>,
) -> impl FnOnce(Progress) -> MachineRepair + Send + use<> {
    let pins = workspace.pins();
    let mut planner = Planner::new(workspace, &pins);
    let platform = platform_goals(workspace, &needs);
    let mut solver = workspace.solver();
    let mut engine = workspace.engine().fork();
    let weights = workspace.weights().clone();
    move |progress| {
        // The machine decides what the build is for, so changing that is no harm.
        for goal in platform {
            let _ = planner.meet_one(&goal.into(), &|_| true);
        }
        let (met, left_out) = meet_all(&mut planner, &mut *solver, &needs, progress);
        let mut settings = planner.settings(&Aim::Values(Vec::new()));
        settings.extend(planner.steps.iter().flat_map(|step| step.goals.clone()));
        // A later step may have built in what an earlier one made a module.
        for setting in &mut settings {
            *setting = planner.engine().present(setting.option);
        }
        let is_reached = |engine: &dyn Engine| {
            met.iter().all(|it| it.condition.may_hold(engine))
                && pins.iter().all(|it| engine.holds(it))
        };
        let settings = without_shortcuts(&*engine, settings, &is_reached);
        let aim = Aim::of(Vec::new(), met);
        let weights = lean_weights(&mut *engine, &needs, &settings, weights);
        let kept_off = keeping_off(&*engine, &weights, &aim, &pins, &settings);
        let edits = Vec::from_iter(settings.iter().chain(&kept_off).map(Edit::from));
        let is_set = |change: &Change| settings.iter().any(|it| it.option == change.option);
        let (settings, effects) = engine.apply(&edits).into_iter().partition(is_set);
        MachineRepair {
            edits,
            settings,
            effects,
            kept_off,
            left_out,
        }
    }
}

/// The vital needs go first, and the precautions last. Returns those that are met, and the others.
fn meet_all(
    planner: &mut Planner,
    solver: &mut dyn Solver,
    needs: &Needs,
    progress: Progress,
) -> (Vec<Requirement>, Vec<LeftOut>) {
    let aims = |all: &[Requirement]| Vec::from_iter(all.iter().cloned().map(Aim::from));
    let mut met = Vec::new();
    let mut left_out = Vec::new();
    for is_vital in [true, false] {
        let list = needs.list.iter();
        let chosen = list.filter(|it| it.purpose.role.is_vital() == is_vital);
        let mut wanted = Vec::from_iter(chosen.map(|it| it.requirement.clone()));
        let is_harmless = |fix: &Fix| !fix.is_drastic();
        left_out.extend(fit(solver, planner, &mut wanted, &is_harmless, progress));
        met.extend(wanted);
    }
    let loses_nothing = |fix: &Fix| !fix.is_drastic() && !fix.harm.loses_unasked();
    planner.meet(&aims(&needs.precautions), &loses_nothing, progress);
    for minimum in &needs.minimums {
        let goal = Goal::new(minimum.option, Value::text(&minimum.least.to_string()));
        if !minimum.is_met(planner.engine()) {
            // If it cannot be had, it is still reported as missing.
            let _ = planner.meet_one(&goal.into(), &loses_nothing);
        }
    }
    let precautions = needs.precautions.iter().cloned();
    met.extend(precautions.filter(|it| it.condition.may_hold(planner.engine())));
    (met, left_out)
}

/// Weights by which only unused drivers, and menus that would bring more, are kept off. Any other
/// default may be one that the hardware relies on, such as a timer or setting the clock at boot.
fn lean_weights(
    engine: &mut dyn Solvable,
    needs: &Needs,
    settings: &[Goal],
    weights: Weights,
) -> Weights {
    let changes = engine.apply(&Vec::from_iter(settings.iter().map(Edit::from)));
    engine.undo();
    let tree = engine.tree();
    let mut spare = FxHashSet::default();
    for Change { option, .. } in changes.iter().filter(|it| it.turns_on()) {
        if needs.is_unused(*option) {
            spare.insert(*option);
        }
        let above = engine
            .nodes(*option)
            .iter()
            .flat_map(|it| tree.ancestors(*it));
        let menus = above.filter_map(|node| tree[node].option);
        spare.extend(menus.filter(|menu| menu != option));
    }
    Arc::new(move |engine: &dyn Engine, option: OptionId| {
        let mut weight = weights.of(engine, option);
        weight.is_essential |= !spare.contains(&option);
        weight
    })
}

/// The needs such as 64BIT, which say what the build is for, and are not met.
fn platform_goals(workspace: &Workspace, needs: &Needs) -> Vec<Goal> {
    let engine = workspace.engine();
    let mut goals = Vec::new();
    for need in needs.list.iter().filter(|need| !need.is_met(engine)) {
        if let Condition::Test(Test::Level(option, levels), _) = &need.requirement.condition
            && levels.contains(Tri::Y)
            && workspace.weights().of(engine, *option).platform == Platform::Defines
        {
            goals.push(Goal::new(*option, Value::Y));
        }
    }
    goals
}
