//! As many goals as can be met, and the cause for each of the rest.
//!
//! It is a greedy search for a maximal satisfiable subset. Goals that hold stay, the others are
//! taken in their order, and no fix undoes a goal that is met. So a list that is given to
//! [`Planner::meet`] earlier has priority over a later one. A goal is an `Aim`: a value, a prompt to
//! show, or a requirement, whose condition may be "any of".
//!
//! One formula for very many goals makes each call to the solver pay for all of them. So they are
//! fixed a few at a time, which takes linear time, but may miss the fewest changes.

mod batch;
mod causes;
mod shortcuts;

use std::collections::BTreeMap;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Workspace;
use crate::model::{Edit, Goal, OptionId, Progress, Requirement};
use crate::solver::{Aim, Fix, Limit, Solvable, Solver, Verdict, Weights};
pub use batch::{Batch, batch_job};
pub use causes::Cause;
pub use shortcuts::without_shortcuts;

/// Up to this many unmet goals are solved in one formula.
pub const MAX_AT_ONCE: usize = 32;
pub const FINDING_FIXES: &str = "finding fixes";
const BATCH_SIZE: usize = 8;
/// One hard goal must not use up the time of all.
const TIME_FOR_A_QUESTION: Duration = Duration::from_secs(10);

/// Which fixes may be made.
pub type Accepts<'a> = &'a dyn Fn(&Fix) -> bool;

/// Works on a copy of the configuration, which has the fixes so far.
pub struct Planner {
    engine: Box<dyn Solvable>,
    weights: Weights,
    limit: Limit,
    /// For the configuration as it is now, once a question has needed it.
    solver: Option<Box<dyn Solver>>,
    /// The goals at hand are too many to be solved in one formula.
    are_many: bool,
    /// What the user keeps.
    keeps: Vec<Goal>,
    met_values: Vec<Goal>,
    met_requirements: Vec<Requirement>,
    /// The options that say what the build is for, once a question has needed them.
    platform: Option<Vec<OptionId>>,
    /// A fix for each set of such values that has stood in the way of a goal.
    drastic_fixes: FxHashMap<Vec<Goal>, Fix>,
    /// How many goals each value has ruled out by itself.
    times_blamed: FxHashMap<Goal, usize>,
    pub steps: Vec<Step>,
}

/// A fix that was made, and the values that it was for.
pub struct Step {
    pub goals: Vec<Goal>,
    pub fix: Fix,
}

impl Planner {
    pub fn new(workspace: &Workspace, keeps: &[Goal]) -> Planner {
        Planner::of(workspace.engine(), workspace.weights(), keeps)
    }

    /// For a configuration that is not the open one.
    pub fn of(engine: &dyn Solvable, weights: &Weights, keeps: &[Goal]) -> Planner {
        Planner {
            engine: engine.fork(),
            weights: weights.clone(),
            limit: Limit::for_a_command(),
            solver: None,
            are_many: false,
            keeps: keeps.into(),
            met_values: Vec::new(),
            met_requirements: Vec::new(),
            platform: None,
            drastic_fixes: FxHashMap::default(),
            times_blamed: FxHashMap::default(),
            steps: Vec::new(),
        }
    }

    pub fn engine(&self) -> &dyn Solvable {
        &*self.engine
    }

    /// Meets as many of the aims as acceptable fixes can. Returns the others, by their positions.
    pub fn meet(
        &mut self,
        aims: &[Aim],
        accepts: Accepts,
        progress: Progress,
    ) -> Vec<(usize, Cause)> {
        let mut waiting = self.keep_those_met(aims, 0..aims.len());
        self.are_many = waiting.len() > MAX_AT_ONCE;
        let size = if self.are_many {
            BATCH_SIZE
        } else {
            MAX_AT_ONCE
        };
        let total = waiting.len();
        let mut unmet = Vec::new();
        while !waiting.is_empty() {
            progress(total - waiting.len(), total);
            let batch: Vec<usize> = waiting.drain(..size.min(waiting.len())).collect();
            // Together they may share changes. One by one, a hopeless goal does not sink the rest.
            let together = joined(batch.iter().map(|index| &aims[*index]));
            if batch.len() > 1 && self.meet_on_this_platform(&together, accepts) {
                waiting = self.keep_those_met(aims, waiting);
                continue;
            }
            for index in batch {
                match self.meet_one(&aims[index], accepts) {
                    Ok(()) => waiting = self.keep_those_met(aims, waiting),
                    Err(cause) => unmet.push((index, cause)),
                }
            }
        }
        unmet.retain(|(index, _)| !self.engine.has_reached(&aims[*index]));
        unmet
    }

    /// Makes the aims that hold stay so, and returns the positions of the others.
    pub fn keep_those_met(
        &mut self,
        aims: &[Aim],
        positions: impl IntoIterator<Item = usize>,
    ) -> Vec<usize> {
        let mut unmet = Vec::new();
        for index in positions {
            if self.engine.has_reached(&aims[index]) {
                self.keep(&aims[index]);
            } else {
                unmet.push(index);
            }
        }
        unmet
    }

    fn keep(&mut self, aim: &Aim) {
        self.met_values.extend_from_slice(aim.goals());
        self.met_requirements.extend_from_slice(aim.requirements());
    }

    pub fn meet_one(&mut self, aim: &Aim, accepts: Accepts) -> Result<(), Cause> {
        if self.engine.has_reached(aim) {
            self.keep(aim);
        } else {
            let fix = self.fix_or_cause(aim, accepts)?;
            self.take(aim, fix);
        }
        Ok(())
    }

    /// A drastic fix takes the solver far longer, so many goals are never given the chance of one.
    fn meet_on_this_platform(&mut self, aim: &Aim, accepts: Accepts) -> bool {
        let keeps = [self.kept(), self.platform_values(aim)].concat();
        let Ok(fix) = self.acceptable_fix(aim, &keeps, accepts) else {
            return false;
        };
        self.take(aim, fix);
        true
    }

    /// The best fix that undoes no requirement which is met. Those join the question only when a
    /// fix has broken them, as few ever do.
    fn acceptable_fix(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        accepts: Accepts,
    ) -> Result<Fix, Cause> {
        let mut at_stake: Vec<Requirement> = Vec::new();
        loop {
            let mut whole = aim.clone();
            if !at_stake.is_empty() {
                whole = Aim::of(aim.goals().into(), [aim.requirements(), &at_stake].concat());
            }
            let fix = match self.best_fix(&whole, keeps, accepts) {
                Ok(fix) => fix,
                Err(cause) if at_stake.is_empty() || cause == Cause::Unknown => return Err(cause),
                Err(_) => {
                    return Err(Cause::Clash(
                        at_stake.into_iter().map(|it| it.word).collect(),
                    ));
                }
            };
            self.engine.apply(&edits(&fix.settings(), aim.goals()));
            let known = at_stake.len();
            for requirement in &self.met_requirements {
                if !requirement.condition.may_hold(&*self.engine) {
                    at_stake.push(requirement.clone());
                }
            }
            self.engine.undo();
            if at_stake.len() == known {
                return Ok(fix);
            }
        }
    }

    fn best_fix(&mut self, aim: &Aim, keeps: &[Goal], accepts: Accepts) -> Result<Fix, Cause> {
        let limit = self.limit.within(TIME_FOR_A_QUESTION);
        // An alternative may turn out better than the first fix, and `fix` would then offer that.
        let verdict = if self.are_many {
            self.solver().best_fix(aim, keeps, &limit)
        } else {
            self.solver().fix(aim, keeps, &limit)
        };
        match verdict {
            Verdict::Satisfied => Ok(Fix::plain(Vec::new(), Vec::new())),
            Verdict::Fixable(mut fixes) => match fixes.iter().position(accepts) {
                Some(index) => Ok(fixes.remove(index)),
                None => Err(Cause::Refused(fixes.remove(0).into())),
            },
            verdict => Err(verdict.into()),
        }
    }

    fn solver(&mut self) -> &mut dyn Solver {
        let fresh = || self.engine.solver(self.weights.clone());
        &mut **self.solver.get_or_insert_with(fresh)
    }

    fn kept(&self) -> Vec<Goal> {
        [&self.keeps[..], &self.met_values].concat()
    }

    /// Makes the fix, which need not be the solver's, and counts the aim as met.
    pub fn take(&mut self, aim: &Aim, fix: Fix) {
        self.engine.apply(&edits(&fix.settings(), aim.goals()));
        self.solver = None;
        self.keep(aim);
        let goals = aim.goals().into();
        self.steps.push(Step { goals, fix });
    }

    /// Takes back the newest step, which must have been for a prompt.
    pub fn take_back(&mut self) {
        self.steps.pop();
        self.engine.undo();
        self.solver = None;
    }

    /// All steps in turn.
    pub fn edits(&self) -> Vec<Edit> {
        let each = self
            .steps
            .iter()
            .map(|it| edits(&it.fix.settings(), &it.goals));
        each.flatten().collect()
    }

    /// All steps as one fix for the aim, less what later steps made needless. The solver has the
    /// configuration from before them.
    pub fn as_one_fix(&self, solver: &mut dyn Solver, aim: &Aim, keeps: &[Goal]) -> Option<Fix> {
        solver.appraise(aim, keeps, &self.settings(aim))
    }

    /// What all steps set, besides the aim's goals.
    pub fn settings(&self, aim: &Aim) -> Vec<Goal> {
        // A choice has one entry, as a later member replaces an earlier one.
        let mut settings = BTreeMap::new();
        for setting in self.steps.iter().flat_map(|step| step.fix.settings()) {
            let choice = self.engine.choice_of(setting.option);
            settings.insert(choice.unwrap_or(setting.option), setting);
        }
        let mut settings: Vec<Goal> = settings.into_values().collect();
        settings.retain(|it| aim.goals().iter().all(|goal| goal.option != it.option));
        settings.sort();
        settings
    }
}

/// One fix for an aim of very many parts. `None` if the parts are few, or if this way leads to no
/// harmless fix.
pub fn fix_for_many(
    workspace: &Workspace,
    aim: &Aim,
    keeps: &[Goal],
    progress: Progress,
) -> Option<Fix> {
    let mut parts = parts_of(aim);
    let unmet = parts
        .iter()
        .filter(|it| !workspace.engine().has_reached(it));
    if unmet.count() <= MAX_AT_ONCE {
        return None;
    }
    // Neighbours in the model mostly need the same things.
    parts.sort_by_key(|part| part.goals().first().map(|goal| goal.option));
    let mut planner = Planner::new(workspace, keeps);
    planner.engine.apply(&edits(&[], aim.goals()));
    if !planner
        .meet(&parts, &|fix| !fix.is_drastic(), progress)
        .is_empty()
    {
        return None;
    }
    let fix = planner.as_one_fix(&mut *workspace.solver(), aim, keeps);
    fix.filter(|fix| !fix.is_drastic() && !fix.harm.loses_unasked())
}

/// An aim for each of its values and requirements.
pub fn parts_of(aim: &Aim) -> Vec<Aim> {
    let values = aim.goals().iter().cloned().map(Aim::from);
    values
        .chain(aim.requirements().iter().cloned().map(Aim::from))
        .collect()
}

/// All of their values and requirements.
fn joined<'a>(aims: impl Iterator<Item = &'a Aim> + Clone) -> Aim {
    let goals = aims.clone().flat_map(Aim::goals).cloned().collect();
    Aim::of(goals, aims.flat_map(Aim::requirements).cloned().collect())
}

fn edits(settings: &[Goal], goals: &[Goal]) -> Vec<Edit> {
    settings.iter().chain(goals).map(Edit::from).collect()
}
