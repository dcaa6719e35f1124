//! The queries as a circuit over the facts, by grounding: every rule is run on all the facts that
//! might be on.
//!
//! Facts beyond the candidates exist too, so a query with a body is only *usually* what the circuit
//! says: where no fix is found, the answer is "unknown".

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::eval::config::Config;
use crate::formula::eval::facts::{Facts, matched};
use crate::formula::model::body::Body;
use crate::formula::model::domain::Query;
use crate::formula::syntax::Composition;
use crate::formula::term::{Bindings, Term};
use crate::model::{Evaluation, Fact, Goal, Kind, NodeId, OptionId, Reason, Storage, Value};
use crate::solver::{
    Cases, CircuitSolver, Citation, Encodable, Encoder, Formula, Lit, Rule, Solvable, Solver,
    Weights,
};
use crate::source::single_spaced;

const MAX_STEPS: usize = 1_000_000;

struct Circuit<'a> {
    config: &'a Config,
    /// For each query, that one of its bodies has a match.
    matches: Option<Vec<Lit>>,
}

/// Every fact that might hold, and when it does.
struct Grounding {
    facts: Facts,
    literals: FxHashMap<Term, Lit>,
}

impl Solvable for Config {
    fn fork(&self) -> Box<dyn Solvable> {
        Box::new(self.copy())
    }

    fn solver(&self, weights: Weights) -> Box<dyn Solver> {
        Box::new(CircuitSolver::new(self, weights))
    }

    fn forbids_conflicts(&self) -> bool {
        true
    }
}

impl Encodable for Config {
    fn duplicate(&self) -> Box<dyn Encodable> {
        Box::new(self.copy())
    }

    fn encoder<'a>(&'a self, _: &'a [Goal], _: &'a [Goal]) -> Box<dyn Encoder + 'a> {
        Box::new(Circuit {
            config: self,
            matches: None,
        })
    }
}

impl Encoder for Circuit<'_> {
    fn cases(&mut self, formula: &mut Formula, option: OptionId) -> Cases {
        formula
            .declared(option)
            .unwrap_or_else(|| formula.declare_switch(option, Kind::Bool))
    }

    fn define(&mut self, formula: &mut Formula, option: OptionId) {
        let present = self.config.value(option).tri();
        let truth = match self.config.domain.queries.get(option.index()) {
            None => formula
                .input_vars(option, &[Value::Tri(!present)], 0)
                .unchanged
                .being(present.is_on()),
            Some(query) => {
                let mut ways: Vec<Lit> = query
                    .compositions
                    .iter()
                    .map(|each| self.composed(formula, each))
                    .collect();
                if !query.bodies.is_empty() {
                    let has_match = self.has_match(formula, option.index());
                    ways.push(formula.usually(has_match));
                }
                formula.or(ways)
            }
        };
        let is_on = self.is_on(formula, option);
        formula.equate(Rule::Definition(option), is_on, truth);
    }

    fn visible(&mut self, _: &mut Formula, _: NodeId) -> Lit {
        Lit::TRUE
    }

    fn conflict(&mut self, formula: &mut Formula, option: OptionId) -> Lit {
        if self.config.domain.conforms() == Some(option.index()) {
            !self.is_on(formula, option)
        } else {
            Lit::FALSE
        }
    }

    fn cite(&self, option: OptionId, _: &FxHashSet<Rule>) -> Vec<Citation> {
        let Some(query) = self.config.domain.queries.get(option.index()) else {
            return Vec::new();
        };
        let text = single_spaced(self.config.domain.sources.text_at(query.location));
        let mentions = query
            .compositions
            .iter()
            .flat_map(Composition::queries)
            .map(|index| OptionId(index as u32))
            .collect();
        vec![Citation {
            reason: Reason::new(Fact::About { option, text }, Some(query.location.place)),
            mentions,
            is_mutual: false,
        }]
    }

    fn cite_visibility(&self, _: NodeId, _: &FxHashSet<Rule>) -> Vec<Citation> {
        Vec::new()
    }
}

impl Circuit<'_> {
    fn is_on(&mut self, formula: &mut Formula, option: OptionId) -> Lit {
        self.cases(formula, option).is(&Value::Y)
    }

    fn composed(&mut self, formula: &mut Formula, composition: &Composition<usize>) -> Lit {
        match composition {
            Composition::Query(index) => self.is_on(formula, OptionId(*index as u32)),
            Composition::Not(inner) => !self.composed(formula, inner),
            Composition::And(operands) | Composition::Or(operands) => {
                let operands: Vec<Lit> = operands
                    .iter()
                    .map(|one| self.composed(formula, one))
                    .collect();
                match composition {
                    Composition::And(_) => formula.and(operands),
                    _ => formula.or(operands),
                }
            }
        }
    }

    /// Where the candidates make too many matches, this tries fewer of them. Failing that, the
    /// query keeps its present truth.
    fn has_match(&mut self, formula: &mut Formula, query: usize) -> Lit {
        if self.matches.is_none() {
            let config = self.config;
            let grounded = [usize::MAX, 100, 0]
                .into_iter()
                .find_map(|max_off| self.ground(formula, max_off));
            let present = || {
                config
                    .interpretation()
                    .truths
                    .iter()
                    .map(|truth| Lit::from(*truth))
                    .collect()
            };
            self.matches = Some(grounded.unwrap_or_else(present));
        }
        self.matches
            .as_ref()
            .map_or(Lit::FALSE, |matches| matches[query])
    }

    /// For each query, that a body has a match. `None` if the steps run out.
    fn ground(&mut self, formula: &mut Formula, max_off: usize) -> Option<Vec<Lit>> {
        let config = self.config;
        let domain = &*self.config.domain;
        let off = config
            .universe
            .facts
            .iter()
            .filter(|fact| !config.is_saved(config.universe.ids[*fact]))
            .take(max_off);
        let given: Vec<&Term> = config.facts_on().chain(off).collect();
        let literals = given
            .iter()
            .map(|fact| {
                (
                    (*fact).clone(),
                    self.is_on(formula, config.universe.ids[*fact]),
                )
            })
            .collect();
        let mut grounding = Grounding {
            facts: Facts::new(given.into_iter().cloned(), MAX_STEPS),
            literals,
        };
        for rule in &domain.rules {
            let mut derived = Vec::new();
            grounding.each_instance(formula, &rule.body, &mut |bindings, holds| {
                derived.extend(
                    grounding
                        .facts
                        .conclusion(domain, rule, bindings)
                        .map(|fact| (fact, holds)),
                );
            });
            for (fact, holds) in derived {
                let known = grounding.literals.entry(fact.clone()).or_insert(Lit::FALSE);
                *known = formula.or([*known, holds]);
                grounding.facts.insert(fact);
            }
        }
        let has_match = |query: &Query| {
            let mut ways = Vec::new();
            for body in &query.bodies {
                grounding.each_instance(formula, body, &mut |_, holds| ways.push(holds));
            }
            formula.or(ways)
        };
        let matches = domain.queries.iter().map(has_match).collect();
        (!grounding.facts.is_exhausted()).then_some(matches)
    }
}

impl Grounding {
    fn each_instance(
        &self,
        formula: &mut Formula,
        body: &Body,
        visit: &mut dyn FnMut(&Bindings, Lit),
    ) {
        self.facts.each_positive(body, &mut |bindings| {
            let blockers = self.facts.blockers(body, bindings);
            let needed = matched(&body.steps, bindings).map(|fact| self.literals[fact]);
            visit(
                bindings,
                formula.and(needed.chain(blockers.iter().map(|fact| !self.literals[fact]))),
            );
            true
        });
    }
}
