//! What only some languages can do. Callers ask for the capability, never for the language.

use crate::model::{Goal, OptionId};
use crate::source::Result;

/// Partial configuration, as in feature models. An input is a decision, and every option that does
/// not follow from the decisions has the value `Value::Open`. Nothing overrules a decision: one
/// that clashes with the earlier ones does not take effect.
pub trait Decisions {
    /// A value for every option that agrees with the decisions, if one can be found.
    fn completion(&self) -> Option<Vec<Goal>>;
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
