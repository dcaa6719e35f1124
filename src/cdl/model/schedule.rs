//! What is computed from what. CDL allows cycles, so the unit of work is a group of tasks that
//! all need one another, and is most often a single task.

use petgraph::graph::DiGraph;

use crate::cdl::model::loaded::Links;
use crate::cdl::syntax::entity::Id;
use crate::cdl::syntax::expr::Expr;
use crate::cdl::syntax::script::Definitions;
use crate::model::Graph;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Aspect {
    Activity,
    Setting,
    Conflicts,
}

pub type Task = (Id, Aspect);

pub struct Schedule {
    /// Over the groups.
    pub graph: Graph,
    pub groups: Vec<Group>,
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

impl Schedule {
    pub fn new(definitions: &Definitions, links: &[Links]) -> Schedule {
        let edges = needs(definitions, links);
        let mut tasks = DiGraph::<(), ()>::new();
        (0..links.len() * ASPECTS.len()).for_each(|_| _ = tasks.add_node(()));
        tasks.extend_with_edges(&edges);
        let (mut groups, mut group_of) = (Vec::new(), vec![0; tasks.node_count()]);
        for mut members in petgraph::algo::kosaraju_scc(&tasks) {
            members.sort();
            members
                .iter()
                .for_each(|member| group_of[member.index()] = groups.len() as u32);
            let task = |number: usize| (number / ASPECTS.len(), ASPECTS[number % ASPECTS.len()]);
            groups.push(Group {
                tasks: members.iter().map(|member| task(member.index())).collect(),
                is_cycle: false,
            });
        }
        let mut between: Vec<(u32, u32)> = edges
            .iter()
            .map(|(a, b)| (group_of[*a as usize], group_of[*b as usize]))
            .collect();
        between
            .extract_if(.., |(a, b)| a == b)
            .for_each(|(group, _)| groups[group as usize].is_cycle = true);
        let graph =
            Graph::new(groups.len(), &between, None).expect("the groups have taken in every cycle");
        Schedule {
            graph,
            groups,
            group_of,
        }
    }

    pub fn group_of(&self, task: Task) -> u32 {
        self.group_of[number(task) as usize]
    }
}

/// Pairs of a task and one that it needs.
fn needs(definitions: &Definitions, links: &[Links]) -> Vec<(u32, u32)> {
    let mut edges = Vec::new();
    for (id, (entity, links)) in definitions.entities.iter().zip(links).enumerate() {
        let mut add = |aspect: Aspect, others: &[Id], exprs: &mut dyn Iterator<Item = &Expr>| {
            let named = exprs
                .flat_map(Expr::names)
                .filter_map(|name| definitions.names.get(name));
            for other in named.chain(others) {
                edges.extend(
                    [Aspect::Activity, Aspect::Setting]
                        .map(|read| (number((id, aspect)), number((*other, read)))),
                );
            }
        };
        let parent = links.parent;
        add(
            Aspect::Activity,
            parent.as_slice(),
            &mut entity.active_if.iter().map(|goal| &goal.content),
        );
        add(
            Aspect::Setting,
            &links.implementers,
            &mut entity.default.iter().map(|default| &default.content),
        );
        add(
            Aspect::Conflicts,
            &[id, parent.unwrap_or(id)],
            &mut entity.exprs(),
        );
    }
    edges
}
