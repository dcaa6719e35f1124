//! Settling conflicts without the user: by inference, and by the solver where that gives up.
//!
//! Nobody is asked, so neither may change a user value, and the solver makes no drastic change.

use std::time::Duration;

use super::config::Config;
use super::weights::weights;
use crate::cdl::eval::Source;
use crate::cdl::infer::{LoadOrder, conflicts_by_age, infer};
use crate::cdl::model::id_of;
use crate::model::{Change, Evaluation, Goal, OptionId, Origin, Schema};
use crate::solver::{Aim, Limit, Solvable};

const TIME_PER_CONFLICT: Duration = Duration::from_secs(5);

impl Config {
    /// Returns the options that were given a new inferred value.
    /// `earlier` is the configuration that this one was made from, if any.
    pub fn resolve(&mut self, earlier: Option<&Config>, order: LoadOrder) -> Vec<OptionId> {
        if self.state.conflicts.is_empty() {
            return Vec::new();
        }
        let before = self.state.fork();
        let conflicts = conflicts_by_age(&self.state, earlier.map(|config| &config.state), order);
        self.step(|state| infer(state, conflicts));
        for option in self.conflicts() {
            self.settle_by_solver(option);
        }
        let is_new = |option: &OptionId| {
            let (old, new) = (
                &before.slots[id_of(*option)],
                &self.state.slots[id_of(*option)],
            );
            new.overrides.source == Some(Source::Inferred) && old.setting() != new.setting()
        };
        self.options().iter().copied().filter(is_new).collect()
    }

    fn settle_by_solver(&mut self, option: OptionId) {
        let (aim, limit) = (Aim::NoConflict(option), Limit::new(TIME_PER_CONFLICT));
        let verdict = self.solver(weights()).fix(&aim, &self.asked_for(), &limit);
        for fix in verdict.fixes() {
            let overrides_user = fix
                .changes
                .iter()
                .any(|each| self.input(each.option).is_some());
            if !fix.is_drastic() && !overrides_user && self.infer_values(&fix.changes) {
                return;
            }
        }
    }

    /// What the user has asked for and has got: the values in force, and the active packages.
    fn asked_for(&self) -> Vec<Goal> {
        let mut goals = Vec::new();
        for option in self.options().iter().copied() {
            if matches!(self.origin(option), Origin::Input | Origin::Part) {
                goals.push(self.present(option));
            }
        }
        goals
    }

    /// Returns whether the changes are kept.
    fn infer_values(&mut self, changes: &[Change]) -> bool {
        let mut assignments = Vec::new();
        for change in changes {
            let id = id_of(change.option);
            let slot = &self.state.slots[id];
            let setting = slot
                .setting()
                .changed_to(self.model().entity(id).flavor, &change.to);
            assignments.push((id, slot.overrides.clone().with(Source::Inferred, setting)));
        }
        let before = self.state.conflicts.clone();
        self.step(|state| state.assign(assignments));
        // The solver puts up with anything in an option that is in conflict already, but moving a
        // conflict there settles nothing.
        let is_kept = self.state.conflicts.is_subset(&before);
        if !is_kept {
            self.undo();
        }
        is_kept
    }
}
