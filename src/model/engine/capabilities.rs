//! What only some languages can do. Callers ask for the capability, never for the language.

use crate::model::{Change, Goal, OptionId};
use crate::source::{Result, Waker};

/// Partial configuration, as in feature models. An input is a decision, and every option that does
/// not follow from the decisions has the value `Value::Open`. Nothing overrules a decision: one
/// that clashes with the earlier ones does not take effect.
pub trait Decisions {
    /// A value for every option that agrees with the decisions, if one can be found.
    fn completion(&self) -> Option<Vec<Goal>>;
    /// Whether `completion`, and so saving, would not wait for the solver. If not, work on it begins.
    fn has_completion_ready(&self) -> bool;

    /// From now on, no edit and no question waits for the solver. A decision shows at once, and is
    /// *provisional* until `take_news` brings what it forces.
    fn solve_in_background(&mut self, waker: &Waker);
    /// Takes in what the solver has found. Call it when the waker has been called.
    fn take_news(&mut self) -> Option<SolverNews>;
    fn is_provisional(&self) -> bool;
    /// Whether there is news to take, or the waker will be called.
    fn is_solving(&self) -> bool;
}

pub enum SolverNews {
    /// The decisions are no longer provisional.
    Settled {
        /// All that has changed since they last were not.
        changes: Vec<Change>,
        /// Those that turned out to clash with earlier ones.
        refused: Vec<Goal>,
    },
    /// The completion is ready.
    Completion,
}

/// An open set of options, as in FORMULA: the user can write new facts, and each is a switch.
pub trait Facts {
    /// Whether the text is meant as a fact, well formed or not, rather than as a name to look up.
    fn looks_like_fact(&self, text: &str) -> bool;
    /// A fact to show beside the field in which one is typed.
    fn example(&self) -> Option<String>;
    /// The option that is on when the facts break no rule.
    fn conformance(&self) -> Option<OptionId>;
    /// Adds the fact as an option that is off. Every `OptionId` stays valid, but no `NodeId` does.
    fn add_fact(&mut self, text: &str) -> Result<OptionId>;
}
