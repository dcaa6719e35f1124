//! What a language provides, so that the solver can reason about its models.

use rustc_hash::FxHashSet;

use crate::model::{Goal, NodeId, OptionId, Reason};
use crate::solver::{Cases, Formula, Lit, Rule, Solvable};
use crate::source::Place;

/// A model whose values are a function of the user's inputs.
pub trait Encodable: Solvable {
    /// As `fork`.
    fn duplicate(&self) -> Box<dyn Encodable>;
    /// An encoder for one formula, in which an unchanged knob means the present input.
    /// `goals` are the newest inputs, and stay the newest; `mentioned` values must be expressible.
    fn encoder<'a>(&'a self, goals: &'a [Goal], mentioned: &'a [Goal]) -> Box<dyn Encoder + 'a>;

    fn unsafe_selects(&self) -> Vec<UnsafeSelect> {
        Vec::new()
    }
}

/// Turns a model into clauses, one option at a time, so that a question pays only for what it touches.
pub trait Encoder {
    /// The option's values. On first use they are declared, but still free.
    fn cases(&mut self, formula: &mut Formula, option: OptionId) -> Cases;
    /// Ties the option's values to its knob and to the values of other options.
    fn define(&mut self, formula: &mut Formula, option: OptionId);
    fn visible(&mut self, formula: &mut Formula, node: NodeId) -> Lit;
    /// True when the option is among the engine's conflicts.
    fn conflict(&mut self, formula: &mut Formula, option: OptionId) -> Lit;
    /// Those of the `rules` that are about the option, in words.
    fn cite(&self, option: OptionId, rules: &FxHashSet<Rule>) -> Vec<Citation>;
    fn cite_visibility(&self, node: NodeId, rules: &FxHashSet<Rule>) -> Vec<Citation>;

    fn unsafe_select(&mut self, _: &mut Formula, _: UnsafeSelect) -> Lit {
        Lit::FALSE
    }

    fn holds(&mut self, formula: &mut Formula, goal: &Goal) -> Lit {
        self.cases(formula, goal.option).is(&goal.value)
    }
}

pub struct Citation {
    pub reason: Reason,
    /// The options whose own rules carry the proof on.
    pub mentions: Vec<OptionId>,
    /// The options mentioned have this same rule, so one of them citing it is enough.
    pub is_mutual: bool,
}

/// A rule by which one option may force another into a conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UnsafeSelect {
    pub source: OptionId,
    pub target: OptionId,
    pub place: Place,
}
