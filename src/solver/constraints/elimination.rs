//! Elimination orders of the formula's primal graph.
//!
//! The variables that are eliminated last cut the formula into components, so a counter branches on
//! them first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::propagator::Propagator;
use crate::solver::Lit;

/// Past this many neighbours, joining them costs more than a better order would save.
const MAX_JOINED: usize = 150;
/// Nodes with more neighbours go by that number alone.
const MAX_WEIGHED: usize = 48;
const TRIES_AT_LEAST_FILL: u64 = 40;
/// A longer clause is a node of its own, in place of an edge between each two of its variables.
const MAX_CLIQUE_LENGTH: usize = 12;

/// Each variable's place in the minimum-degree order, counting from 1.
pub fn by_least_degree(propagator: &Propagator) -> Vec<u32> {
    eliminate(primal_graph(propagator), |_, _| 0).1
}

/// The same for the best of some minimum-fill orders, each slightly shaken. It is far slower.
pub fn by_least_fill(propagator: &Propagator, goes_on: impl Fn() -> bool) -> Vec<u32> {
    let graph = primal_graph(propagator);
    let seeds = (0..TRIES_AT_LEAST_FILL).take_while(|seed| *seed == 0 || goes_on());
    let orders = seeds.map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let percents = Vec::from_iter(graph.iter().map(|_| rng.usize(100..=140)));
        eliminate(graph.clone(), |neighbours, node| {
            missing_edges(neighbours, node).saturating_mul(percents[node])
        })
    });
    orders.min().map(|(_, ranks)| ranks).unwrap_or_default()
}

/// Takes the node of the least `weight`, and then of the least degree, until none is left.
/// Returns an estimate of the work of counting in that order, and the ranks.
fn eliminate(
    mut neighbours: Vec<FxHashSet<usize>>,
    weight: impl Fn(&[FxHashSet<usize>], usize) -> usize,
) -> (u128, Vec<u32>) {
    let cost =
        |neighbours: &[FxHashSet<usize>], node| (weight(neighbours, node), neighbours[node].len());
    let mut costs = Vec::from_iter((0..neighbours.len()).map(|node| cost(&neighbours, node)));
    let mut queue = BinaryHeap::from_iter(costs.iter().copied().zip(0..).map(Reverse));
    let mut ranks = vec![0; neighbours.len()];
    let (mut rank, mut work) = (0, 0);
    while let Some(Reverse((queued_cost, node))) = queue.pop() {
        if ranks[node] > 0 || queued_cost != costs[node] {
            continue;
        }
        rank += 1;
        ranks[node] = rank;
        let near = std::mem::take(&mut neighbours[node]);
        work += 1 << near.len().min(100);
        for one in near.iter().copied() {
            neighbours[one].remove(&node);
            if near.len() <= MAX_JOINED {
                neighbours[one].extend(near.iter().filter(|other| **other != one));
            }
        }
        for one in near {
            costs[one] = cost(&neighbours, one);
            queue.push(Reverse((costs[one], one)));
        }
    }
    (work, ranks)
}

/// The edges that eliminating the node would add, each counted twice.
fn missing_edges(neighbours: &[FxHashSet<usize>], node: usize) -> usize {
    let near = &neighbours[node];
    if near.len() > MAX_WEIGHED {
        return usize::MAX;
    }
    let missing = |one: &usize| near.difference(&neighbours[*one]).count() - 1;
    near.iter().map(missing).sum()
}

fn primal_graph(propagator: &Propagator) -> Vec<FxHashSet<usize>> {
    let mut neighbours = vec![FxHashSet::default(); propagator.variable_count()];
    let free = |literals: &[Lit]| -> Vec<usize> {
        literals
            .iter()
            .filter(|literal| propagator.is_free(**literal))
            .map(|literal| literal.variable())
            .collect()
    };
    for literal in (1..neighbours.len() as i32).flat_map(|variable| [Lit(variable), Lit(-variable)])
    {
        if propagator.is_free(literal) {
            neighbours[literal.variable()].extend(free(&propagator.implied[literal.index()]));
        }
    }
    let unsatisfied = propagator
        .clauses
        .iter()
        .filter(|clause| !clause.iter().any(|lit| propagator.is_true(*lit)));
    for variables in unsatisfied.map(|clause| free(clause)) {
        if variables.len() > MAX_CLIQUE_LENGTH {
            let clause_node = neighbours.len();
            for one in &variables {
                neighbours[*one].insert(clause_node);
            }
            neighbours.push(variables.into_iter().collect());
        } else {
            for one in &variables {
                neighbours[*one].extend(variables.iter().filter(|other| *other != one));
            }
        }
    }
    neighbours
}
