//! Why some literals cannot hold together, and the fewest decisions to drop so that they can.

use super::Sum;
use super::pseudo_boolean::Solver;
use crate::solver::{Cnf, Limit, Lit, MAX_FIXES};

/// The formula with a switch on each rule.
pub struct Prover {
    sat: Solver,
    guards: Vec<Lit>,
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
        let mut sat = Solver::without_rules(cnf);
        let guards: Vec<Lit> =
            sat.with_gates(|formula| (0..count).map(|_| !formula.fresh()).collect());
        cnf.rules
            .iter()
            .for_each(|(rule, clause)| sat.add(&[clause, &[!guards[*rule]][..]].concat()));
        Prover { sat, guards }
    }

    /// Rules and decisions that exclude `wanted`. None can be left out, unless time ran out in trying.
    pub fn core(&mut self, wanted: &[Lit], decisions: &[Lit], limit: &Limit) -> Option<Core> {
        let all: Vec<Lit> = self.guards.iter().chain(decisions).copied().collect();
        let (mut doubted, mut needed): (Vec<usize>, Vec<usize>) =
            ((0..all.len()).collect(), Vec::new());
        let mut refutes = |doubted: &mut Vec<usize>, needed: &[usize]| {
            let assumed = doubted.iter().chain(needed).map(|index| all[*index]);
            let is_refuted = self.sat.solve(
                &assumed.chain(wanted.iter().copied()).collect::<Vec<_>>(),
                limit,
            ) == Some(false);
            doubted.retain(|index| !is_refuted || self.sat.failed(all[*index]));
            is_refuted
        };
        refutes(&mut doubted, &needed).then_some(())?;
        while let Some(index) = doubted.pop() {
            if !refutes(&mut doubted, &needed) {
                needed.push(index);
            }
        }
        needed.reverse();
        let decisions =
            needed.split_off(needed.partition_point(|index| *index < self.guards.len()));
        Some(Core {
            rules: needed,
            decisions: decisions
                .into_iter()
                .map(|index| index - self.guards.len())
                .collect(),
        })
    }
}

/// Sets of decisions, by index, without which `wanted` has a tame solution. The smallest come first,
/// and none holds another. When time runs out, the last may be larger than it need be.
pub fn fewest_to_drop(
    cnf: &Cnf,
    wanted: &[Lit],
    decisions: &[Lit],
    limit: &Limit,
) -> Vec<Vec<usize>> {
    let (mut sat, mut found) = (Solver::new(cnf), Vec::<Vec<usize>>::new());
    wanted
        .iter()
        .chain(&[Lit::OFFERED_ONLY])
        .for_each(|literal| sat.add(&[*literal]));
    let dropped = |sat: &Solver| {
        (0..decisions.len())
            .filter(|index| !sat.is_true(decisions[*index]))
            .collect::<Vec<_>>()
    };
    while found.len() < MAX_FIXES {
        // Giving up the newest decision of each core is a first guess, which the bound then improves on.
        let mut kept = decisions.to_vec();
        let mut best = loop {
            match sat.solve(&kept, limit) {
                Some(true) => break dropped(&sat),
                Some(false) => match kept.iter().rposition(|decision| sat.failed(*decision)) {
                    Some(index) => _ = kept.remove(index),
                    None => return found,
                },
                None => return found,
            }
        };
        while best.len() > found.last().map_or(0, Vec::len) {
            let spare = Sum::constant(best.len() - 1)
                - Sum::count(decisions.iter().map(|decision| !*decision));
            let is_fewer = sat.with_gates(|formula| spare.is_at_least_zero(formula));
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
