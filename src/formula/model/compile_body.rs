//! Compiles the body of a rule or a query: numbers its variables, checks its types, and plans it.
//!
//! `x is T` is a cast. It becomes a pattern with a hidden variable for each field of T, and
//! `x.label` becomes that variable.

use rustc_hash::FxHashMap;

use super::body::{Body, Step};
use super::domain::{Domain, Rule, fits};
use super::plan::{Unordered, Unsafe, plan};
use crate::formula::syntax::{self, Conjunct, Content, Expression};
use crate::formula::term::Pattern;
use crate::source::{Diagnostic, Result};

pub struct BodyCompiler<'a> {
    domain: &'a Domain,
    written: &'a syntax::Body,
    warnings: &'a mut Vec<Diagnostic>,
    variables: Vec<String>,
    /// The pattern that a variable was cast to.
    casts: FxHashMap<usize, Pattern>,
    /// The type of the field that a variable first stands in.
    types: FxHashMap<usize, &'a str>,
    steps: Unordered,
}

impl<'a> BodyCompiler<'a> {
    pub fn new(
        domain: &'a Domain,
        written: &'a syntax::Body,
        warnings: &'a mut Vec<Diagnostic>,
    ) -> BodyCompiler<'a> {
        BodyCompiler {
            domain,
            written,
            warnings,
            variables: Vec::new(),
            casts: FxHashMap::default(),
            types: FxHashMap::default(),
            steps: Unordered::default(),
        }
    }

    pub fn query(mut self) -> Result<Body> {
        let compiled = self.add_conjuncts().and_then(|()| self.finish(&[]));
        compiled.map_err(|fault| self.domain.sources.locate_at(fault, self.written.statement))
    }

    pub fn rule(mut self, head: &Expression) -> Result<Rule> {
        let compiled = self
            .add_conjuncts()
            .and_then(|()| match self.pattern(head)? {
                head @ Pattern::Apply(..) => Ok(Rule {
                    body: self.finish(&head.variables())?,
                    head,
                }),
                _ => Err(Diagnostic::error(
                    "the head of a rule applies a constructor; a query is defined with `:?`",
                )),
            });
        compiled.map_err(|fault| self.domain.sources.locate_at(fault, self.written.statement))
    }

    /// Makes a step of each conjunct.
    fn add_conjuncts(&mut self) -> Result<()> {
        let Content::Conjunction(conjuncts) = &self.written.content else {
            return Ok(());
        };
        // A field may be used before its variable is cast, so casts come first. Within each kind,
        // positive atoms come before negated ones.
        let mut ordered: Vec<&Conjunct> = conjuncts.iter().collect();
        ordered.sort_by_key(|conjunct| match conjunct {
            Conjunct::Atom {
                name: Some(_),
                is_negated,
                ..
            } => (0, *is_negated),
            Conjunct::Atom {
                name: None,
                is_negated,
                ..
            } => (1, *is_negated),
            Conjunct::Comparison(..) => (2, false),
        });
        for conjunct in ordered {
            match conjunct {
                Conjunct::Atom {
                    is_negated,
                    name,
                    constructor,
                    arguments,
                } => {
                    let pattern = match arguments {
                        Some(arguments) => self.application(constructor, arguments)?,
                        None => self.wildcards(constructor)?,
                    };
                    self.add_atom(name.as_deref().unwrap_or("_"), pattern, *is_negated)?;
                }
                Conjunct::Comparison(sign, [left, right]) => {
                    let sides = [self.pattern(left)?, self.pattern(right)?];
                    self.check_comparison(&sides)?;
                    self.steps.comparisons.push(Step::Compare(sign, sides));
                }
            }
        }
        Ok(())
    }

    fn add_atom(&mut self, name: &str, pattern: Pattern, is_negated: bool) -> Result<()> {
        let whole = self.variable(name);
        let binds_it = |atoms: &[Step]| atoms.iter().any(|atom| atom.variables().contains(&whole));
        if is_negated && binds_it(&self.steps.negated) && !binds_it(&self.steps.positive) {
            let fault = format!("two `fail`s bind {name}; give each a name of its own");
            return Err(Diagnostic::error(fault));
        }
        self.note_types(&pattern);
        self.casts.entry(whole).or_insert(pattern.clone());
        if is_negated {
            self.steps.negated.push(Step::Match(whole, pattern));
        } else {
            self.steps.positive.push(Step::Match(whole, pattern));
        }
        Ok(())
    }

    fn note_types(&mut self, pattern: &Pattern) {
        let Some(constructor) = pattern
            .constructor()
            .and_then(|name| self.domain.constructor(name).ok())
        else {
            return;
        };
        for (argument, (_, type_name)) in pattern.arguments().iter().zip(&constructor.fields) {
            match argument {
                Pattern::Variable(variable) => {
                    self.types.entry(*variable).or_insert(type_name);
                }
                _ => self.note_types(argument),
            }
        }
    }

    /// A comparison that no value of the type can meet would fail in silence.
    fn check_comparison(&self, sides: &[Pattern; 2]) -> Result<()> {
        let ([Pattern::Variable(variable), Pattern::Constant(term)]
        | [Pattern::Constant(term), Pattern::Variable(variable)]) = sides
        else {
            return Ok(());
        };
        match self.types.get(variable).copied().unwrap_or("Any") {
            "Integer" | "Natural" if fits(term, "Real") => Ok(()),
            type_name if fits(term, type_name) => Ok(()),
            type_name => Err(Diagnostic::error(format!(
                "{term} is compared with a value of the type {type_name}"
            ))),
        }
    }

    /// The variable's number. Each `_` is a new one.
    fn variable(&mut self, name: &str) -> usize {
        if let Some(known) = self.variables.iter().position(|known| known == name) {
            return known;
        }
        self.variables
            .push(if name == "_" { "" } else { name }.into());
        self.variables.len() - 1
    }

    /// The constructor, with a new variable for each field.
    fn wildcards(&mut self, constructor: &str) -> Result<Pattern> {
        let constructor = self.domain.constructor(constructor)?;
        Ok(Pattern::Apply(
            constructor.name.clone(),
            constructor
                .fields
                .iter()
                .map(|_| Pattern::Variable(self.variable("_")))
                .collect(),
        ))
    }

    fn application(&mut self, name: &str, arguments: &[Expression]) -> Result<Pattern> {
        let constructor = self.domain.applied(name, arguments.len())?;
        let arguments = arguments
            .iter()
            .map(|argument| self.pattern(argument))
            .collect::<Result<Vec<_>>>()?;
        for (argument, (_, wanted)) in arguments.iter().zip(&constructor.fields) {
            let is_ill_typed = match argument {
                Pattern::Variable(_) => false,
                Pattern::Constant(term) => !fits(term, wanted),
                Pattern::Apply(inner, _) => wanted != "Any" && **inner != **wanted,
            };
            if is_ill_typed {
                return Err(Diagnostic::error(format!(
                    "{name} takes {wanted} where it is given {}",
                    argument.spelled(&Vec::new())
                )));
            }
        }
        Ok(Pattern::Apply(constructor.name.clone(), arguments))
    }

    fn pattern(&mut self, expression: &Expression) -> Result<Pattern> {
        match expression {
            Expression::Constant(term) => Ok(Pattern::Constant(term.clone())),
            Expression::Apply(name, arguments) => self.application(name, arguments),
            Expression::Path(name, labels) => {
                let start = (Pattern::Variable(self.variable(name)), None);
                let end = labels.iter().try_fold(start, |(owner, type_name), label| {
                    self.field(name, owner, type_name, label)
                });
                end.map(|(pattern, _)| pattern)
            }
        }
    }

    /// The field, and the name of its type.
    fn field(
        &mut self,
        root: &str,
        owner: Pattern,
        type_name: Option<&str>,
        label: &str,
    ) -> Result<(Pattern, Option<&'a str>)> {
        let cast = match (
            &owner,
            type_name.filter(|name| self.domain.constructor(name).is_ok()),
        ) {
            (Pattern::Variable(variable), _) if self.casts.contains_key(variable) => {
                self.casts[variable].clone()
            }
            (Pattern::Variable(variable), Some(type_name)) => {
                let wildcards = self.wildcards(type_name)?;
                self.steps
                    .comparisons
                    .push(Step::Compare("=", [owner.clone(), wildcards.clone()]));
                self.casts.entry(*variable).or_insert(wildcards).clone()
            }
            _ => owner,
        };
        let uncast = || {
            Diagnostic::error(format!(
                "the label {label} needs a cast first, as in `{root} is State`"
            ))
        };
        let constructor = self
            .domain
            .constructor(cast.constructor().ok_or_else(uncast)?)?;
        let name = &constructor.name;
        let fields = &constructor.fields;
        let of_type: Vec<usize> = (0..fields.len())
            .filter(|index| fields[*index].1.eq_ignore_ascii_case(label))
            .collect();
        let index = match (
            fields.iter().position(|(known, _)| known == label),
            &of_type[..],
        ) {
            (Some(index), _) => index,
            // The book's own examples say `t.event` for the one field of the type Event.
            (None, [only]) => {
                let warning = Diagnostic::warning(format!(
                    "{name} has no label {label}; its field of the type {} is taken",
                    fields[*only].1
                ));
                self.warnings.push(
                    self.domain
                        .sources
                        .locate_at(warning, self.written.statement),
                );
                *only
            }
            _ => return Err(Diagnostic::error(format!("{name} has no label {label}"))),
        };
        Ok((cast.arguments()[index].clone(), Some(&fields[index].1)))
    }

    fn finish(&mut self, in_head: &[usize]) -> Result<Body> {
        let steps = std::mem::take(&mut self.steps);
        let is_hidden =
            |one: usize| self.variables[one].is_empty() || self.casts.contains_key(&one);
        let (steps, negations) = plan(steps, in_head, is_hidden).map_err(|fault| {
            Diagnostic::error(match fault {
                Unsafe::SpansNegations => {
                    "a comparison here has variables that no one term binds".into()
                }
                Unsafe::Unbound(variable) => match &*self.variables[variable] {
                    "" => "no positive term binds a field or `_` that is used here".into(),
                    name => format!("no positive term binds {name}"),
                },
            })
        })?;
        Ok(Body {
            steps,
            negations,
            variables: std::mem::take(&mut self.variables),
            statement: self.written.statement,
            span: self.written.span,
        })
    }
}
