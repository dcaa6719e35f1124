//! Reasoning for models that only restrict values: what some decisions force, why, which of them to
//! drop, and how many solutions are left. All of it works on literals.
//!
//! A formula may approximate. A solution is *offered* if it has `Lit::OFFERED_ONLY`, and then it is
//! a true one. So "yes" needs an offered solution, and "no" needs there to be no solution at all.

mod correction;
mod count;
mod elimination;
mod lazy;
mod oracle;
mod propagator;
mod prover;
mod repair;
mod simplify;

pub use correction::correction_sets;
pub use count::count_solutions;
pub use oracle::{Answer, Oracle};
pub use prover::{Core, Prover};

#[cfg(test)]
mod tests;
