//! What a language provides, so that the solver can reason about its models.

use rustc_hash::FxHashSet;

use crate::model::{Condition, Goal, NodeId, OptionId, Reason, Test, Tri, Value};
use crate::solver::{Aim, Cases, Formula, Lit, Rule, Solvable, UnsafeSelect};

/// A model whose values are a function of the user's inputs.
pub trait Encodable: Solvable {
    /// As `fork`.
    fn duplicate(&self) -> Box<dyn Encodable>;
    /// An encoder for one formula, in which an unchanged input means the present one.
    /// `goals` are the newest inputs, and stay the newest; `mentioned` values must be expressible.
    fn encoder<'a>(&'a self, goals: &'a [Goal], mentioned: &'a [Goal]) -> Box<dyn Encoder + 'a>;

    /// The selects whose targets have dependencies, and which may therefore be unsafe.
    fn unsafe_selects(&self) -> Vec<UnsafeSelect> {
        Vec::new()
    }

    /// The members of a choice, beginning with the one that the model recommends most.
    fn members_by_preference(&self, _choice: OptionId) -> Vec<OptionId> {
        Vec::new()
    }

    /// Where the goals rest on one of several options that would do, given the options that have
    /// just come on for them. The others need not be within reach.
    fn needs(&self, _goals: &[OptionId], _turned_on: &FxHashSet<OptionId>) -> Vec<Need> {
        Vec::new()
    }
}

/// An option that must be selected, or that depends on any of several.
pub struct Need {
    pub option: OptionId,
    /// The one that meets the need now.
    pub taken: OptionId,
    /// All that could. A selected option that has a prompt is among its own.
    pub candidates: Vec<OptionId>,
}

/// Turns a model into clauses one option at a time, so that a question pays only for what it
/// touches.
pub trait Encoder {
    /// The option's values. On first use they are declared, but still free.
    fn cases(&mut self, formula: &mut Formula, option: OptionId) -> Cases;
    /// Ties the option's values to its input and to the values of other options.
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

    /// True when the condition may hold.
    fn condition(&mut self, formula: &mut Formula, condition: &Condition) -> Lit {
        match condition {
            Condition::Test(Test::Level(option, levels), _) => {
                let cases = self.cases(formula, *option);
                formula.or(levels.iter().map(|level| cases.is(&Value::Tri(level))))
            }
            Condition::Test(Test::Undefined(_, levels), _) if !levels.contains(Tri::N) => {
                Lit::FALSE
            }
            Condition::Test(..) => Lit::TRUE,
            Condition::All(parts) | Condition::Any(parts) => {
                let each: Vec<Lit> = parts.iter().map(|it| self.condition(formula, it)).collect();
                match condition {
                    Condition::All(_) => formula.and(each),
                    _ => formula.or(each),
                }
            }
        }
    }

    /// True when the aim is reached.
    fn aim(&mut self, formula: &mut Formula, aim: &Aim) -> Lit {
        match aim {
            Aim::Values(goals) | Aim::Required(goals, _) => {
                let mut each: Vec<_> = goals.iter().map(|goal| self.holds(formula, goal)).collect();
                for requirement in aim.requirements() {
                    each.push(self.condition(formula, &requirement.condition));
                }
                formula.and(each)
            }
            Aim::Visible(node) => self.visible(formula, *node),
            Aim::NoConflict(option) => !self.conflict(formula, *option),
            Aim::UnsafeSelect(select) => self.unsafe_select(formula, *select),
        }
    }

    /// Adds the clauses that keep these options out of conflict.
    fn forbid_conflicts(&mut self, formula: &mut Formula, options: &[OptionId]) {
        for option in options {
            let conflict = self.conflict(formula, *option);
            formula.clause(&[!conflict]);
        }
    }
}

/// One rule of the model, as a line of a proof.
pub struct Citation {
    pub reason: Reason,
    /// The options whose own rules carry the proof on.
    pub mentions: Vec<OptionId>,
    /// The options mentioned have this same rule, so one of them citing it is enough.
    pub is_mutual: bool,
}
