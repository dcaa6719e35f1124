//! A checked domain: its constructors, its rules and its queries.
//!
//! Each rule comes after all those that can derive a fact which it reads, so one pass evaluates it.

use std::sync::Arc;

use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::body::Body;
use crate::formula::syntax::{Composition, Constructor, Expression};
use crate::formula::term::{Pattern, Term};
use crate::model::{counted, unknown_name};
use crate::source::{Diagnostic, Location, Place, Result, Sources};

pub const BASIC_TYPES: [&str; 7] = [
    "Any", "Basic", "String", "Integer", "Natural", "Real", "Boolean",
];

#[derive(Default)]
pub struct Domain {
    pub name: String,
    pub place: Place,
    pub sources: Sources,
    pub constructors: Vec<Constructor>,
    pub(super) by_name: FxHashMap<Arc<str>, usize>,
    pub rules: Vec<Rule>,
    pub queries: Vec<Query>,
    /// Each query after those that it is composed of.
    pub query_order: Vec<usize>,
}

pub struct Rule {
    pub head: Pattern,
    pub body: Body,
}

/// It holds if any of its definitions does.
pub struct Query {
    pub name: String,
    pub bodies: Vec<Body>,
    pub compositions: Vec<Composition<usize>>,
    pub location: Location,
}

impl Domain {
    /// The index of the query that says whether a model belongs to the domain.
    pub fn conforms(&self) -> Option<usize> {
        self.queries
            .iter()
            .position(|query| query.name == "conforms")
    }

    pub fn constructor(&self, name: &str) -> Result<&Constructor> {
        let unknown = || {
            unknown_name(
                "constructor",
                name,
                self.constructors
                    .iter()
                    .map(|constructor| &*constructor.name),
            )
        };
        self.by_name
            .get(name)
            .map(|index| &self.constructors[*index])
            .ok_or_else(unknown)
    }

    /// The constructor, if it takes that many arguments.
    pub fn applied(&self, name: &str, count: usize) -> Result<&Constructor> {
        match self.constructor(name)? {
            constructor if constructor.fields.len() == count => Ok(constructor),
            constructor => Err(Diagnostic::error(format!(
                "{name} takes {}, not {count}",
                counted(constructor.fields.len(), "argument")
            ))),
        }
    }

    /// A term that a model may hold. The error has no place yet.
    pub fn fact(&self, expression: &Expression) -> Result<Term> {
        match self.ground(expression)? {
            fact @ Term::Apply(..) => Ok(fact),
            basic => Err(Diagnostic::error(format!(
                "{basic} cannot stand alone; a fact applies a constructor"
            ))),
        }
    }

    fn ground(&self, expression: &Expression) -> Result<Term> {
        let (name, arguments) = match expression {
            Expression::Constant(term) => return Ok(term.clone()),
            Expression::Path(name, _) => {
                return Err(Diagnostic::error(format!(
                    "a fact cannot hold the variable {name}; a string needs quotes"
                )));
            }
            Expression::Apply(name, arguments) => (name, arguments),
        };
        let constructor = self.applied(name, arguments.len())?;
        let arguments = arguments
            .iter()
            .map(|argument| self.ground(argument))
            .collect::<Result<Vec<_>>>()?;
        match arguments
            .iter()
            .zip(&constructor.fields)
            .find(|(argument, (_, type_name))| !fits(argument, type_name))
        {
            Some((argument, (_, type_name))) => Err(Diagnostic::error(format!(
                "{name} takes {type_name} where it is given {argument}"
            ))),
            None => Ok(Term::apply(&constructor.name, arguments)),
        }
    }

    /// A constructor is undefined on arguments of the wrong type.
    pub fn is_well_typed(&self, term: &Term) -> bool {
        term.parts().all(|part| {
            let fields = part
                .constructor()
                .and_then(|name| self.constructor(name).ok())
                .map_or(&[][..], |found| &found.fields);
            part.arguments()
                .iter()
                .zip(fields)
                .all(|(argument, (_, type_name))| fits(argument, type_name))
        })
    }

    pub fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.rules
            .iter()
            .map(|rule| &rule.body)
            .chain(self.queries.iter().flat_map(|query| &query.bodies))
    }

    /// The comment that stands right above a line.
    pub fn comment_above(&self, place: Place) -> Option<String> {
        let above: Vec<&str> = self
            .sources
            .file(place.file)
            .text
            .lines()
            .take(place.line.saturating_sub(1) as usize)
            .collect();
        let comment = above.iter().rev().map_while(|line| {
            Some(
                line.trim()
                    .strip_prefix("//")?
                    .trim_start_matches('/')
                    .trim(),
            )
        });
        let lines: Vec<&str> = comment.collect();
        (!lines.is_empty()).then(|| lines.into_iter().rev().collect::<Vec<_>>().join(" "))
    }
}

/// Whether the term is of the type. Its arguments are not looked at.
pub fn fits(term: &Term, type_name: &str) -> bool {
    match (term, type_name) {
        (_, "Any") => true,
        (Term::Apply(constructor, _), _) => **constructor == *type_name,
        (_, "Basic")
        | (Term::Text(_), "String")
        | (Term::Truth(_), "Boolean")
        | (Term::Number(_), "Real") => true,
        (Term::Number(number), "Integer") => number.is_integer(),
        (Term::Number(number), "Natural") => number.is_integer() && !number.is_negative(),
        _ => false,
    }
}

impl Composition<usize> {
    pub fn holds(&self, truths: &[bool]) -> bool {
        match self {
            Composition::Query(query) => truths[*query],
            Composition::Not(inner) => !inner.holds(truths),
            Composition::And(operands) => operands.iter().all(|one| one.holds(truths)),
            Composition::Or(operands) => operands.iter().any(|one| one.holds(truths)),
        }
    }

    pub fn queries(&self) -> Vec<usize> {
        match self {
            Composition::Query(query) => vec![*query],
            Composition::Not(inner) => inner.queries(),
            Composition::And(each) | Composition::Or(each) => {
                each.iter().flat_map(Composition::queries).collect()
            }
        }
    }
}
