//! The solver for models whose values are a function of the user's inputs, and so a circuit.
//!
//! The solver proposes, and evaluation confirms: no fix leaves this module without a replay on the
//! engine. An encoding may allow too much but never too little, so "impossible" is always true.
//!
//! From the bottom up: `encoder` is what a language provides; `problem` grows one question's
//! formula; `objective` and `search` minimise over it; `polish` and `fix` make fixes of the
//! solutions, and `appraisal` one of given settings; `picks` takes the option that serves, where
//! several would do; `proof` explains why there is no fix; `solver` and `lint` answer the questions.

mod appraisal;
mod dimacs;
mod encoder;
mod fix;
mod lint;
mod objective;
mod picks;
mod polish;
mod problem;
mod proof;
mod replay;
mod search;
mod solver;
#[cfg(test)]
pub mod testing;

pub use encoder::{Citation, Encodable, Encoder, Need};
pub use solver::CircuitSolver;

use super::{Aim, Findings, Fix, Limit, LintScope, Solvable, Solver, Verdict};
use crate::model::{Goal, OptionId, Reason};

impl Solver for CircuitSolver {
    fn engine(&self) -> &dyn Solvable {
        &*self.scratch
    }

    fn fix(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        self.serving_fixes(aim, keeps, true, limit)
    }

    fn best_fix(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        self.serving_fixes(aim, keeps, false, limit)
    }

    fn status(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        match self.witness(aim, keeps, limit) {
            Ok(_) => Verdict::Fixable(Vec::new()),
            Err(failure) => self.refusal(aim, failure, limit),
        }
    }

    fn appraise(&mut self, aim: &Aim, keeps: &[Goal], settings: &[Goal]) -> Option<Fix> {
        self.fix_from(aim, keeps, settings)
    }

    fn refute(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Vec<Reason> {
        proof::refute(self, aim, keeps, limit)
    }

    fn lint(&self) -> Findings {
        self.lint_within(LintScope::ALL)
    }

    fn lint_within(&self, scope: LintScope) -> Findings {
        lint::lint(&*self.scratch, scope)
    }

    fn dead_options(&self) -> Vec<OptionId> {
        lint::dead_options(&*self.scratch)
    }

    fn dimacs(&self) -> String {
        dimacs::dimacs(&*self.scratch)
    }
}
