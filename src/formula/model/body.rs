//! The body of a rule or a query, as steps in an order in which each can run.
//!
//! `x is T` becomes a pattern with a variable for each field, and `x.label` that variable. A comparison
//! that needs a variable which only a `fail` binds belongs to that `fail`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::model::domain::{Domain, Rule, fits};
use crate::formula::syntax::{self, Content, Expression, Part};
use crate::formula::term::Pattern;
use crate::source::{Diagnostic, Place, Result, Span};

pub struct Body {
    pub steps: Vec<Step>,
    /// Each must have no match. It has one `Step::Match`.
    pub negations: Vec<Vec<Step>>,
    /// The name of each variable; empty for one that the text does not name.
    pub variables: Vec<String>,
    pub place: Place,
    pub span: Span,
}

#[derive(Clone)]
pub enum Step {
    /// Finds a fact, and binds the variable to the whole of it.
    Match(usize, Pattern),
    /// Once planned, the left side is ground when it runs, and so is the right unless the sign is `=`.
    Compare(&'static str, [Pattern; 2]),
}

pub struct Compiler<'a> {
    domain: &'a Domain,
    written: &'a syntax::Body,
    warnings: &'a mut Vec<Diagnostic>,
    variables: Vec<String>,
    /// The pattern that a variable was cast to.
    casts: FxHashMap<usize, Pattern>,
    /// The type of the field that a variable first stands in.
    types: FxHashMap<usize, &'a str>,
    comparisons: Vec<Step>,
}

type Variables = FxHashSet<usize>;

impl Step {
    pub fn atom(&self) -> Option<(usize, &Pattern)> {
        if let Step::Match(whole, pattern) = self {
            Some((*whole, pattern))
        } else {
            None
        }
    }

    fn variables(&self) -> Vec<usize> {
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

impl<'a> Compiler<'a> {
    pub fn new(
        domain: &'a Domain,
        written: &'a syntax::Body,
        warnings: &'a mut Vec<Diagnostic>,
    ) -> Compiler<'a> {
        Compiler {
            domain,
            written,
            warnings,
            variables: Vec::new(),
            casts: FxHashMap::default(),
            types: FxHashMap::default(),
            comparisons: Vec::new(),
        }
    }

    pub fn query(mut self) -> Result<Body> {
        let compiled = self.atoms().and_then(|atoms| self.plan(atoms, &[]));
        compiled.map_err(|fault| self.domain.sources.locate(fault, self.written.place))
    }

    pub fn rule(mut self, head: &Expression) -> Result<Rule> {
        let compiled = self.atoms().and_then(|atoms| match self.pattern(head)? {
            head @ Pattern::Apply(..) => Ok(Rule {
                body: self.plan(atoms, &head.variables())?,
                head,
            }),
            _ => Err(Diagnostic::error(
                "the head of a rule applies a constructor; a query is defined with `:?`",
            )),
        });
        compiled.map_err(|fault| self.domain.sources.locate(fault, self.written.place))
    }

    /// The positive atoms and the negated ones. The comparisons are put aside.
    fn atoms(&mut self) -> Result<[Vec<Step>; 2]> {
        let parts = if let Content::Parts(parts) = &self.written.content {
            &parts[..]
        } else {
            &[]
        };
        let mut atoms = [Vec::new(), Vec::new()];
        // Casts come first, positive ones before all, since a field may be used before its variable is cast.
        for round in [(false, true), (true, true), (false, false), (true, false)] {
            for part in parts {
                let Part::Atom {
                    is_negated,
                    name,
                    constructor,
                    arguments,
                } = part
                else {
                    continue;
                };
                if (*is_negated, name.is_some()) == round {
                    let pattern = match arguments {
                        Some(arguments) => self.application(constructor, arguments)?,
                        None => self.blank(constructor)?,
                    };
                    let whole = self.variable(name.as_deref().unwrap_or("_"));
                    let binds_it =
                        |atoms: &[Step]| atoms.iter().any(|atom| atom.variables().contains(&whole));
                    if *is_negated && binds_it(&atoms[1]) && !binds_it(&atoms[0]) {
                        let name = &self.variables[whole];
                        return Err(Diagnostic::error(format!(
                            "two `fail`s bind {name}; give each a name of its own"
                        )));
                    }
                    self.note_types(&pattern);
                    self.casts.entry(whole).or_insert(pattern.clone());
                    atoms[usize::from(*is_negated)].push(Step::Match(whole, pattern));
                }
            }
        }
        for part in parts {
            if let Part::Comparison(sign, [left, right]) = part {
                let sides = [self.pattern(left)?, self.pattern(right)?];
                self.check_comparison(&sides)?;
                self.comparisons.push(Step::Compare(sign, sides));
            }
        }
        Ok(atoms)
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
                Pattern::Variable(variable) => _ = self.types.entry(*variable).or_insert(type_name),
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

    fn variable(&mut self, name: &str) -> usize {
        self.variables
            .iter()
            .position(|known| known == name)
            .unwrap_or_else(|| {
                self.variables.push(if name == "_" {
                    String::new()
                } else {
                    name.into()
                });
                self.variables.len() - 1
            })
    }

    fn blank(&mut self, constructor: &str) -> Result<Pattern> {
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
            let is_misfit = match argument {
                Pattern::Variable(_) => false,
                Pattern::Constant(term) => !fits(term, wanted),
                Pattern::Apply(inner, _) => wanted != "Any" && **inner != **wanted,
            };
            if is_misfit {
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
                let blank = self.blank(type_name)?;
                self.comparisons
                    .push(Step::Compare("=", [owner.clone(), blank.clone()]));
                self.casts.entry(*variable).or_insert(blank).clone()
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
        let (name, fields) = (&constructor.name, &constructor.fields);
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
                self.warnings
                    .push(self.domain.sources.locate(warning, self.written.place));
                *only
            }
            _ => return Err(Diagnostic::error(format!("{name} has no label {label}"))),
        };
        Ok((cast.arguments()[index].clone(), Some(&fields[index].1)))
    }

    fn plan(&mut self, [positive, negated]: [Vec<Step>; 2], in_head: &[usize]) -> Result<Body> {
        let outer: Variables = positive.iter().flat_map(Step::variables).collect();
        let is_cast_or_field = |variable: &usize| {
            !outer.contains(variable)
                && (self.variables[*variable].is_empty() || self.casts.contains_key(variable))
        };
        let inner: Variables = negated
            .iter()
            .flat_map(Step::variables)
            .filter(is_cast_or_field)
            .collect();
        let inner = reach(inner, &self.comparisons, |variable| {
            is_cast_or_field(&variable)
        });
        let (mut waiting, mut later): (Vec<Step>, Vec<Step>) =
            self.comparisons.drain(..).partition(|step| {
                step.variables()
                    .iter()
                    .all(|variable| !inner.contains(variable))
            });
        let mut bound = Variables::default();
        waiting.extend(positive);
        let steps = schedule(&mut waiting, &mut bound);
        later.append(&mut waiting);
        let mut unplaced: Vec<usize> = later
            .iter()
            .flat_map(Step::variables)
            .filter(|variable| !bound.contains(variable))
            .collect();
        let mut negations = Vec::new();
        for atom in negated {
            let own = reach(
                atom.variables()
                    .into_iter()
                    .filter(|one| !bound.contains(one))
                    .collect(),
                &later,
                |one| !bound.contains(&one),
            );
            let is_own = |step: &&Step| {
                step.variables()
                    .iter()
                    .any(|variable| own.contains(variable))
            };
            let mut waiting: Vec<Step> =
                later.iter().filter(is_own).cloned().chain([atom]).collect();
            negations.push(schedule(&mut waiting, &mut bound.clone()));
            if !waiting.is_empty() {
                return Err(Diagnostic::error(
                    "a comparison here has variables that no one term binds",
                ));
            }
            unplaced.retain(|variable| !own.contains(variable));
        }
        match unplaced
            .iter()
            .chain(in_head)
            .find(|variable| !bound.contains(variable))
            .map(|variable| &self.variables[*variable])
        {
            Some(name) => Err(Diagnostic::error(format!(
                "no positive term binds {}",
                if name.is_empty() {
                    "a field or `_` that is used here"
                } else {
                    name
                }
            ))),
            None => Ok(Body {
                steps,
                negations,
                variables: std::mem::take(&mut self.variables),
                place: self.written.place,
                span: self.written.span,
            }),
        }
    }
}

/// The variables, with all those that `may_join` and that comparisons tie to them.
fn reach(
    mut variables: Variables,
    comparisons: &[Step],
    may_join: impl Fn(usize) -> bool,
) -> Variables {
    loop {
        let tied = comparisons
            .iter()
            .map(Step::variables)
            .filter(|each| each.iter().any(|one| variables.contains(one)));
        let new: Vec<usize> = tied
            .flatten()
            .filter(|one| may_join(*one) && !variables.contains(one))
            .collect();
        if new.is_empty() {
            return variables;
        }
        variables.extend(new);
    }
}

/// Takes out the steps that can run: each comparison as early as it can, and of the atoms, the most bound first.
fn schedule(waiting: &mut Vec<Step>, bound: &mut Variables) -> Vec<Step> {
    let mut steps = Vec::new();
    loop {
        let is_known = |pattern: &Pattern| {
            pattern
                .variables()
                .iter()
                .all(|variable| bound.contains(variable))
        };
        let urgency = |step: &Step| match step {
            Step::Compare("=", sides) => sides.iter().any(is_known).then_some(usize::MAX),
            Step::Compare(_, sides) => sides.iter().all(is_known).then_some(usize::MAX),
            Step::Match(whole, _) if bound.contains(whole) => Some(usize::MAX - 1),
            Step::Match(_, pattern) => Some(
                pattern
                    .arguments()
                    .iter()
                    .filter(|argument| is_known(argument))
                    .count(),
            ),
        };
        let ready = (0..waiting.len())
            .rev()
            .filter_map(|index| Some((index, urgency(&waiting[index])?)));
        let Some((index, _)) = ready.max_by_key(|(_, urgency)| *urgency) else {
            return steps;
        };
        let mut step = waiting.remove(index);
        if let Step::Compare(_, sides) = &mut step
            && !is_known(&sides[0])
        {
            sides.swap(0, 1);
        }
        bound.extend(step.variables());
        steps.push(step);
    }
}
