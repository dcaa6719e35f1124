//! The way back through the states of a configuration.
//!
//! A step changes few of a large model's items, so it keeps only what those were before.

use std::sync::Arc;

use super::state::{State, Status};
use crate::model::{OptionId, Value};

#[derive(Default)]
pub struct History {
    steps: Vec<Step>,
}

struct Step {
    /// The state before the step, without its values and statuses.
    before: State,
    /// What each item was before it changed, in the order of the changes.
    replaced: Vec<(OptionId, Value, Status)>,
}

impl History {
    pub fn begin_step(&mut self, present: &State) {
        self.steps.push(Step {
            before: present.with_items(Vec::new(), Vec::new()),
            replaced: Vec::new(),
        });
    }

    /// Makes the move from one state to the other a part of the newest step.
    pub fn record(&mut self, old: &State, new: &State) {
        let Some(step) = self.steps.last_mut() else {
            return;
        };
        for (index, (value, status)) in old.values.iter().zip(&old.statuses).enumerate() {
            if *value != new.values[index] || *status != new.statuses[index] {
                let item = (OptionId(index as u32), value.clone(), *status);
                step.replaced.push(item);
            }
        }
        step.replaced.shrink_to_fit();
    }

    /// The state before the newest step, which is forgotten.
    pub fn pop(&mut self, present: &State) -> Option<Arc<State>> {
        let Step { before, replaced } = self.steps.pop()?;
        let mut state = before.with_items(present.values.clone(), present.statuses.clone());
        for (option, value, status) in replaced.into_iter().rev() {
            state.set(option, &value, status);
        }
        Some(Arc::new(state))
    }
}
