//! The solver for models whose values are a function of the user's inputs, and so a circuit.
//!
//! The solver proposes, and evaluation confirms: no fix leaves this module without a replay on the
//! engine. An encoding may allow too much but never too little, so "impossible" is always true.

mod dimacs;
mod encoder;
mod fix;
mod lint;
mod proof;
mod replay;
mod search;
#[cfg(test)]
pub mod testing;

use rustc_hash::FxHashMap;

use super::{Aim, Findings, Formula, Limit, Lit, Solvable, Solver, Verdict, Weights};
use crate::model::{Goal, OptionId, Reason, Value};
pub use encoder::{Citation, Encodable, Encoder, UnsafeSelect};

pub struct CircuitSolver {
    /// The encoder reads this copy while fixes are replayed on the other.
    frozen: Box<dyn Encodable>,
    scratch: Box<dyn Encodable>,
    weights: Weights,
    /// Options proved to have one value in every configuration.
    constants: FxHashMap<OptionId, Value>,
}

impl CircuitSolver {
    pub fn new(engine: &dyn Encodable, weights: Weights) -> CircuitSolver {
        let (frozen, scratch) = (engine.duplicate(), engine.duplicate());
        CircuitSolver {
            frozen,
            scratch,
            weights,
            constants: FxHashMap::default(),
        }
    }
}

impl Solver for CircuitSolver {
    fn engine(&self) -> &dyn Solvable {
        &*self.scratch
    }

    fn fix(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        self.best_fixes(aim, keeps, limit)
    }

    fn status(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        self.any_fix(aim, keeps, limit)
    }

    fn refute(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Vec<Reason> {
        self.proof(aim, keeps, limit)
    }

    fn lint(&self) -> Findings {
        lint::lint(&*self.scratch)
    }

    fn dead_options(&self) -> Vec<OptionId> {
        CircuitSolver::new(&*self.scratch, super::no_weights())
            .backbone(&[true])
            .dead
    }

    fn dimacs(&self) -> String {
        dimacs::dimacs(&*self.scratch)
    }
}

impl Aim {
    fn literal(&self, encoder: &mut dyn Encoder, formula: &mut Formula) -> Lit {
        match self {
            Aim::Values(goals) => {
                let each: Vec<Lit> = goals
                    .iter()
                    .map(|goal| encoder.holds(formula, goal))
                    .collect();
                formula.and(each)
            }
            Aim::Visible(node) => encoder.visible(formula, *node),
            Aim::NoConflict(option) => !encoder.conflict(formula, *option),
            Aim::UnsafeSelect(unsafe_select) => encoder.unsafe_select(formula, *unsafe_select),
        }
    }
}
