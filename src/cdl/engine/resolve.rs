//! Settling conflicts without the user: by inference, and by the solver where that gives up.

use std::time::Duration;

use crate::cdl::Config;
use crate::cdl::engine::weights::weights;
use crate::cdl::eval::overrides::{Setting, Source};
use crate::cdl::eval::state::Conflict;
use crate::cdl::infer::order::{Changed, Ripple};
use crate::cdl::infer::search as infer;
use crate::cdl::model::loaded::{id_of, option_of};
use crate::cdl::syntax::entity::Id;
use crate::model::{Change, Evaluation, Goal, OptionId, Origin, Schema};
use crate::solver::{Aim, Limit, Solvable};

const TIME_PER_CONFLICT: Duration = Duration::from_secs(5);

/// How new packages came in, which bears on the order of their conflicts.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    Together,
    OneByOne,
}

impl Config {
    /// Returns the options that were given a new inferred value.
    /// `earlier` is the configuration that this one was made from, if any.
    pub fn resolve(&mut self, earlier: Option<&Config>, arrival: Arrival) -> Vec<OptionId> {
        let (before, conflicts) = (self.copy(), self.conflicts_by_age(earlier, arrival));
        self.step(|state| infer::resolve(state, conflicts));
        for option in self.conflicts() {
            let decided = self.decided();
            let mut solver = self.solver(weights());
            let verdict = solver.fix(
                &Aim::NoConflict(option),
                &decided,
                &Limit::new(TIME_PER_CONFLICT),
            );
            // Nobody is asked here, so the startup type and its like are never changed.
            for fix in verdict.fixes().iter().filter(|fix| !fix.is_drastic()) {
                if fix
                    .changes
                    .iter()
                    .all(|change| self.input(change.option).is_none())
                    && self.infer(&fix.changes)
                {
                    break;
                }
            }
        }
        let is_new = |option: &OptionId| {
            let [old, new] =
                [&before, self].map(|config| config.state.slots[id_of(*option)].setting());
            self.state.slots[id_of(*option)].given.source == Some(Source::Inferred) && old != new
        };
        self.options().iter().copied().filter(is_new).collect()
    }

    fn conflicts_by_age(&self, earlier: Option<&Config>, arrival: Arrival) -> Vec<Conflict> {
        let (model, slots) = (self.model(), &self.state.slots);
        let then = |id: Id| {
            earlier
                .and_then(|earlier| Some((earlier, earlier.model().find(&model.entity(id).name)?)))
        };
        let slot_then = |id: Id| then(id).map(|(earlier, id)| &earlier.state.slots[id]);
        let is_set = |id: &Id| {
            let blank = Setting::blank(model.entity(*id).flavor);
            *slots[*id].setting() != *slot_then(*id).map_or(&blank, |slot| slot.setting())
        };
        let is_switched =
            |id: &Id| slots[*id].is_active != slot_then(*id).is_some_and(|slot| slot.is_active);
        let changed = Changed {
            settings: (0..slots.len()).filter(is_set).collect(),
            activity: (0..slots.len()).filter(is_switched).collect(),
        };
        let is_old = |conflict: &Conflict| {
            then(conflict.id).is_some_and(|(earlier, id)| {
                earlier
                    .state
                    .conflicts
                    .contains(&Conflict { id, ..*conflict })
            })
        };
        let new = self
            .state
            .conflicts
            .iter()
            .copied()
            .filter(|conflict| !is_old(conflict))
            .collect();
        let mut ripple = Ripple::new(&self.state, changed, new);
        for (index, package) in model.definitions.packages.iter().enumerate() {
            if then(package.entities.start).is_none() {
                ripple.load(index);
            }
            if arrival == Arrival::OneByOne {
                ripple.spread();
            }
        }
        (0..slots.len())
            .filter(|id| slots[*id].given.source.is_some())
            .for_each(|id| ripple.set(id));
        let old = earlier.iter().flat_map(|earlier| {
            let moved = |conflict: Conflict| {
                Some(Conflict {
                    id: model.find(&earlier.model().entity(conflict.id).name)?,
                    ..conflict
                })
            };
            earlier
                .conflicts_by_age(None, Arrival::Together)
                .into_iter()
                .filter_map(moved)
        });
        old.filter(|conflict| self.state.conflicts.contains(conflict))
            .chain(ripple.finish())
            .collect()
    }

    /// What the user has asked for and has got: the values in force, and the packages that are active.
    fn decided(&self) -> Vec<Goal> {
        let is_decided =
            |option: &&OptionId| matches!(self.origin(**option), Origin::Input | Origin::Part);
        self.options()
            .iter()
            .filter(is_decided)
            .map(|option| self.present(*option))
            .collect()
    }

    /// Returns whether the changes are kept.
    fn infer(&mut self, changes: &[Change]) -> bool {
        let given = |change: &Change| {
            let (id, slot) = (
                id_of(change.option),
                &self.state.slots[id_of(change.option)],
            );
            let setting = slot
                .setting()
                .changed_to(self.model().entity(id).flavor, &change.to);
            (id, slot.given.clone().with(Source::Inferred, setting))
        };
        let givens: Vec<_> = changes.iter().map(given).collect();
        let before = self.state.conflicts.clone();
        self.step(|state| state.give(givens));
        // The solver puts up with anything in an option that is in conflict already, but moving a conflict settles nothing.
        let is_kept = self.state.conflicts.is_subset(&before);
        if !is_kept {
            self.undo();
        }
        is_kept
    }

    /// Every conflict, as the option and what is wrong with it.
    pub fn complaints(&self) -> Vec<(OptionId, String)> {
        self.state
            .conflicts
            .iter()
            .map(|conflict| (option_of(conflict.id), self.complaint(*conflict)))
            .collect()
    }
}
