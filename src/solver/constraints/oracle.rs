//! Backbone queries: what is still possible after some decisions.
//!
//! The oracle keeps one solution that has the decisions. Most questions are answered by unit
//! propagation, or by a local repair of that solution; CaDiCaL gets the rest.

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lazy::LazySolver;
use super::propagator::Propagator;
use crate::solver::formula::MIN_LAZY_TERMS;
use crate::solver::{Cnf, Limit, Lit, Sum};

pub struct Oracle {
    sat: LazySolver,
    propagator: Propagator,
    /// The length of the part of the trail that holds without any decision.
    root_level: usize,
    decisions: Vec<Lit>,
    /// For each variable on the trail, the newest decision that it rests on.
    causes: Vec<Option<usize>>,
    /// Each variable's value in one solution that has the decisions.
    solution: Vec<bool>,
    /// The literals in which the last solution that was found differs from that one.
    flips: Vec<Lit>,
    /// Whether a solution has been found in which the variable has its other value.
    has_varied: Vec<bool>,
    /// The bits of each sum that has been added up.
    binary_forms: FxHashMap<Sum, Vec<Lit>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Yes,
    /// With the index of the newest decision that is to blame, if any is.
    No(Option<usize>),
    Unknown,
}

/// Changes of one term that are tried before a sum is built in gates.
const MAX_TRIES: usize = 8;

impl Oracle {
    pub fn new(cnf: &Cnf) -> Oracle {
        let propagator = Propagator::new(cnf);
        Oracle {
            sat: LazySolver::new(cnf),
            root_level: propagator.trail.len(),
            decisions: Vec::new(),
            causes: vec![None; propagator.variable_count()],
            solution: Vec::new(),
            flips: Vec::new(),
            has_varied: Vec::new(),
            binary_forms: FxHashMap::default(),
            propagator,
        }
    }

    /// Replaces the decisions. Nothing else may be asked until the answer here has been yes.
    pub fn decide(&mut self, decisions: &[Lit], limit: &Limit) -> Answer {
        self.propagator.rewind(self.root_level);
        self.decisions = decisions.to_vec();
        let answer = self.solve(&[], limit);
        if answer == Answer::Yes {
            let variables = 0..self.propagator.variable_count() as i32;
            self.solution = variables
                .map(|variable| variable > 0 && self.sat.is_true(Lit(variable)))
                .collect();
            self.has_varied = vec![false; self.solution.len()];
            self.flips.clear();
            for (index, decision) in decisions.iter().enumerate() {
                self.learn(*decision, Some(index));
            }
        }
        answer
    }

    /// Takes note of a literal that is known to be forced, by decisions up to the index `cause`.
    pub fn learn(&mut self, literal: Lit, cause: Option<usize>) {
        let mark = self.propagator.trail.len();
        self.propagator.assume(literal);
        let newest = if mark > self.root_level {
            cause.or(self.decisions.len().checked_sub(1))
        } else {
            cause
        };
        for literal in &self.propagator.trail[mark..] {
            self.causes[literal.variable()] = newest;
        }
        if self.decisions.is_empty() {
            self.root_level = self.propagator.trail.len();
        }
    }

    /// Whether the literal holds in one solution, which is the same until `decide` or `prefer`.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.solution[literal.variable()] == (literal.0 > 0)
    }

    pub fn is_possible(&mut self, wanted: &[Lit], limit: &Limit) -> Answer {
        if let Some(excluded) = wanted
            .iter()
            .find(|literal| self.propagator.is_true(!**literal))
        {
            return Answer::No(self.causes[excluded.variable()]);
        }
        let is_known = wanted
            .iter()
            .all(|literal| literal.variable() < self.solution.len());
        let repaired = if is_known { self.repair(wanted) } else { None };
        self.flips = match repaired {
            Some(flips) => flips,
            None => match self.solve(wanted, limit) {
                Answer::Yes => {
                    let others = (1..self.solution.len())
                        .map(|variable| Lit(variable as i32).being(!self.solution[variable]));
                    others
                        .filter(|literal| self.sat.is_true(*literal))
                        .collect()
                }
                refusal => return refusal,
            },
        };
        for literal in &self.flips {
            self.has_varied[literal.variable()] = true;
        }
        Answer::Yes
    }

    /// The flips of a local repair, if it also satisfies the pseudo-Boolean constraints.
    fn repair(&mut self, wanted: &[Lit]) -> Option<Vec<Lit>> {
        let flips = self.propagator.repair(&self.solution, wanted)?;
        let flip = |solution: &mut [bool]| {
            for literal in &flips {
                solution[literal.variable()] ^= true;
            }
        };
        flip(&mut self.solution);
        let is_feasible = self.sat.accepts(|literal| self.is_true(literal));
        flip(&mut self.solution);
        is_feasible.then_some(flips)
    }

    /// As `is_possible`, and remembers the answer.
    pub fn allows(&mut self, literal: Lit, limit: &Limit) -> Answer {
        if self.is_true(literal) || self.has_varied[literal.variable()] {
            return Answer::Yes;
        }
        let answer = self.is_possible(&[literal], limit);
        if let Answer::No(cause) = answer {
            self.learn(!literal, cause);
        }
        answer
    }

    /// Adds the literal to the decisions if it is possible, and its negation if not. Returns which.
    pub fn prefer(&mut self, literal: Lit, limit: &Limit) -> bool {
        if self.propagator.is_free(literal) {
            if !self.is_true(literal) && self.is_possible(&[literal], limit) == Answer::Yes {
                for flip in self.flips.drain(..) {
                    self.solution[flip.variable()] = flip.0 > 0;
                }
            }
            self.decisions.push(literal.being(self.is_true(literal)));
            self.propagator.assume(literal.being(self.is_true(literal)));
        }
        self.is_true(literal)
    }

    /// Whether the sum can differ from what it is in the solution.
    pub fn can_vary(&mut self, sum: &Sum, limit: &Limit) -> Answer {
        let present = sum.value(|literal| self.is_true(literal));
        let (free, fixed): (Vec<Lit>, Vec<Lit>) = sum
            .literals()
            .partition(|literal| self.propagator.is_free(*literal));
        if free.is_empty() {
            return Answer::No(
                fixed
                    .iter()
                    .filter_map(|literal| self.causes[literal.variable()])
                    .max(),
            );
        }
        for literal in free.into_iter().take(MAX_TRIES) {
            if self.is_possible(&[literal.being(!self.is_true(literal))], limit) == Answer::Yes {
                let flipped: FxHashSet<usize> =
                    self.flips.iter().map(|flip| flip.variable()).collect();
                if sum
                    .value(|literal| self.is_true(literal) != flipped.contains(&literal.variable()))
                    != present
                {
                    return Answer::Yes;
                }
            }
        }
        let bits = self.bits(sum);
        let excess = present - sum.low();
        let same = bits
            .iter()
            .enumerate()
            .map(|(place, bit)| bit.being(excess.bit(place as u64)));
        let is_same = self.sat.with_gates(|formula| formula.and(same));
        self.solve(&[!is_same], limit)
    }

    /// The lowest and the highest value that the sum can have.
    pub fn extremes(&mut self, sum: &Sum, limit: &Limit) -> Option<[BigInt; 2]> {
        Some([
            self.extreme(sum, false, limit)?,
            self.extreme(sum, true, limit)?,
        ])
    }

    fn extreme(&mut self, sum: &Sum, is_highest: bool, limit: &Limit) -> Option<BigInt> {
        // The maximum over all solutions is the answer, if an offered solution reaches it too.
        if sum.literals().count() >= MIN_LAZY_TERMS {
            let sign = BigInt::from(if is_highest { 1 } else { -1 });
            let mut maximum =
                |assumed: &[Lit]| self.sat.maximum(&(sum.clone() * &sign), assumed, limit);
            let of_all = maximum(&self.decisions);
            if of_all.is_some()
                && of_all == maximum(&[&self.decisions[..], &[Lit::OFFERED_ONLY]].concat())
            {
                return of_all.map(|value| value * sign);
            }
        }
        // Otherwise a binary search, from the highest bit down.
        let bits = self.bits(sum);
        let mut settled = Vec::new();
        let mut value = sum.low();
        for (place, bit) in bits.iter().enumerate().rev() {
            settled.push(bit.being(is_highest));
            let answer = self.solve(&settled, limit);
            if answer == Answer::Unknown {
                return None;
            }
            let is_set = is_highest == (answer == Answer::Yes);
            settled[bits.len() - 1 - place] = bit.being(is_set);
            value += BigInt::from(is_set) << place;
        }
        Some(value)
    }

    fn bits(&mut self, sum: &Sum) -> Vec<Lit> {
        if !self.binary_forms.contains_key(sum) {
            let bits = self.sat.with_gates(|formula| sum.bits(formula));
            self.binary_forms.insert(sum.clone(), bits);
        }
        self.binary_forms[sum].clone()
    }

    /// Yes needs an offered solution, and no needs there to be none at all.
    fn solve(&mut self, wanted: &[Lit], limit: &Limit) -> Answer {
        for is_offered in [true, false] {
            let mode: &[Lit] = if is_offered {
                &[Lit::OFFERED_ONLY]
            } else {
                &[]
            };
            match self
                .sat
                .solve(&[mode, &self.decisions, wanted].concat(), limit)
            {
                Some(true) if is_offered => return Answer::Yes,
                Some(false) if is_offered && self.sat.failed(Lit::OFFERED_ONLY) => {}
                Some(false) => {
                    return Answer::No(
                        self.decisions
                            .iter()
                            .rposition(|decision| self.sat.failed(*decision)),
                    );
                }
                _ => break,
            }
        }
        Answer::Unknown
    }
}
