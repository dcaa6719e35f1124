//! The order of evaluation: the condensation of the dependency graph.
//!
//! CDL allows cycles, so the unit of work is a strongly connected component, here a `Group`. Most
//! groups are a single task.

use petgraph::graph::DiGraph;

use super::links::Links;
use crate::cdl::syntax::entity::Id;
use crate::cdl::syntax::expr::Expr;
use crate::cdl::syntax::package::Definitions;
use crate::model::Graph;

/// The three things that are computed for an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Aspect {
    Activity,
    Setting,
    Conflicts,
}

pub type Task = (Id, Aspect);

pub struct Schedule {
    /// Its nodes are the positions in `groups`.
    pub graph: Graph,
    pub groups: Vec<Group>,
    /// By the number of the task.
    group_of: Vec<u32>,
}

pub struct Group {
    pub tasks: Vec<Task>,
    pub is_cycle: bool,
}

const ASPECTS: [Aspect; 3] = [Aspect::Activity, Aspect::Setting, Aspect::Conflicts];

fn number((id, aspect): Task) -> u32 {
    (id * ASPECTS.len() + aspect as usize) as u32
}

fn task(number: usize) -> Task {
    (number / ASPECTS.len(), ASPECTS[number % ASPECTS.len()])
}

impl Schedule {
    pub fn new(definitions: &Definitions, links: &[Links]) -> Schedule {
        let edges = dependencies(definitions, links);
        let mut tasks = DiGraph::<(), ()>::new();
        for _ in 0..links.len() * ASPECTS.len() {
            tasks.add_node(());
        }
        tasks.extend_with_edges(&edges);

        let (mut groups, mut group_of) = (Vec::new(), vec![0; tasks.node_count()]);
        for mut members in petgraph::algo::kosaraju_scc(&tasks) {
            members.sort();
            for member in &members {
                group_of[member.index()] = groups.len() as u32;
            }
            groups.push(Group {
                tasks: members.iter().map(|member| task(member.index())).collect(),
                is_cycle: false,
            });
        }
        let mut between_groups = Vec::with_capacity(edges.len());
        for (reader, read) in edges {
            let (reader, read) = (group_of[reader as usize], group_of[read as usize]);
            if reader == read {
                groups[reader as usize].is_cycle = true;
            } else {
                between_groups.push((reader, read));
            }
        }
        let graph = Graph::new(groups.len(), between_groups, None);
        Schedule {
            graph: graph.expect("a condensation has no cycle"),
            groups,
            group_of,
        }
    }

    pub fn group_of(&self, task: Task) -> u32 {
        self.group_of[number(task) as usize]
    }
}

/// Pairs of a task and one that it reads, by their numbers.
fn dependencies(definitions: &Definitions, links: &[Links]) -> Vec<(u32, u32)> {
    let mut edges = Vec::new();
    let mut add = |reader: Task, others: &[Id], exprs: &mut dyn Iterator<Item = &Expr>| {
        let names = exprs.flat_map(Expr::names);
        let named = names.filter_map(|name| definitions.names.get(name));
        for other in named.chain(others) {
            edges.push((number(reader), number((*other, Aspect::Activity))));
            edges.push((number(reader), number((*other, Aspect::Setting))));
        }
    };
    for (id, (entity, links)) in definitions.entities.iter().zip(links).enumerate() {
        let mut conditions = entity.active_if.iter().map(|goal| &goal.content);
        add(
            (id, Aspect::Activity),
            links.parent.as_slice(),
            &mut conditions,
        );
        let mut default = entity.default.iter().map(|default| &default.content);
        add((id, Aspect::Setting), &links.implementers, &mut default);
        let own = [id, links.parent.unwrap_or(id)];
        add((id, Aspect::Conflicts), &own, &mut entity.exprs());
    }
    edges
}
