//! Every option of a FORMULA model, and the tree of rows that shows them.
//!
//! The queries come first, and then each fact that the model has, had or might get. Facts are only
//! ever added, so an id keeps its meaning.

use rustc_hash::FxHashMap;

use crate::formula::model::domain::Domain;
use crate::formula::savefile::ModelText;
use crate::formula::term::Term;
use crate::model::{Node, NodeId, NodeKind, OptionId, Tree};
use crate::source::{File, Location, Place, Sources};

/// A constructor with more facts than this starts folded.
const MAX_UNFOLDED: usize = 40;

#[derive(Default)]
pub struct Universe {
    pub facts: Vec<Term>,
    pub ids: FxHashMap<Term, OptionId>,
    pub names: Vec<String>,
    /// In the order of their rows.
    pub options: Vec<OptionId>,
    pub nodes: Vec<[NodeId; 1]>,
    pub tree: Tree,
    /// The domain's file, and then the model's.
    pub sources: Sources,
}

impl Universe {
    /// `facts` has no duplicates.
    pub fn new(domain: &Domain, text: &ModelText, facts: Vec<Term>) -> Universe {
        let mut names: Vec<String> = domain
            .queries
            .iter()
            .map(|query| query.name.clone())
            .collect();
        let ids = facts
            .iter()
            .cloned()
            .zip((names.len() as u32..).map(OptionId))
            .collect();
        names.extend(facts.iter().map(Term::to_string));
        let mut universe = Universe {
            facts,
            ids,
            nodes: vec![[NodeId::ROOT]; names.len()],
            names,
            sources: domain.sources.clone(),
            ..Universe::default()
        };
        let written = universe.add_model_file(text);
        let rows = universe.rows(domain, &text.model_name, &written);
        for (row, id) in rows.iter().zip(0..) {
            if let Some(option) = row.option {
                universe.options.push(option);
                universe.nodes[option.index()] = [NodeId(id)];
            }
        }
        universe.tree = Tree::new(rows);
        universe
    }

    /// Returns where each fact is first written in it.
    fn add_model_file<'a>(&mut self, text: &'a ModelText) -> FxHashMap<&'a Term, Location> {
        let own = &self.sources.files()[0];
        let path = if own.name == text.file_name {
            own.path.clone()
        } else {
            text.file_name.clone().into()
        };
        let file = self.sources.add(File {
            name: text.file_name.clone(),
            path,
            text: text.text.clone(),
            included_at: None,
        });
        let mut written = FxHashMap::default();
        for line in &text.lines {
            let place = Place {
                file,
                line: line.number,
            };
            written.entry(&line.fact).or_insert(Location {
                place,
                span: line.span,
            });
        }
        written
    }

    /// A heading for the queries, with `conforms` first, and one for each constructor's facts.
    fn rows(
        &self,
        domain: &Domain,
        model_name: &str,
        written: &FxHashMap<&Term, Location>,
    ) -> Vec<Node> {
        let mut rows = Vec::new();
        let mut add = |kind, option, prompt: &str, parent, location: Location| {
            rows.push(Node {
                option,
                parent,
                ..Node::new(kind, Some(prompt), location)
            });
            Some(NodeId(rows.len() as u32 - 1))
        };
        let at_domain = Location::from(domain.place);
        let title = format!("{model_name} : {}", domain.name);
        let root = add(NodeKind::Menu, None, &title, None, at_domain);
        if !domain.queries.is_empty() {
            let heading = add(NodeKind::Option, None, "Queries", root, at_domain);
            let mut queries: Vec<_> = domain.queries.iter().zip(0..).collect();
            queries.sort_by_key(|(query, _)| query.name != "conforms");
            for (query, index) in queries {
                let id = Some(OptionId(index));
                add(NodeKind::Option, id, &query.name, heading, query.location);
            }
        }
        let mut by_constructor = FxHashMap::<_, Vec<&Term>>::default();
        for fact in &self.facts {
            by_constructor
                .entry(fact.constructor())
                .or_default()
                .push(fact);
        }
        for constructor in &domain.constructors {
            let Some(facts) = by_constructor.get(&Some(&constructor.name)) else {
                continue;
            };
            let count = facts
                .iter()
                .filter(|fact| written.contains_key(**fact))
                .count();
            let kind = if count > MAX_UNFOLDED {
                NodeKind::Menu
            } else {
                NodeKind::Option
            };
            let heading = add(kind, None, &constructor.name, root, constructor.location);
            for fact in facts {
                let id = self.ids[*fact];
                let location = written.get(*fact).copied().unwrap_or(constructor.location);
                add(
                    NodeKind::Option,
                    Some(id),
                    &self.names[id.index()],
                    heading,
                    location,
                );
            }
        }
        rows
    }
}
