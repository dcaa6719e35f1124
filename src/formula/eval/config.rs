//! A model as a configuration. Its options are the queries, and then every fact that it has, had or might get.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::eval::candidates::candidates;
use crate::formula::eval::evaluate::Interpretation;
use crate::formula::model::domain::Domain;
use crate::formula::savefile::ModelText;
use crate::formula::term::Term;
use crate::model::{Change, Node, NodeId, NodeKind, OptionId, Tree, Value};
use crate::source::{File, Place, Sources, Span};

/// A constructor with more facts than this starts folded.
const MAX_UNFOLDED: usize = 40;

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

/// It only ever grows, so that ids keep their meaning.
#[derive(Default)]
pub struct Universe {
    /// After the ids of the queries.
    pub facts: Vec<Term>,
    pub ids: FxHashMap<Term, OptionId>,
    pub names: Vec<String>,
    pub options: Vec<OptionId>,
    pub nodes: Vec<[NodeId; 1]>,
    pub tree: Tree,
    pub sources: Sources,
}

impl Config {
    pub fn new(domain: Arc<Domain>, wanted_model: Option<&str>) -> Config {
        let (model_text, universe, values, shown, history, interpretation) = Default::default();
        let mut config = Config {
            domain,
            wanted_model: wanted_model.map(String::from),
            model_text,
            universe,
            values,
            shown,
            history,
            interpretation,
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
        facts
            .iter()
            .for_each(|fact| self.values[fact.index()] = Value::Tri(!before[fact.index()].tri()));
        self.interpretation.take();
        let truths: Vec<Value> = self
            .interpretation()
            .truths
            .iter()
            .map(|truth| Value::Tri((*truth).into()))
            .collect();
        self.values[..truths.len()].clone_from_slice(&truths);
        let change = |option: &OptionId| {
            let (from, to) = (&before[option.index()], &self.values[option.index()]);
            (from != to).then(|| Change {
                option: *option,
                from: from.clone(),
                to: to.clone(),
            })
        };
        self.universe.options.iter().filter_map(change).collect()
    }

    /// Adds the facts as switches that are off, and if any is new, the candidates that come with them.
    pub fn extend(&mut self, facts: &[Term]) {
        let (all, ids) = (self.universe.facts.clone(), self.universe.ids.clone());
        let mut universe = Universe {
            facts: all,
            ids,
            ..Universe::default()
        };
        let has_file = !self.model_text.file_name.is_empty();
        if facts.iter().any(|fact| !universe.ids.contains_key(fact))
            || (has_file && universe.facts.is_empty())
        {
            let in_play: Vec<Term> = self.facts_on().chain(facts).cloned().collect();
            for fact in facts
                .iter()
                .cloned()
                .chain(candidates(&self.domain, &in_play))
            {
                universe.ids.entry(fact.clone()).or_insert_with(|| {
                    universe.facts.push(fact);
                    OptionId((self.domain.queries.len() + universe.facts.len() - 1) as u32)
                });
            }
        }
        self.shown
            .extend(facts.iter().map(|fact| universe.ids[fact]));
        let queries = self.domain.queries.iter().map(|query| query.name.clone());
        universe.names = queries
            .chain(universe.facts.iter().map(Term::to_string))
            .collect();
        self.values.resize(universe.names.len(), Value::N);
        universe.lay_out(&self.domain, &self.model_text);
        self.universe = Arc::new(universe);
    }
}

impl Universe {
    fn lay_out(&mut self, domain: &Domain, model_text: &ModelText) {
        self.sources = domain.sources.clone();
        let own = &self.sources.files()[0];
        let path = if own.name == model_text.file_name {
            own.path.clone()
        } else {
            model_text.file_name.clone().into()
        };
        let file = self.sources.add(File {
            name: model_text.file_name.clone(),
            path,
            text: model_text.text.clone(),
            included_at: None,
        });
        let written: FxHashMap<&Term, (Place, Span)> = model_text
            .lines
            .iter()
            .rev()
            .map(|line| {
                (
                    &line.fact,
                    (
                        Place {
                            file,
                            line: line.number,
                        },
                        line.span,
                    ),
                )
            })
            .collect();
        self.nodes = vec![[NodeId::ROOT]; self.names.len()];
        let mut nodes = Vec::new();
        let mut add =
            |kind, option: Option<OptionId>, prompt: &str, parent, (place, definition)| {
                let id = NodeId(nodes.len() as u32);
                nodes.push(Node {
                    kind,
                    option,
                    prompt: Some(prompt.into()),
                    parent,
                    place,
                    definition,
                    help: None,
                });
                self.options
                    .extend(option.inspect(|option| self.nodes[option.index()] = [id]));
                Some(id)
            };
        let at_domain = (domain.place, Span::default());
        let root = add(
            NodeKind::Menu,
            None,
            &format!("{} : {}", model_text.model_name, domain.name),
            None,
            at_domain,
        );
        let heading = if domain.queries.is_empty() {
            None
        } else {
            add(NodeKind::Option, None, "Queries", root, at_domain)
        };
        let others = (0..domain.queries.len()).filter(|index| Some(*index) != domain.conforms());
        for (index, query) in domain
            .conforms()
            .into_iter()
            .chain(others)
            .map(|index| (index, &domain.queries[index]))
        {
            add(
                NodeKind::Option,
                Some(OptionId(index as u32)),
                &query.name,
                heading,
                (query.place, query.span),
            );
        }
        let mut by_constructor = FxHashMap::<_, Vec<&Term>>::default();
        self.facts.iter().for_each(|fact| {
            by_constructor
                .entry(fact.constructor())
                .or_default()
                .push(fact)
        });
        for constructor in &domain.constructors {
            let Some(facts) = by_constructor.get(&Some(&constructor.name)) else {
                continue;
            };
            let is_long = facts
                .iter()
                .filter(|fact| written.contains_key(**fact))
                .count()
                > MAX_UNFOLDED;
            let declared = (constructor.location.place, constructor.location.span);
            let heading = add(
                if is_long {
                    NodeKind::Menu
                } else {
                    NodeKind::Option
                },
                None,
                &constructor.name,
                root,
                declared,
            );
            for (fact, id) in facts.iter().map(|fact| (fact, self.ids[*fact])) {
                add(
                    NodeKind::Option,
                    Some(id),
                    &self.names[id.index()],
                    heading,
                    written.get(*fact).copied().unwrap_or(declared),
                );
            }
        }
        self.tree = Tree::new(nodes);
    }
}
