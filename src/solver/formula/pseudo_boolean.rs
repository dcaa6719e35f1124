//! A pseudo-Boolean constraint: a weighted sum of literals, compared with zero.

use num_traits::Signed;

use super::sum::Sum;
use crate::solver::{Formula, Lit};

/// A gate without clauses, which holds just when the sum is at least zero.
#[derive(Clone)]
pub struct PseudoBoolean {
    pub gate: Lit,
    pub sum: Sum,
}

impl PseudoBoolean {
    /// Whether the assignment gives the gate the value that the sum does.
    pub fn is_satisfied(&self, is_true: impl Fn(Lit) -> bool) -> bool {
        is_true(self.gate) != self.sum.value(is_true).is_negative()
    }

    /// Ties the gate to the sum by adders, while the condition holds.
    pub fn expand(&self, formula: &mut Formula, condition: Lit) {
        let holds = self.sum.by_adders(formula);
        formula.clause(&[!condition, !self.gate, holds]);
        formula.clause(&[!condition, self.gate, !holds]);
    }
}
