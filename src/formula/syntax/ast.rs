//! The syntax tree of a `.4ml` file, before its names are resolved.

use std::sync::Arc;

use crate::formula::term::Term;
use crate::model::unknown_name;
use crate::source::{FileId, Location, Place, Result, Sources, Span};

pub struct Document {
    pub sources: Sources,
    pub file: FileId,
    pub domains: Vec<Domain>,
    pub models: Vec<Model>,
}

#[derive(Default)]
pub struct Domain {
    pub name: String,
    pub place: Place,
    pub constructors: Vec<Constructor>,
    /// Each head with its body.
    pub rules: Vec<(Expression, Body)>,
    /// An unnamed one has an empty name.
    pub queries: Vec<(String, Body)>,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: Arc<str>,
    /// Labels, which may be empty, and the names of types.
    pub fields: Vec<(String, String)>,
    pub location: Location,
}

pub struct Body {
    pub content: Content,
    /// The whole rule or query.
    pub statement: Location,
    /// The body alone.
    pub span: Span,
}

pub enum Content {
    Conjunction(Vec<Conjunct>),
    Composition(Composition<String>),
}

pub enum Conjunct {
    /// `name is Constructor` has no arguments.
    Atom {
        is_negated: bool,
        name: Option<String>,
        constructor: String,
        arguments: Option<Vec<Expression>>,
    },
    Comparison(&'static str, [Expression; 2]),
}

/// A Boolean combination of queries, which are first known by name and later by index.
#[derive(Clone)]
pub enum Composition<Q> {
    Query(Q),
    Not(Box<Composition<Q>>),
    And(Vec<Composition<Q>>),
    Or(Vec<Composition<Q>>),
}

pub enum Expression {
    Constant(Term),
    /// A variable, and the labels that follow it.
    Path(String, Vec<String>),
    Apply(String, Vec<Expression>),
}

pub struct Model {
    pub name: String,
    pub domain: String,
    /// From the word `model` to the name of the domain.
    pub location: Location,
    pub facts: Vec<ModelFact>,
    /// What is between the braces.
    pub inside: Span,
}

pub struct ModelFact {
    pub fact: Expression,
    pub location: Location,
    /// The offset of the comma after it.
    pub comma: Option<u32>,
}

impl Document {
    /// The model's domain; or without a model, the last domain of the file.
    pub fn domain_of(&self, model: Option<&Model>) -> Result<&Domain> {
        let Some(model) = model else {
            let top = Place {
                file: self.file,
                line: 1,
            };
            let missing = || self.sources.error(top, "this file has no domain");
            return self.domains.last().ok_or_else(missing);
        };
        let found = self
            .domains
            .iter()
            .find(|domain| domain.name == model.domain);
        found.ok_or_else(|| {
            let known = self.domains.iter().map(|domain| &*domain.name);
            self.sources
                .locate_at(unknown_name("domain", &model.domain, known), model.location)
        })
    }
}
