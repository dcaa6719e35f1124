//! Why some literals cannot hold together, and the fewest decisions to drop so that they can.
//!
//! The first is a minimal unsatisfiable subset, found by deletion. The second is a smallest
//! correction set, found by tightening a bound on its size.

use super::lazy::LazySolver;
use super::sum::Sum;
use crate::solver::{Cnf, Limit, Lit, MAX_FIXES};

/// The formula with a selector literal on each rule.
pub struct Prover {
    sat: LazySolver,
    selectors: Vec<Lit>,
}

/// Indexes, in ascending order.
pub struct Core {
    pub rules: Vec<usize>,
    pub decisions: Vec<usize>,
}

impl Prover {
    pub fn new(cnf: &Cnf) -> Prover {
        let count = cnf
            .rules
            .iter()
            .map(|(rule, _)| rule + 1)
            .max()
            .unwrap_or(0);
        let mut sat = LazySolver::without_rules(cnf);
        let selectors: Vec<Lit> =
            sat.with_gates(|formula| (0..count).map(|_| !formula.fresh()).collect());
        for (rule, clause) in &cnf.rules {
            sat.add(&[clause, &[!selectors[*rule]][..]].concat());
        }
        Prover { sat, selectors }
    }

    /// Rules and decisions that exclude `wanted`. Each is needed, unless time ran out.
    pub fn core(&mut self, wanted: &[Lit], decisions: &[Lit], limit: &Limit) -> Option<Core> {
        let all: Vec<Lit> = self.selectors.iter().chain(decisions).copied().collect();
        let mut candidates: Vec<usize> = (0..all.len()).collect();
        let mut needed = Vec::new();
        let mut refutes = |candidates: &mut Vec<usize>, needed: &[usize]| {
            let assumed = candidates.iter().chain(needed).map(|index| all[*index]);
            let is_refuted = self.sat.solve(
                &assumed.chain(wanted.iter().copied()).collect::<Vec<_>>(),
                limit,
            ) == Some(false);
            if is_refuted {
                candidates.retain(|index| self.sat.failed(all[*index]));
            }
            is_refuted
        };
        if !refutes(&mut candidates, &needed) {
            return None;
        }
        while let Some(index) = candidates.pop() {
            if !refutes(&mut candidates, &needed) {
                needed.push(index);
            }
        }
        needed.reverse();
        let decisions =
            needed.split_off(needed.partition_point(|index| *index < self.selectors.len()));
        Some(Core {
            rules: needed,
            decisions: decisions
                .into_iter()
                .map(|index| index - self.selectors.len())
                .collect(),
        })
    }
}

/// Sets of decisions, by index, without which `wanted` has an offered solution. The smallest come
/// first, and none holds another. When time runs out, the last may be larger than it need be.
pub fn fewest_to_drop(
    cnf: &Cnf,
    wanted: &[Lit],
    decisions: &[Lit],
    limit: &Limit,
) -> Vec<Vec<usize>> {
    let mut sat = LazySolver::new(cnf);
    let mut found = Vec::<Vec<usize>>::new();
    for literal in wanted.iter().chain(&[Lit::OFFERED_ONLY]) {
        sat.add(&[*literal]);
    }
    let dropped = |sat: &LazySolver| {
        (0..decisions.len())
            .filter(|index| !sat.is_true(decisions[*index]))
            .collect::<Vec<_>>()
    };
    while found.len() < MAX_FIXES {
        // A first guess drops the newest decision of each core. The bound then improves on it.
        let mut kept = decisions.to_vec();
        let mut best = loop {
            match sat.solve(&kept, limit) {
                Some(true) => break dropped(&sat),
                Some(false) => match kept.iter().rposition(|decision| sat.failed(*decision)) {
                    Some(index) => {
                        kept.remove(index);
                    }
                    None => return found,
                },
                None => return found,
            }
        };
        while best.len() > found.last().map_or(0, Vec::len) {
            let slack = Sum::constant(best.len() - 1)
                - Sum::count(decisions.iter().map(|decision| !*decision));
            let is_fewer = sat.with_gates(|formula| slack.is_at_least_zero(formula));
            if sat.solve(&[is_fewer], limit) != Some(true) {
                break;
            }
            best = dropped(&sat);
        }
        sat.add(
            &best
                .iter()
                .map(|index| decisions[*index])
                .collect::<Vec<_>>(),
        );
        found.push(best);
    }
    found
}
