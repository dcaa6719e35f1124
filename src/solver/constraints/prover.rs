//! Why some literals cannot hold together: a minimal unsatisfiable subset, found by deletion.

use super::lazy::LazySolver;
use crate::solver::{Cnf, Limit, Lit};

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
