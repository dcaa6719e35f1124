//! A model as a configuration: which facts are on, and the truth of each query.
//!
//! The queries' values always follow from the facts' values.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::candidates::candidates;
use super::evaluate::Interpretation;
use super::universe::Universe;
use crate::formula::model::domain::Domain;
use crate::formula::savefile::ModelText;
use crate::formula::term::Term;
use crate::model::{Change, OptionId, Value};

pub struct Config {
    pub domain: Arc<Domain>,
    /// The model that the user asked for by name.
    pub wanted_model: Option<String>,
    pub model_text: Arc<ModelText>,
    pub universe: Arc<Universe>,
    pub values: Vec<Value>,
    /// The facts that have a row even while they are off.
    pub shown: FxHashSet<OptionId>,
    /// For each step, the facts that it switched.
    pub history: Vec<Vec<OptionId>>,
    pub interpretation: std::cell::OnceCell<Interpretation>,
}

impl Config {
    pub fn new(domain: Arc<Domain>, wanted_model: Option<&str>) -> Config {
        let mut config = Config {
            domain,
            wanted_model: wanted_model.map(String::from),
            model_text: Arc::default(),
            universe: Arc::default(),
            values: Vec::new(),
            shown: FxHashSet::default(),
            history: Vec::new(),
            interpretation: Default::default(),
        };
        config.extend(&[]);
        config
    }

    pub fn copy(&self) -> Config {
        Config {
            domain: self.domain.clone(),
            wanted_model: self.wanted_model.clone(),
            model_text: self.model_text.clone(),
            universe: self.universe.clone(),
            values: self.values.clone(),
            shown: self.shown.clone(),
            history: Vec::new(),
            interpretation: Default::default(),
        }
    }

    /// `None` for a query.
    pub fn fact(&self, option: OptionId) -> Option<&Term> {
        self.universe
            .facts
            .get(option.index().checked_sub(self.domain.queries.len())?)
    }

    pub fn facts_on(&self) -> impl Iterator<Item = &Term> {
        let values = &self.values[self.domain.queries.len()..];
        self.universe
            .facts
            .iter()
            .zip(values)
            .filter(|(_, value)| **value == Value::Y)
            .map(|(fact, _)| fact)
    }

    pub fn interpretation(&self) -> &Interpretation {
        self.interpretation
            .get_or_init(|| self.domain.evaluate(self.facts_on().cloned()))
    }

    /// Switches each of the facts over, and evaluates the queries again.
    pub fn switch(&mut self, facts: &[OptionId]) -> Vec<Change> {
        let before = self.values.clone();
        for fact in facts {
            self.values[fact.index()] = Value::Tri(!before[fact.index()].tri());
        }
        self.interpretation.take();
        let truths: Vec<Value> = self
            .interpretation()
            .truths
            .iter()
            .map(|truth| Value::Tri((*truth).into()))
            .collect();
        self.values[..truths.len()].clone_from_slice(&truths);
        Change::between(&self.universe.options, &before, &self.values)
    }

    /// Adds the facts as switches that are off. If any is new, candidates are looked for again.
    pub fn extend(&mut self, facts: &[Term]) {
        let mut all = self.universe.facts.clone();
        let is_new = |fact: &Term| !self.universe.ids.contains_key(fact);
        let is_first_file = !self.model_text.file_name.is_empty() && all.is_empty();
        if is_first_file || facts.iter().any(is_new) {
            let stated: Vec<Term> = self.facts_on().chain(facts).cloned().collect();
            let mut seen = FxHashSet::default();
            for fact in facts
                .iter()
                .cloned()
                .chain(candidates(&self.domain, &stated))
            {
                if is_new(&fact) && seen.insert(fact.clone()) {
                    all.push(fact);
                }
            }
        }
        self.universe = Arc::new(Universe::new(&self.domain, &self.model_text, all));
        self.shown
            .extend(facts.iter().map(|fact| self.universe.ids[fact]));
        self.values.resize(self.universe.names.len(), Value::N);
    }
}
