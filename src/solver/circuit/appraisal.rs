//! Makes a fix of settings that were found elsewhere, for a few goals at a time.

use super::encoder::Encodable;
use super::polish::Polisher;
use super::replay::{Demands, edits};
use super::solver::CircuitSolver;
use crate::model::{Change, Edit, Goal};
use crate::solver::{Aim, Fix, Formula, Limit};

/// Nobody reads a longer list change by change.
const MAX_EXPLAINED_CHANGES: usize = 32;

impl CircuitSolver {
    pub(super) fn fix_from(&mut self, aim: &Aim, keeps: &[Goal], settings: &[Goal]) -> Option<Fix> {
        let demands = Demands {
            tolerated: Some(self.scratch.conflicts()),
            ..Demands::new(aim, keeps)
        };
        let needed = without_needless(&*self.scratch, settings, &demands);
        let mut candidates = [&needed[..], settings].into_iter();
        let settings = candidates.find(|it| demands.replay(&mut *self.scratch, it).is_some())?;
        self.with_problem(&demands, Formula::new(), |problem, weights, assessor| {
            let limit = Limit::for_a_command();
            let mut polisher = Polisher::new(problem, weights, assessor, &limit);
            let mut fix = polisher.appraise(settings);
            if settings.len() <= MAX_EXPLAINED_CHANGES {
                polisher.name_what_is_saved(&mut fix);
            }
            Some(fix)
        })
    }
}

/// Drops the settings that later ones made needless. Each is taken back by itself from the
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
