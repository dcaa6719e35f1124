//! The facts that a model lacks, but that a fix might add (the abducibles).
//!
//! There are infinitely many, so this takes the likely ones: terms inside the facts, terms that a
//! `fail` misses, and terms that bodies look for, filled in with what the model already uses.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{MAX_STEPS, compare, propagate_equations};
use crate::formula::model::body::Step;
use crate::formula::model::domain::{Domain, fits};
use crate::formula::syntax::Constructor;
use crate::formula::term::{Bindings, Pattern, Term};
use crate::model::Number;

const MAX_CANDIDATES: usize = 2_000;
/// Instances of one term that a `fail` misses.
const MAX_PER_NEGATION: usize = 12;
/// Instances of one term that a body looks for.
const MAX_PER_ATOM: usize = 200;

/// A constructor with the index of one argument; or with `None`, the constructor's own terms.
type Position = (Arc<str>, Option<usize>);

struct Collector<'a> {
    domain: &'a Domain,
    /// A fact that a rule derives is not the user's to assert.
    derived: FxHashSet<&'a Arc<str>>,
    seen: FxHashSet<Term>,
    /// The terms that the model has at each position, to fill variables with.
    pools: FxHashMap<Position, Vec<Term>>,
    pooled: FxHashSet<(Position, Term)>,
    found: Vec<Term>,
}

pub fn candidates(domain: &Domain, facts: &[Term]) -> Vec<Term> {
    let derived = domain
        .rules
        .iter()
        .filter(|rule| rule.body.atoms().next().is_some())
        .filter_map(|rule| rule.head.constructor());

    let mut collector = Collector {
        domain,
        derived: derived.collect(),
        seen: facts.iter().cloned().collect(),
        pools: FxHashMap::default(),
        pooled: FxHashSet::default(),
        found: Vec::new(),
    };
    for fact in facts {
        collector.add(fact);
    }
    collector.add_missed(facts.to_vec());
    for body in domain.bodies() {
        let known = propagate_equations(&body.steps, vec![None; body.variables.len()]);
        let guessed = with_bounds_met(&body.steps, known.clone());
        for (_, atom) in body.steps.iter().filter_map(Step::atom) {
            collector.add_instances(atom, &guessed, MAX_PER_NEGATION);
        }
        for atom in body.atoms() {
            collector.add_instances(atom, &known, MAX_PER_ATOM);
        }
    }
    // A new fact may need others in turn.
    collector.add_missed([facts, &collector.found].concat());
    for constructor in &domain.constructors {
        collector.add_fresh(constructor);
    }
    collector.found
}

impl Collector<'_> {
    /// Adds the fact and the terms in it.
    fn add(&mut self, fact: &Term) {
        for (part, name) in fact
            .parts()
            .filter_map(|part| Some((part, part.constructor()?)))
        {
            let places = part
                .arguments()
                .iter()
                .enumerate()
                .map(|(place, argument)| (Some(place), argument));
            for (place, term) in places.chain([(None, part)]) {
                if self.pooled.insert(((name.clone(), place), term.clone())) {
                    self.pools
                        .entry((name.clone(), place))
                        .or_default()
                        .push(term.clone());
                }
            }
            if self.found.len() < MAX_CANDIDATES
                && !self.derived.contains(name)
                && self.seen.insert(part.clone())
            {
                self.found.push(part.clone());
            }
        }
    }

    /// Adds a fact with new values, so that a fix can replace the last one of its constructor.
    fn add_fresh(&mut self, Constructor { name, fields, .. }: &Constructor) {
        let fact = |round| {
            Some(Term::apply(
                name,
                fields
                    .iter()
                    .map(|(_, type_name)| made_up(type_name, round))
                    .collect::<Option<Vec<_>>>()?,
            ))
        };
        let new = (0..=self.seen.len())
            .map_while(fact)
            .find(|fact| !self.seen.contains(fact));
        if let Some(fact) = new {
            self.add(&fact);
        }
    }

    /// Adds the terms whose absence lets a `fail` succeed.
    fn add_missed(&mut self, facts: Vec<Term>) {
        let domain = self.domain;
        let facts = self.domain.evaluate(facts).facts;
        facts.allow(MAX_STEPS / 10);
        for body in domain.bodies().filter(|body| !body.negations.is_empty()) {
            facts.each_solution(body, &mut |bindings| {
                for negation in &body.negations {
                    let known =
                        with_bounds_met(negation, propagate_equations(negation, bindings.clone()));
                    for (_, atom) in negation.iter().filter_map(Step::atom) {
                        self.add_instances(atom, &known, MAX_PER_NEGATION);
                    }
                }
                self.found.len() < MAX_CANDIDATES
            });
        }
    }

    fn add_instances(&mut self, atom: &Pattern, bindings: &Bindings, max: usize) {
        for fact in self.instances(atom, bindings, max, None) {
            if self.found.len() < MAX_CANDIDATES && self.domain.is_well_typed(&fact) {
                self.add(&fact);
            }
        }
    }

    /// `place` is the constructor and the index of the argument that the pattern stands at.
    fn instances(
        &self,
        pattern: &Pattern,
        bindings: &Bindings,
        max: usize,
        place: Option<(&Arc<str>, usize)>,
    ) -> Vec<Term> {
        let Pattern::Apply(name, arguments) = pattern else {
            let pool = || {
                place
                    .map(|(name, index)| self.pool(name, index, max, 0))
                    .unwrap_or_default()
            };
            return pattern.term(bindings).map_or_else(pool, |term| vec![term]);
        };
        let mut rows: Vec<Vec<Term>> = vec![Vec::new()];
        for (index, argument) in arguments.iter().enumerate() {
            let terms = self.instances(argument, bindings, max, Some((name, index)));
            let longer = terms.iter().flat_map(|term| {
                rows.iter()
                    .map(move |row| row.iter().chain([term]).cloned().collect())
            });
            rows = longer.take(max).collect();
        }
        rows.into_iter().map(|row| Term::apply(name, row)).collect()
    }

    /// Where the model has nothing of the type, one term is made up.
    fn pool(&self, name: &Arc<str>, index: usize, max: usize, depth: usize) -> Vec<Term> {
        let Ok((_, type_name)) = self
            .domain
            .constructor(name)
            .map(|constructor| &constructor.fields[index])
        else {
            return Vec::new();
        };
        let inner = self.domain.constructor(type_name).ok();
        let key = inner.map_or((name.clone(), Some(index)), |inner| {
            (inner.name.clone(), None)
        });
        match (self.pools.get(&key), inner) {
            (Some(pool), _) => pool.iter().take(max).cloned().collect(),
            (None, Some(inner)) if depth < 3 => {
                let arguments = (0..inner.fields.len())
                    .map(|index| self.pool(&inner.name, index, 1, depth + 1).pop());
                arguments
                    .collect::<Option<Vec<_>>>()
                    .map(|arguments| Term::apply(&inner.name, arguments))
                    .into_iter()
                    .collect()
            }
            _ => made_up(type_name, 0).into_iter().collect(),
        }
    }
}

/// Binds a variable that is compared with a number: to that number, or one above or below it.
fn with_bounds_met(steps: &[Step], mut bindings: Bindings) -> Bindings {
    for step in steps {
        let Step::Compare(sign, sides) = step else {
            continue;
        };
        for [free, other] in [[&sides[0], &sides[1]], [&sides[1], &sides[0]]] {
            let (Pattern::Variable(variable), Some(Term::Number(bound))) =
                (free, other.term(&bindings))
            else {
                continue;
            };
            for offset in [0, 1, -1] {
                let mut tried = bindings.clone();
                tried[*variable].get_or_insert(Term::Number(
                    (&*bound + Number::from_integer(offset.into())).into(),
                ));
                if compare(sign, sides, &mut tried) {
                    bindings = tried;
                }
            }
        }
    }
    bindings
}

fn made_up(type_name: &str, round: usize) -> Option<Term> {
    let text = if round == 0 {
        "new".into()
    } else {
        format!("new{round}")
    };
    let terms = [
        Term::Text(text.into()),
        Term::Number(Number::from_integer(round.into()).into()),
        Term::Truth(round > 0),
    ];
    terms.into_iter().find(|term| fits(term, type_name))
}
