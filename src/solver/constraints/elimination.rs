//! An order of variables in which the later ones cut the formula into parts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::propagator::Propagator;
use crate::solver::Lit;

/// Past this many neighbours, joining them costs more than a better order would save.
const MAX_JOINED: usize = 150;
/// A longer clause is a node of its own, in place of an edge between each two of its variables.
const MAX_CLIQUE_LENGTH: usize = 12;

/// Each variable's turn, when the one with the fewest neighbours is always taken out first.
pub fn turns(propagator: &Propagator) -> Vec<u32> {
    let mut neighbours = graph(propagator);
    let mut waiting: BinaryHeap<_> = neighbours
        .iter()
        .enumerate()
        .map(|(node, near)| Reverse((near.len(), node)))
        .collect();
    let (mut turns, mut turn) = (vec![0; neighbours.len()], 0);
    while let Some(Reverse((degree, node))) = waiting.pop() {
        if turns[node] > 0 || degree != neighbours[node].len() {
            continue;
        }
        turn += 1;
        turns[node] = turn;
        let near = std::mem::take(&mut neighbours[node]);
        for one in near.iter().copied() {
            neighbours[one].remove(&node);
            if degree <= MAX_JOINED {
                neighbours[one].extend(near.iter().filter(|other| **other != one));
            }
            waiting.push(Reverse((neighbours[one].len(), one)));
        }
    }
    turns
}

fn graph(propagator: &Propagator) -> Vec<FxHashSet<usize>> {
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
        let own = [neighbours.len()];
        let joined = if variables.len() > MAX_CLIQUE_LENGTH {
            &own[..]
        } else {
            &variables
        };
        variables
            .iter()
            .for_each(|one| neighbours[*one].extend(joined.iter().filter(|other| *other != one)));
        neighbours.extend(
            (variables.len() > MAX_CLIQUE_LENGTH).then(|| variables.iter().copied().collect()),
        );
    }
    neighbours
}
