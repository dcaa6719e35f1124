//! Settling conflicts without the user: by inference, and by the solver where that gives up.

use std::sync::Arc;
use std::time::Duration;

use super::given::Source;
use super::model::{id_of, option_of};
use super::{Config, infer};
use crate::model::{Change, Engine, Goal, OptionId, Origin};
use crate::solver::{Aim, CHANGE_COST, Limit, Solver, Surcharge, Verdict};

const TIME_PER_CONFLICT: Duration = Duration::from_secs(5);

/// A fix leaves the user's own values alone if it can.
pub fn surcharge() -> Surcharge {
    Arc::new(|engine, option| if engine.input(option).is_some() { CHANGE_COST } else { 0 })
}

impl Config {
    /// Returns the options that were given a new inferred value.
    pub fn resolve(&mut self) -> Vec<OptionId> {
        let before = self.copy();
        self.step(infer::resolve);
        for option in self.conflicts() {
            let decided = self.decided();
            let mut solver = Solver::new(self, surcharge());
            if let Verdict::Fixable(fixes) =
                solver.fix(&Aim::Peaceful(option), &decided, &Limit::new(TIME_PER_CONFLICT))
                && let Some(fix) =
                    fixes.iter().find(|fix| fix.changes.iter().all(|change| self.input(change.option).is_none()))
            {
                self.infer(&fix.changes);
            }
        }
        let is_new = |option: &OptionId| {
            let [old, new] = [&before, self].map(|config| config.state.slots[id_of(*option)].setting());
            self.state.slots[id_of(*option)].given.source == Some(Source::Inferred) && old != new
        };
        self.options().iter().copied().filter(is_new).collect()
    }

    /// What the user has asked for and has got: the values in force, and the packages that are active.
    fn decided(&self) -> Vec<Goal> {
        let is_decided = |option: &&OptionId| matches!(self.origin(**option), Origin::Input | Origin::Fixed("package"));
        self.options().iter().filter(is_decided).map(|option| Goal::new(*option, self.value(*option).clone())).collect()
    }

    fn infer(&mut self, changes: &[Change]) {
        let given = |change: &Change| {
            let (id, slot) = (id_of(change.option), &self.state.slots[id_of(change.option)]);
            let setting = slot.setting().changed_to(self.model().entity(id).flavor, &change.to);
            (id, slot.given.clone().with(Source::Inferred, setting))
        };
        let givens: Vec<_> = changes.iter().map(given).collect();
        self.step(|state| state.give(givens));
    }

    /// Every conflict, as the option and what is wrong with it.
    pub fn complaints(&self) -> Vec<(OptionId, String)> {
        self.state.conflicts.iter().map(|conflict| (option_of(conflict.id), self.complaint(*conflict))).collect()
    }
}
