//! Circuits to CNF, CaDiCaL, minimal fixes, proofs and backbones. It knows no language.
//!
//! The solver proposes, and evaluation confirms: no fix leaves this module without a replay on the
//! engine. An encoding may allow too much but never too little, so "impossible" is always true.

mod composition;
mod dimacs;
mod encoder;
mod fix;
mod formula;
mod lint;
mod proof;
mod replay;
mod sat;
mod search;
#[cfg(test)]
pub mod testing;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{Goal, NodeId, OptionId, Value};
pub use composition::{Catalogue, Composition, Entry, Pick};
pub use dimacs::dimacs;
pub use encoder::{Citation, Encoder, Hazard, Solvable, Undefined};
pub use fix::{Fix, Verdict};
pub use formula::{Cases, Formula, Knob, Rule};
pub use lint::{dead_options, lint};
pub use sat::{Limit, Lit};

/// What a question wants to bring about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    Values(Vec<Goal>),
    Visible(NodeId),
    /// The option is not in conflict.
    Peaceful(OptionId),
    Hazard(Hazard),
}

/// What it costs, beyond the usual `CHANGE_COST`, to change an option.
pub type Surcharge = Arc<dyn Fn(&dyn crate::model::Engine, OptionId) -> u32 + Send + Sync>;

pub const CHANGE_COST: u32 = 10;

/// Answers questions about one configuration.
pub struct Solver {
    /// The encoder reads this copy while fixes are replayed on the other.
    frozen: Box<dyn Solvable>,
    scratch: Box<dyn Solvable>,
    surcharge: Surcharge,
    /// Options proved to have one value in every configuration.
    constants: FxHashMap<OptionId, Value>,
}

impl Aim {
    pub fn value(option: OptionId, value: Value) -> Aim {
        Aim::Values(vec![Goal::new(option, value)])
    }

    pub fn goals(&self) -> &[Goal] {
        if let Aim::Values(goals) = self { goals } else { &[] }
    }

    pub fn holds(&self, engine: &dyn Solvable) -> bool {
        match self {
            Aim::Values(goals) => goals.iter().all(|goal| engine.holds(goal)),
            Aim::Visible(node) => engine.is_visible(*node),
            Aim::Peaceful(option) => !engine.conflicts().contains(option),
            Aim::Hazard(hazard) => engine.is_hazard_real(*hazard),
        }
    }

    fn literal(&self, encoder: &mut dyn Encoder, formula: &mut Formula) -> Lit {
        match self {
            Aim::Values(goals) => {
                let each: Vec<Lit> = goals.iter().map(|goal| encoder.holds(formula, goal)).collect();
                formula.and(each)
            }
            Aim::Visible(node) => encoder.visible(formula, *node),
            Aim::Peaceful(option) => !encoder.conflict(formula, *option),
            Aim::Hazard(hazard) => encoder.hazard(formula, *hazard),
        }
    }
}

impl Solver {
    pub fn new(engine: &dyn Solvable, surcharge: Surcharge) -> Solver {
        Solver { frozen: engine.fork(), scratch: engine.fork(), surcharge, constants: FxHashMap::default() }
    }

    pub fn engine(&self) -> &dyn Solvable {
        &*self.scratch
    }
}
