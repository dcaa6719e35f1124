//! CaDiCaL, and the questions put to it: fixes, proofs, backbones and counts. It knows no language.
//!
//! `circuit` serves models that compute values from inputs (Kconfig, CDL, FORMULA), and
//! `constraints` those that only restrict them (feature models).

mod aim;
mod answers;
mod circuit;
mod cnf;
mod constraints;
mod formula;
mod harm;
mod lean;
mod packages;
mod sat;
mod traits;
mod vital;
mod weights;

pub use aim::{Aim, UnsafeSelect};
pub use answers::{Count, Existence, Findings, Fix, LintScope, Pick, Rank, Verdict};
#[cfg(test)]
pub use circuit::testing;
pub use circuit::{CircuitSolver, Citation, Encodable, Encoder, Need};
pub use cnf::Cnf;
pub use constraints::{Answer, Core, Oracle, Prover, correction_sets, count_solutions};
pub use formula::{Cases, Formula, InputVars, Rule, Sum};
pub use harm::{MAX_HARMLESS_LOSSES, is_feature};
pub use lean::{keeping_off, lean_form};
pub use packages::{Catalogue, Entry, PackageChange, Unloaded};
pub use sat::{Limit, Lit};
pub use traits::{Packages, Solvable, Solver, Undefined};
pub use vital::{Breakage, Vital, breakages};
pub use weights::{CHANGE_COST, Merit, Platform, Weigh, Weight, Weights, no_weights};

/// The most fixes that an answer lists.
pub const MAX_FIXES: usize = 3;
