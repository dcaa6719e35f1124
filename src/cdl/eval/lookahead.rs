//! What setting a value would break, found by trying it on a copy of the state.
//!
//! CDL lets any value be set, and reports a conflict. yconfig calls a value locked if it would
//! bring a conflict to an entity that has none.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::conflict::Conflict;
use super::state::State;
use crate::cdl::model::{id_of, option_of};
use crate::cdl::syntax::entity::{Flavor, Id};
use crate::model::{Goal, Value};

/// A cache for one state. Its owner replaces it whenever that state changes.
#[derive(Default)]
pub struct Lookahead {
    spare: RefCell<Option<State>>,
    broken: RefCell<FxHashMap<Goal, Vec<Conflict>>>,
}

impl Lookahead {
    /// Calls `look` on the state as it would be with the value set.
    pub fn after<T>(&self, state: &State, goal: &Goal, look: impl FnOnce(&State) -> T) -> T {
        let mut copy = self.spare.take().unwrap_or_else(|| state.fork());
        copy.edit(&[goal.into()]);
        let result = look(&copy);
        copy.rewind(0);
        self.spare.replace(Some(copy));
        result
    }

    pub fn broken_by(&self, state: &State, goal: &Goal) -> Vec<Conflict> {
        if let Some(known) = self.broken.borrow().get(goal) {
            return known.clone();
        }
        let is_new = |new: &Conflict| state.conflicts.iter().all(|old| old.id != new.id);
        let broken: Vec<Conflict> = self.after(state, goal, |after| {
            after.conflicts.iter().copied().filter(is_new).collect()
        });
        self.broken
            .borrow_mut()
            .insert(goal.clone(), broken.clone());
        broken
    }

    /// Whether the value holds, or can be set with no other change and no new conflict.
    pub fn allows(&self, state: &State, goal: &Goal) -> bool {
        let id = id_of(goal.option);
        let (entity, slot) = (state.model.entity(id), &state.slots[id]);
        let fits = match &goal.value {
            Value::Text(_) => entity.flavor.has_data(),
            &Value::N => entity.flavor.has_switch(),
            value => entity.flavor == Flavor::Bool && *value == Value::Y,
        };
        let is_open = entity.is_settable() && slot.is_active;
        *slot.value() == goal.value || (fits && is_open && self.broken_by(state, goal).is_empty())
    }

    /// Data counts as changeable without a search for a value that breaks nothing.
    pub fn is_changeable(&self, state: &State, id: Id) -> bool {
        let (entity, slot) = (state.model.entity(id), &state.slots[id]);
        if entity.flavor != Flavor::Bool {
            return entity.is_settable() && slot.is_active;
        }
        let other = Value::Tri(!slot.value().tri());
        self.allows(state, &Goal::new(option_of(id), other))
    }
}
