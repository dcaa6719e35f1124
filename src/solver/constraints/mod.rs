//! Reasoning for models that only restrict values: what some decisions force, why, which of them to
//! drop, and how many solutions are left. All of it works on literals.

mod count;
mod elimination;
mod oracle;
mod propagator;
mod prover;
mod pseudo_boolean;
mod repair;
mod sum;
mod threshold;

pub use count::count_solutions;
pub use oracle::{Answer, Oracle};
pub use prover::{Prover, fewest_to_drop};
pub use pseudo_boolean::PseudoBoolean;
pub use sum::Sum;
