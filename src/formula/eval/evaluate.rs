//! Bottom-up evaluation of a domain on some facts.
//!
//! The rules are in order and none is recursive, so each runs once and no fixpoint is needed.

use rustc_hash::FxHashMap;

use super::facts::{Facts, MAX_STEPS, MAX_TERM_SIZE};
use crate::formula::model::domain::Domain;
use crate::formula::term::{Bindings, Term};
use crate::source::{Location, Result};

pub struct Interpretation {
    /// Those given, and those derived.
    pub facts: Facts,
    /// For each derived fact, the first rule that gave it, and how.
    pub derivations: FxHashMap<Term, (usize, Bindings)>,
    /// Whether each query holds.
    pub truths: Vec<bool>,
    /// The rule or query at which the steps ran out. Nothing from there on is right.
    pub overflow: Option<Location>,
}

impl Domain {
    pub fn evaluate(&self, given: impl IntoIterator<Item = Term>) -> Interpretation {
        let mut facts = Facts::new(given, MAX_STEPS);
        let mut derivations = FxHashMap::default();
        let mut overflow = None;
        for (index, rule) in self.rules.iter().enumerate() {
            let mut derived = Vec::new();
            facts.each_solution(&rule.body, &mut |bindings| {
                if let Some(fact) = facts.conclusion(self, rule, bindings) {
                    derived.push((fact, bindings.clone()));
                }
                true
            });
            for (fact, bindings) in derived {
                if facts.insert(fact.clone()) {
                    derivations.insert(fact, (index, bindings));
                }
            }
            if facts.is_exhausted() {
                overflow.get_or_insert(rule.body.statement);
            }
        }
        let mut truths = vec![false; self.queries.len()];
        for index in self.query_order.iter().copied() {
            let query = &self.queries[index];
            let has_match = query
                .bodies
                .iter()
                .any(|body| !facts.each_solution(body, &mut |_| false));
            if facts.is_exhausted() {
                overflow.get_or_insert(query.location);
            }
            truths[index] = overflow.is_none()
                && (has_match || query.compositions.iter().any(|each| each.holds(&truths)));
        }
        Interpretation {
            facts,
            derivations,
            truths,
            overflow,
        }
    }

    /// An error if evaluation was cut short.
    pub fn check_limits(&self, interpretation: &Interpretation) -> Result<()> {
        let Some(location) = interpretation.overflow else {
            return Ok(());
        };
        let limits = format!("{MAX_STEPS} steps of matching and {MAX_TERM_SIZE} parts in a term");
        let fault = format!("this is past the limits of {limits}");
        Err(self.sources.error_at(location, fault))
    }
}
