//! A new solution from an old one, by greedy local search.
//!
//! This costs only what the change touches, where each call to CaDiCaL costs the whole formula. It
//! may fail although a solution exists.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::propagator::Propagator;
use crate::solver::Lit;

impl Propagator {
    /// The literals that must newly hold for `solution` to have all of `wanted`, if a greedy search
    /// finds them. The solution must agree with what is assumed.
    pub fn repair(&mut self, solution: &[bool], wanted: &[Lit]) -> Option<Vec<Lit>> {
        let held = |literal: Lit| solution[literal.variable()] == (literal.0 > 0);
        let mark = self.trail.len();
        let is_repaired =
            wanted.iter().all(|literal| self.assume(*literal)) && self.repair_clauses(mark, held);
        let flips = is_repaired.then(|| {
            self.trail[mark..]
                .iter()
                .copied()
                .filter(|literal| !held(*literal))
                .collect()
        });
        self.rewind(mark);
        flips.filter(|flips: &Vec<Lit>| !flips.contains(&!Lit::OFFERED_ONLY))
    }

    /// Flips one literal of each clause that the trail from `next` on has falsified, and
    /// propagates. `held` is the old solution. Returns false on a conflict.
    fn repair_clauses(&mut self, mut next: usize, held: impl Fn(Lit) -> bool) -> bool {
        // A gate's variable is newer than its inputs, so oldest first recomputes gates in order.
        let mut falsified = BinaryHeap::new();
        let literal_to_flip = |this: &Propagator, number: u32| {
            let clause = &this.clauses[number as usize];
            let holds = |literal: &Lit| {
                this.is_true(*literal) || (held(*literal) && !this.is_true(!*literal))
            };
            let free = clause
                .iter()
                .copied()
                .filter(|literal| this.is_free(*literal));
            if clause.iter().any(holds) {
                None
            } else {
                free.max_by_key(|literal| literal.variable())
            }
        };
        loop {
            for literal in self.trail[next..].iter().filter(|literal| !held(**literal)) {
                let touched = self.occurrences[(!*literal).index()].iter();
                falsified.extend(touched.filter_map(|number| {
                    Some((Reverse(literal_to_flip(self, *number)?.variable()), *number))
                }));
            }
            next = self.trail.len();
            let Some((_, number)) = falsified.peek().copied() else {
                return true;
            };
            match literal_to_flip(self, number) {
                None => {
                    falsified.pop();
                }
                Some(literal) if self.assume(literal) || self.assume(!literal) => {}
                Some(_) => return false,
            }
        }
    }
}
