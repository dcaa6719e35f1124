//! CaDiCaL, and the questions put to it: fixes, proofs, backbones and counts. It knows no language.
//!
//! `circuit` serves models that compute values from inputs, and `constraints` those that only
//! restrict them.

mod answers;
mod circuit;
mod cnf;
mod constraints;
mod formula;
mod packages;
mod sat;

use std::sync::Arc;

use crate::model::{Engine, Goal, NodeId, OptionId, Reason, Value};
use crate::source::Place;
pub use answers::{Count, Existence, Findings, Fix, Verdict};
#[cfg(test)]
pub use circuit::testing;
pub use circuit::{CircuitSolver, Citation, Encodable, Encoder, UnsafeSelect};
pub use cnf::Cnf;
pub use constraints::{Answer, Oracle, Prover, Sum, count_solutions, fewest_to_drop};
pub use formula::{Cases, Formula, InputVars, Rule};
pub use packages::{Catalogue, Entry, PackageChange, Packages};
pub use sat::{Limit, Lit};

pub trait Solvable: Engine {
    /// An independent copy of the configuration, sharing the model.
    fn fork(&self) -> Box<dyn Solvable>;
    /// A solver with its own copy of the configuration.
    fn solver(&self, weights: Weights) -> Box<dyn Solver>;

    fn is_select_unsafe(&self, _: UnsafeSelect) -> bool {
        false
    }

    fn undefined(&self) -> Vec<Undefined> {
        Vec::new()
    }

    /// Whether a configuration with a conflict is of no use. A value that cannot be had without a
    /// new one is then impossible, and not just worth a warning.
    fn forbids_conflicts(&self) -> bool {
        false
    }

    fn packages(&self) -> Option<&dyn Packages> {
        None
    }
}

/// Answers questions about one configuration.
pub trait Solver: Send {
    fn engine(&self) -> &dyn Solvable;
    /// The best fixes that reach the aim and leave `keeps` as they are.
    fn fix(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict;
    /// As `fix`, but content with knowing that there is one: the list of fixes stays empty.
    fn status(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict;
    /// The reasons for which no configuration has the aim together with `keeps`.
    /// Empty if that cannot be shown in time.
    fn refute(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Vec<Reason>;
    fn lint(&self) -> Findings;
    /// The options that are off in every configuration.
    fn dead_options(&self) -> Vec<OptionId>;
    fn dimacs(&self) -> String;

    /// The configurations that agree with the inputs, in a language where that can be exact.
    /// With `switches_only`, those that differ only in other values count once.
    fn count(&self, _switches_only: bool, _: &Limit) -> Option<Count> {
        None
    }
}

/// What a question wants to bring about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    Values(Vec<Goal>),
    Visible(NodeId),
    /// The option is not in conflict.
    NoConflict(OptionId),
    UnsafeSelect(UnsafeSelect),
}

/// What it costs, beyond the usual `CHANGE_COST`, to change an option.
pub type Weights = Arc<dyn Fn(&dyn Engine, OptionId) -> u32 + Send + Sync>;

/// A name that the model uses but never defines.
pub struct Undefined {
    pub name: String,
    pub first_use: Place,
}

pub const CHANGE_COST: u32 = 10;
pub const MAX_FIXES: usize = 3;

pub fn no_weights() -> Weights {
    Arc::new(|_, _| 0)
}

impl Aim {
    pub fn value(option: OptionId, value: Value) -> Aim {
        Aim::Values(vec![Goal::new(option, value)])
    }

    pub fn goals(&self) -> &[Goal] {
        if let Aim::Values(goals) = self {
            goals
        } else {
            &[]
        }
    }

    pub fn holds(&self, engine: &dyn Solvable) -> bool {
        match self {
            Aim::Values(goals) => goals.iter().all(|goal| engine.holds(goal)),
            Aim::Visible(node) => engine.is_visible(*node),
            Aim::NoConflict(option) => !engine.conflicts().contains(option),
            Aim::UnsafeSelect(unsafe_select) => engine.is_select_unsafe(*unsafe_select),
        }
    }
}
