//! The solving that a configuration hands to its worker, so that the screen never waits for it.
//!
//! The configuration asks for what it lacks, goes on with a stand-in, and takes the result in when
//! it comes. A change of state cancels all that was asked before.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::state::State;
use crate::model::{Goal, OptionId, Reason, Value};

#[derive(Clone, PartialEq)]
pub enum Task {
    /// The state that these inputs lead to.
    State(Vec<Goal>),
    Allowed(Goal),
    Proof(Vec<Goal>),
    Range(OptionId),
    Product,
}

pub enum Outcome {
    State(Arc<State>),
    /// What a task has added to the cache of the present state.
    Cached(Cache),
}

/// What has been worked out on demand for the present state.
#[derive(Default)]
pub struct Cache {
    pub allowed: FxHashMap<Goal, bool>,
    pub proofs: FxHashMap<Vec<Goal>, Vec<Reason>>,
    pub ranges: FxHashMap<OptionId, Option<(Value, Value)>>,
    pub product: Option<Option<Vec<Goal>>>,
}
