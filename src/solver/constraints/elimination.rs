//! A minimum-degree elimination order of the formula's primal graph.
//!
//! The variables that are eliminated last cut the formula into components, so a counter branches on
//! them first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::propagator::Propagator;
use crate::solver::Lit;

/// Past this many neighbours, joining them costs more than a better order would save.
const MAX_JOINED: usize = 150;
/// A longer clause is a node of its own, in place of an edge between each two of its variables.
const MAX_CLIQUE_LENGTH: usize = 12;

/// Each variable's place in the order, counting from 1.
pub fn ranks(propagator: &Propagator) -> Vec<u32> {
    let mut neighbours = primal_graph(propagator);
    let mut queue: BinaryHeap<_> = neighbours
        .iter()
        .enumerate()
        .map(|(node, near)| Reverse((near.len(), node)))
        .collect();
    let mut ranks = vec![0; neighbours.len()];
    let mut rank = 0;
    while let Some(Reverse((degree, node))) = queue.pop() {
        if ranks[node] > 0 || degree != neighbours[node].len() {
            continue;
        }
        rank += 1;
        ranks[node] = rank;
        let near = std::mem::take(&mut neighbours[node]);
        for one in near.iter().copied() {
            neighbours[one].remove(&node);
            if degree <= MAX_JOINED {
                neighbours[one].extend(near.iter().filter(|other| **other != one));
            }
            queue.push(Reverse((neighbours[one].len(), one)));
        }
    }
    ranks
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
