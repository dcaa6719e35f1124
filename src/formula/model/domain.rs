//! A domain that has been checked: its constructors, its rules in the order of execution, and its queries.

use std::sync::Arc;

use num_traits::Signed;
use rustc_hash::FxHashMap;

use crate::formula::model::body::{Body, Compiler};
use crate::formula::model::strata;
use crate::formula::syntax::{self, Composition, Constructor, Content, Expression, Parsed};
use crate::formula::term::{Pattern, Term};
use crate::model::{counted, unknown_name};
use crate::source::{Diagnostic, Place, Result, Sources, Span};

const BASIC_TYPES: [&str; 7] = [
    "Any", "Basic", "String", "Integer", "Natural", "Real", "Boolean",
];

pub struct Domain {
    pub name: String,
    pub place: Place,
    pub sources: Sources,
    pub constructors: Vec<Constructor>,
    by_name: FxHashMap<Arc<str>, usize>,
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
    pub place: Place,
    pub span: Span,
}

impl Domain {
    /// `given` are constructors that the domain may use without declaring them.
    pub fn new(
        parsed: &Parsed,
        written: &syntax::Domain,
        given: &[Constructor],
    ) -> Result<(Domain, Vec<Diagnostic>)> {
        let (name, place, sources) = (written.name.clone(), written.place, parsed.sources.clone());
        let (constructors, by_name, rules, queries, query_order) = Default::default();
        let mut domain = Domain {
            name,
            place,
            sources,
            constructors,
            by_name,
            rules,
            queries,
            query_order,
        };
        let undeclared = given.iter().filter(|given| {
            written
                .constructors
                .iter()
                .all(|own| own.name != given.name)
        });
        for constructor in written.constructors.iter().chain(undeclared) {
            if domain
                .by_name
                .insert(constructor.name.clone(), domain.constructors.len())
                .is_some()
                || BASIC_TYPES.contains(&&*constructor.name)
            {
                return Err(domain.sources.error(
                    constructor.place,
                    format!("{} is declared already", constructor.name),
                ));
            }
            domain.constructors.push(constructor.clone());
        }
        domain
            .constructors
            .iter()
            .try_for_each(|constructor| domain.check_fields(constructor))?;
        let (mut warnings, mut rules) = (Vec::new(), Vec::new());
        for (head, body) in &written.rules {
            rules.push(Compiler::new(&domain, body, &mut warnings).rule(head)?);
        }
        domain.rules = strata::in_order(rules, &domain.sources)?;
        domain.queries = domain.compile_queries(&written.queries, &mut warnings)?;
        domain.query_order = strata::query_order(&domain.queries, &domain.sources)?;
        Ok((domain, warnings))
    }

    fn check_fields(
        &self,
        Constructor {
            name,
            fields,
            place,
            ..
        }: &Constructor,
    ) -> Result<()> {
        for (index, (label, type_name)) in fields.iter().enumerate() {
            if !label.is_empty() && fields[..index].iter().any(|(earlier, _)| earlier == label) {
                return Err(self
                    .sources
                    .error(*place, format!("{name} has the label {label} twice")));
            } else if !BASIC_TYPES.contains(&&**type_name)
                && !self.by_name.contains_key(&**type_name)
            {
                let known = self
                    .constructors
                    .iter()
                    .map(|constructor| &*constructor.name)
                    .chain(BASIC_TYPES);
                return Err(self
                    .sources
                    .locate(unknown_name("type", type_name, known), *place));
            }
        }
        Ok(())
    }

    fn compile_queries(
        &self,
        written: &[(String, syntax::Body)],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Query>> {
        let (mut queries, mut numbers) = (Vec::new(), FxHashMap::default());
        let names: Vec<String> = (written.iter().zip(1..))
            .map(|((name, _), number)| {
                if name.is_empty() {
                    format!("query#{number}")
                } else {
                    name.clone()
                }
            })
            .collect();
        for (name, (_, body)) in names.iter().zip(written) {
            numbers.entry(&**name).or_insert_with(|| {
                let (bodies, compositions) = Default::default();
                queries.push(Query {
                    name: name.clone(),
                    bodies,
                    compositions,
                    place: body.place,
                    span: body.whole,
                });
                queries.len() - 1
            });
        }
        for (name, (_, body)) in names.iter().zip(written) {
            let query = &mut queries[numbers[&**name]];
            match &body.content {
                Content::Parts(_) => query
                    .bodies
                    .push(Compiler::new(self, body, warnings).query()?),
                Content::Composition(composition) => query.compositions.push(
                    numbered(composition, &numbers)
                        .map_err(|fault| self.sources.locate(fault, body.place))?,
                ),
            }
        }
        Ok(queries)
    }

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

fn numbered(
    composition: &Composition<String>,
    numbers: &FxHashMap<&str, usize>,
) -> Result<Composition<usize>> {
    Ok(match composition {
        Composition::Query(name) => Composition::Query(
            *numbers
                .get(&**name)
                .ok_or_else(|| unknown_name("query", name, numbers.keys().copied()))?,
        ),
        Composition::Not(inner) => Composition::Not(numbered(inner, numbers)?.into()),
        Composition::Join(is_all, each) => Composition::Join(
            *is_all,
            each.iter()
                .map(|one| numbered(one, numbers))
                .collect::<Result<_>>()?,
        ),
    })
}

impl Composition<usize> {
    pub fn holds(&self, truths: &[bool]) -> bool {
        match self {
            Composition::Query(query) => truths[*query],
            Composition::Not(inner) => !inner.holds(truths),
            Composition::Join(is_all, each) => {
                each.iter().any(|one| one.holds(truths) != *is_all) != *is_all
            }
        }
    }

    pub fn queries(&self) -> Vec<usize> {
        match self {
            Composition::Query(query) => vec![*query],
            Composition::Not(inner) => inner.queries(),
            Composition::Join(_, each) => each.iter().flat_map(Composition::queries).collect(),
        }
    }
}
