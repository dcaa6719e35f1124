//! A fix for very many goals, put together from fixes for a few goals at a time.
//!
//! One formula for all of them makes each call to the solver pay for every goal, which takes
//! quadratic time. Batches take linear time, but may miss the fewest changes. Their result counts
//! only if it keeps the platform, and loses nothing but what hangs from a goal that is turned off.

use std::collections::BTreeMap;

use super::encoder::Encodable;
use super::polish::Polisher;
use super::replay::{Demands, edits};
use super::solver::CircuitSolver;
use crate::model::{Change, Edit, Goal};
use crate::solver::{Aim, Fix, Formula, Limit};

/// Up to this many unmet goals are solved in one formula.
const MAX_GOALS_AT_ONCE: usize = 32;
const BATCH_SIZE: usize = 8;

impl CircuitSolver {
    /// `None` if the goals are few, or if this way leads to no harmless fix.
    pub(super) fn fix_in_batches(&mut self, demands: &Demands, limit: &Limit) -> Option<Fix> {
        let Aim::Values(goals) = demands.aim else {
            return None;
        };
        let unmet = goals.iter().filter(|goal| !self.scratch.holds(goal));
        if unmet.count() <= MAX_GOALS_AT_ONCE {
            return None;
        }
        let settings = self.settings_by_batch(goals, demands.keeps, limit)?;
        let needed = without_needless(&*self.scratch, &settings, demands);
        self.harmless_fix(&needed, demands)
            .or_else(|| self.harmless_fix(&settings, demands))
    }

    /// Each batch starts from the fixes before it, and keeps the goals that hold.
    fn settings_by_batch(
        &self,
        goals: &[Goal],
        keeps: &[Goal],
        limit: &Limit,
    ) -> Option<Vec<Goal>> {
        let mut stage = self.duplicate();
        stage.apply(&edits(&[], goals));
        // Neighbours in the model mostly need the same things.
        let mut in_order = goals.to_vec();
        in_order.sort();
        // By option; but a choice has one entry, as a later member replaces an earlier one.
        let mut settings = BTreeMap::new();
        loop {
            let all = in_order.iter().cloned();
            let (mut kept, mut batch): (Vec<Goal>, Vec<Goal>) =
                all.partition(|goal| stage.scratch.holds(goal));
            limit.report(kept.len(), goals.len());
            if batch.is_empty() {
                break;
            }
            batch.truncate(BATCH_SIZE);
            kept.extend_from_slice(keeps);
            let verdict = stage.fixes(&Aim::Values(batch.clone()), &kept, false, limit);
            let found = verdict.fixes().first()?.settings();
            stage.apply(&edits(&found, &batch));
            for setting in found {
                let key = self.scratch.choice_of(setting.option);
                settings.insert(key.unwrap_or(setting.option), setting);
            }
        }
        let mut settings: Vec<Goal> = settings.into_values().collect();
        settings.retain(|setting| goals.iter().all(|goal| goal.option != setting.option));
        settings.sort();
        Some(settings)
    }

    fn harmless_fix(&mut self, settings: &[Goal], demands: &Demands) -> Option<Fix> {
        demands.replay(&mut *self.scratch, settings)?;
        let fix = self.with_problem(demands, Formula::new(), |problem, weights, assessor| {
            let mut polisher = Polisher {
                problem,
                weights,
                assessor,
            };
            polisher.appraise(settings)
        });
        (fix.harm.severity().lost == 0 && !fix.is_drastic()).then_some(fix)
    }
}

/// Drops the settings that later batches made needless. Each is taken back by itself from the
/// fixed configuration, which is far cheaper than replaying all the others.
fn without_needless(before: &dyn Encodable, settings: &[Goal], demands: &Demands) -> Vec<Goal> {
    let mut after = before.duplicate();
    after.apply(&edits(settings, demands.aim.goals()));
    let is_loss = |change: &Change| change.to.tri() < before.value(change.option).tri();
    let mut needed = settings.to_vec();
    loop {
        let count = needed.len();
        needed.retain(|setting| {
            let changed = after.apply(&[Edit {
                option: setting.option,
                value: before.input(setting.option).cloned(),
            }]);
            let is_needed = changed.iter().any(is_loss) || !demands.are_met(&*after);
            if is_needed {
                after.undo();
            }
            is_needed
        });
        if needed.len() == count {
            return needed;
        }
    }
}
