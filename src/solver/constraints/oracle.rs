//! What is still possible after some decisions. Most questions are answered by propagation, or by
//! mending a known solution; CaDiCaL gets the rest.

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Sum;
use super::propagator::Propagator;
use super::pseudo_boolean::Solver;
use super::threshold::SHORTEST_BUDGET;
use crate::solver::{Cnf, Limit, Lit};

pub struct Oracle {
    sat: Solver,
    propagator: Propagator,
    /// How much of the trail holds without any decision.
    lasting: usize,
    decisions: Vec<Lit>,
    /// For each variable on the trail, the newest decision that it rests on.
    causes: Vec<Option<usize>>,
    /// One that has the decisions.
    solution: Vec<bool>,
    /// What the last solution found has in place of that one's values.
    news: Vec<Lit>,
    /// Whether a solution has been found in which the variable has its other value.
    has_varied: Vec<bool>,
    added_up: FxHashMap<Sum, Vec<Lit>>,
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
            sat: Solver::new(cnf),
            lasting: propagator.trail.len(),
            decisions: Vec::new(),
            causes: vec![None; propagator.variable_count()],
            solution: Vec::new(),
            news: Vec::new(),
            has_varied: Vec::new(),
            added_up: FxHashMap::default(),
            propagator,
        }
    }

    /// Replaces the decisions. Nothing else may be asked until the answer here has been yes.
    pub fn decide(&mut self, decisions: &[Lit], limit: &Limit) -> Answer {
        self.propagator.rewind(self.lasting);
        self.decisions = decisions.to_vec();
        let answer = self.solve(&[], limit);
        if answer == Answer::Yes {
            let variables = 0..self.propagator.variable_count() as i32;
            self.solution = variables
                .map(|variable| variable > 0 && self.sat.is_true(Lit(variable)))
                .collect();
            (self.has_varied, self.news) = (vec![false; self.solution.len()], Vec::new());
            decisions
                .iter()
                .enumerate()
                .for_each(|(index, decision)| self.learn(*decision, Some(index)));
        }
        answer
    }

    /// Takes note of a literal that is known to be forced.
    pub fn learn(&mut self, literal: Lit, cause: Option<usize>) {
        let mark = self.propagator.trail.len();
        self.propagator.assume(literal);
        let newest = if mark > self.lasting {
            cause.or(self.decisions.len().checked_sub(1))
        } else {
            cause
        };
        self.propagator.trail[mark..]
            .iter()
            .for_each(|literal| self.causes[literal.variable()] = newest);
        if self.decisions.is_empty() {
            self.lasting = self.propagator.trail.len();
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
        self.news = match is_known.then(|| self.repair(wanted)).flatten() {
            Some(news) => news,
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
        self.news
            .iter()
            .for_each(|literal| self.has_varied[literal.variable()] = true);
        Answer::Yes
    }

    fn repair(&mut self, wanted: &[Lit]) -> Option<Vec<Lit>> {
        let news = self.propagator.repair(&self.solution, wanted)?;
        let flip = |solution: &mut [bool]| {
            news.iter()
                .for_each(|literal| solution[literal.variable()] ^= true)
        };
        flip(&mut self.solution);
        let is_sound = self.sat.are_budgets_kept(|literal| self.is_true(literal));
        flip(&mut self.solution);
        is_sound.then_some(news)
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
                self.news
                    .drain(..)
                    .for_each(|news| self.solution[news.variable()] = news.0 > 0);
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
                    self.news.iter().map(|news| news.variable()).collect();
                if sum
                    .value(|literal| self.is_true(literal) != flipped.contains(&literal.variable()))
                    != present
                {
                    return Answer::Yes;
                }
            }
        }
        let (bits, excess) = (self.bits(sum), present - sum.low());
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
        // Nothing untame can go further than the highest of all solutions, if that one is tame.
        if sum.literals().count() >= SHORTEST_BUDGET {
            let sign = BigInt::from(if is_highest { 1 } else { -1 });
            let mut highest =
                |assumed: &[Lit]| self.sat.highest(&(sum.clone() * &sign), assumed, limit);
            let of_all = highest(&self.decisions);
            if of_all.is_some()
                && of_all == highest(&[&self.decisions[..], &[Lit::OFFERED_ONLY]].concat())
            {
                return of_all.map(|value| value * sign);
            }
        }
        let (bits, mut settled, mut value) = (self.bits(sum), Vec::new(), sum.low());
        for (place, bit) in bits.iter().enumerate().rev() {
            settled.push(bit.being(is_highest));
            let answer =
                Some(self.solve(&settled, limit)).filter(|answer| *answer != Answer::Unknown)?;
            let is_set = is_highest == (answer == Answer::Yes);
            settled[bits.len() - 1 - place] = bit.being(is_set);
            value += BigInt::from(is_set) << place;
        }
        Some(value)
    }

    fn bits(&mut self, sum: &Sum) -> Vec<Lit> {
        if !self.added_up.contains_key(sum) {
            let bits = self.sat.with_gates(|formula| sum.bits(formula));
            self.added_up.insert(sum.clone(), bits);
        }
        self.added_up[sum].clone()
    }

    /// Yes needs a tame solution, and no needs there to be none at all.
    fn solve(&mut self, wanted: &[Lit], limit: &Limit) -> Answer {
        for is_tame in [true, false] {
            let assumed = is_tame
                .then_some(Lit::OFFERED_ONLY)
                .into_iter()
                .chain(self.decisions.iter().chain(wanted).copied());
            match self.sat.solve(&assumed.collect::<Vec<_>>(), limit) {
                Some(true) if is_tame => return Answer::Yes,
                Some(false) if is_tame && self.sat.failed(Lit::OFFERED_ONLY) => {}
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
