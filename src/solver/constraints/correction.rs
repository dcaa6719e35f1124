//! Which decisions to drop so that some literals can hold: correction sets, found by tightening a
//! bound first on what they lose, and then on their size.

use std::time::Duration;

use super::lazy::LazySolver;
use crate::solver::{Cnf, Limit, Lit, MAX_FIXES, Sum};

/// For each set. After that its size alone counts, so that a hard first step still leads to one.
const TIME_FOR_LOSSES: Duration = Duration::from_millis(200);

/// Sets of decisions, by index, without which `wanted` has an offered solution. Those that let the
/// most of `valued` hold come first, and among them the smallest. None holds an earlier one. When
/// time runs out, the last may be worse than it need be.
pub fn correction_sets(
    cnf: &Cnf,
    wanted: &[Lit],
    decisions: &[Lit],
    valued: &[Lit],
    limit: &Limit,
) -> Vec<Vec<usize>> {
    let mut sat = LazySolver::new(cnf);
    for literal in wanted.iter().chain(&[Lit::OFFERED_ONLY]) {
        sat.add(&[*literal]);
    }
    let mut found = Vec::new();
    while found.len() < MAX_FIXES {
        let briefly = limit.within(TIME_FOR_LOSSES);
        let loses_least = match fewest_false(&mut sat, valued, &[], &briefly) {
            Some(lost) if lost.is_empty() => valued.to_vec(),
            Some(lost) => vec![at_most_false(&mut sat, valued, lost.len())],
            None => Vec::new(),
        };
        let Some(dropped) = fewest_false(&mut sat, decisions, &loses_least, limit) else {
            break;
        };
        let keeps_one: Vec<Lit> = dropped.iter().map(|index| decisions[*index]).collect();
        sat.add(&keeps_one);
        found.push(dropped);
    }
    found
}

/// The indexes of the literals that are false, in a solution that has as few of those as can be.
fn fewest_false(
    sat: &mut LazySolver,
    literals: &[Lit],
    assumed: &[Lit],
    limit: &Limit,
) -> Option<Vec<usize>> {
    let false_ones = |sat: &LazySolver| -> Vec<usize> {
        (0..literals.len())
            .filter(|index| !sat.is_true(literals[*index]))
            .collect()
    };
    // A first guess gives up the last literal of each core. The bound then improves on it.
    let mut kept = literals.to_vec();
    while !sat.solve(&[assumed, &kept].concat(), limit)? {
        let last = kept.iter().rposition(|literal| sat.failed(*literal))?;
        kept.remove(last);
    }
    let mut best = false_ones(sat);
    // If any had to be given up, then a core has shown that one is the least.
    while best.len() > 1 {
        let is_fewer = at_most_false(sat, literals, best.len() - 1);
        if sat.solve(&[assumed, &[is_fewer]].concat(), limit) != Some(true) {
            break;
        }
        best = false_ones(sat);
    }
    Some(best)
}

fn at_most_false(sat: &mut LazySolver, literals: &[Lit], most: usize) -> Lit {
    let slack = Sum::constant(most) - Sum::count(literals.iter().map(|literal| !*literal));
    sat.with_gates(|formula| slack.is_at_least_zero(formula))
}
