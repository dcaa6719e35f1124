//! Ground terms, and patterns: terms with variables, which match them.

use std::fmt;
use std::sync::Arc;

use crate::model::{Number, preorder, spell_number};
use crate::source::quoted;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Truth(bool),
    Number(Arc<Number>),
    Text(Arc<str>),
    Apply(Arc<str>, Arc<[Term]>),
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Variable(usize),
    /// Never an application.
    Constant(Term),
    Apply(Arc<str>, Vec<Pattern>),
}

/// The term that each variable stands for so far.
pub type Bindings = Vec<Option<Term>>;

impl Term {
    pub fn apply(constructor: &Arc<str>, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term::Apply(constructor.clone(), arguments.into_iter().collect())
    }

    pub fn constructor(&self) -> Option<&Arc<str>> {
        if let Term::Apply(constructor, _) = self {
            Some(constructor)
        } else {
            None
        }
    }

    pub fn arguments(&self) -> &[Term] {
        if let Term::Apply(_, arguments) = self {
            arguments
        } else {
            &[]
        }
    }

    /// Itself and all that is in it.
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        preorder(std::slice::from_ref(self), Term::arguments)
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Truth(truth) => write!(out, "{truth}"),
            Term::Number(number) => out.write_str(&spell_number(number)),
            Term::Text(text) => out.write_str(&quoted(text)),
            Term::Apply(constructor, arguments) => {
                write!(
                    out,
                    "{constructor}({})",
                    arguments
                        .iter()
                        .map(Term::to_string)
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
        }
    }
}

impl Pattern {
    pub fn constructor(&self) -> Option<&Arc<str>> {
        if let Pattern::Apply(constructor, _) = self {
            Some(constructor)
        } else {
            None
        }
    }

    pub fn arguments(&self) -> &[Pattern] {
        if let Pattern::Apply(_, arguments) = self {
            arguments
        } else {
            &[]
        }
    }

    pub fn variables(&self) -> Vec<usize> {
        match self {
            Pattern::Variable(variable) => vec![*variable],
            _ => self
                .arguments()
                .iter()
                .flat_map(Pattern::variables)
                .collect(),
        }
    }

    /// The pattern with its variables substituted. `None` while one of them is unbound.
    pub fn term(&self, bindings: &[Option<Term>]) -> Option<Term> {
        match self {
            Pattern::Variable(variable) => bindings.get(*variable)?.clone(),
            Pattern::Constant(term) => Some(term.clone()),
            Pattern::Apply(constructor, arguments) => Some(Term::Apply(
                constructor.clone(),
                arguments
                    .iter()
                    .map(|each| each.term(bindings))
                    .collect::<Option<_>>()?,
            )),
        }
    }

    /// Binds what is unbound. After a failure, some of those bindings may remain.
    pub fn matches(&self, term: &Term, bindings: &mut Bindings) -> bool {
        match self {
            Pattern::Variable(variable) => {
                bindings[*variable].get_or_insert_with(|| term.clone()) == term
            }
            Pattern::Constant(constant) => constant == term,
            Pattern::Apply(constructor, arguments) => {
                term.constructor() == Some(constructor)
                    && arguments
                        .iter()
                        .zip(term.arguments())
                        .all(|(pattern, term)| pattern.matches(term, bindings))
            }
        }
    }

    /// With `_` for what is unbound.
    pub fn spelled(&self, bindings: &Bindings) -> String {
        match (self, self.term(bindings)) {
            (_, Some(term)) => term.to_string(),
            (Pattern::Apply(constructor, arguments), _) => {
                format!(
                    "{constructor}({})",
                    arguments
                        .iter()
                        .map(|each| each.spelled(bindings))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            _ => "_".into(),
        }
    }
}
