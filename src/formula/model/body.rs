//! The body of a rule or a query, as a join plan: steps in an order in which each can run.

use crate::formula::term::Pattern;
use crate::source::{Location, Span};

pub struct Body {
    pub steps: Vec<Step>,
    /// Each must have no match. It has one `Step::Match`.
    pub negations: Vec<Vec<Step>>,
    /// The name of each variable; empty for one that the text does not name.
    pub variables: Vec<String>,
    /// The whole rule or query.
    pub statement: Location,
    /// The body alone.
    pub span: Span,
}

#[derive(Clone)]
pub enum Step {
    /// Finds a fact, and binds the variable to the whole of it.
    Match(usize, Pattern),
    /// The left side is ground when this runs, and so is the right unless the sign is `=`.
    Compare(&'static str, [Pattern; 2]),
}

impl Step {
    pub fn atom(&self) -> Option<(usize, &Pattern)> {
        if let Step::Match(whole, pattern) = self {
            Some((*whole, pattern))
        } else {
            None
        }
    }

    pub fn variables(&self) -> Vec<usize> {
        match self {
            Step::Match(whole, pattern) => [vec![*whole], pattern.variables()].concat(),
            Step::Compare(_, sides) => sides.iter().flat_map(Pattern::variables).collect(),
        }
    }
}

impl Body {
    /// The positive ones, and then the negated ones.
    pub fn atoms(&self) -> impl Iterator<Item = &Pattern> {
        self.steps
            .iter()
            .chain(self.negations.iter().flatten())
            .filter_map(|step| Some(step.atom()?.1))
    }
}
