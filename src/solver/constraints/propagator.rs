//! Unit propagation that can be stepped through and rewound, which CaDiCaL does not offer.

use crate::solver::{Cnf, Lit};

pub struct Propagator {
    /// For each literal, what the clauses of two make follow from it.
    pub implied: Vec<Vec<Lit>>,
    /// The longer clauses. The first two literals of each are watched.
    pub clauses: Vec<Vec<Lit>>,
    /// For each literal, the longer clauses that have it, and those that watch it.
    pub occurrences: Vec<Vec<u32>>,
    watchers: Vec<Vec<u32>>,
    truths: Vec<bool>,
    pub trail: Vec<Lit>,
    /// Whether the formula alone propagates without a conflict.
    pub is_consistent: bool,
}

impl Propagator {
    pub fn new(cnf: &Cnf) -> Propagator {
        let size = Lit(-cnf.variable_count).index() + 1;
        let mut propagator = Propagator {
            implied: vec![Vec::new(); size],
            clauses: Vec::new(),
            occurrences: vec![Vec::new(); size],
            watchers: vec![Vec::new(); size],
            truths: vec![false; size],
            trail: Vec::new(),
            is_consistent: true,
        };
        let mut units = Vec::new();
        for clause in cnf.clauses() {
            match clause[..] {
                [] => units.push(Lit::FALSE),
                [only] => units.push(only),
                [a, b] => [[a, b], [b, a]]
                    .into_iter()
                    .for_each(|[a, b]| propagator.implied[(!a).index()].push(b)),
                _ => {
                    let number = propagator.clauses.len() as u32;
                    clause
                        .iter()
                        .for_each(|literal| propagator.occurrences[literal.index()].push(number));
                    clause[..2]
                        .iter()
                        .for_each(|literal| propagator.watchers[literal.index()].push(number));
                    propagator.clauses.push(clause);
                }
            }
        }
        propagator.is_consistent = units.into_iter().all(|unit| propagator.assume(unit));
        propagator
    }

    /// Those of the formula, and one more since they count from 1.
    pub fn variable_count(&self) -> usize {
        self.truths.len() / 2
    }

    pub fn is_true(&self, literal: Lit) -> bool {
        self.truths.get(literal.index()) == Some(&true)
    }

    pub fn is_free(&self, literal: Lit) -> bool {
        !self.is_true(literal) && !self.is_true(!literal)
    }

    /// Makes the literal true with all that follows, or else changes nothing and returns false.
    pub fn assume(&mut self, literal: Lit) -> bool {
        let mark = self.trail.len();
        let mut is_sound = self.assign(literal);
        for next in mark.. {
            let Some(cause) = self.trail.get(next).copied().filter(|_| is_sound) else {
                break;
            };
            is_sound = (0..self.implied[cause.index()].len())
                .all(|each| self.assign(self.implied[cause.index()][each]))
                && self.visit_watchers(!cause);
        }
        if !is_sound {
            self.rewind(mark);
        }
        is_sound
    }

    pub fn rewind(&mut self, mark: usize) {
        self.trail
            .drain(mark..)
            .for_each(|literal| self.truths[literal.index()] = false);
    }

    fn assign(&mut self, literal: Lit) -> bool {
        if self.is_free(literal) {
            self.truths[literal.index()] = true;
            self.trail.push(literal);
        }
        self.truths[literal.index()]
    }

    fn visit_watchers(&mut self, failed: Lit) -> bool {
        let (mut watchers, mut is_sound) =
            (std::mem::take(&mut self.watchers[failed.index()]), true);
        watchers.retain(|number| {
            let (clause, truths) = (&mut self.clauses[*number as usize], &self.truths);
            if clause[0] == failed {
                clause.swap(0, 1);
            }
            if !is_sound || truths[clause[0].index()] {
                return true;
            }
            match (2..clause.len()).find(|other| !truths[(!clause[*other]).index()]) {
                Some(other) => {
                    clause.swap(1, other);
                    self.watchers[clause[1].index()].push(*number);
                    false
                }
                None => {
                    let last = clause[0];
                    is_sound = self.assign(last);
                    true
                }
            }
        });
        self.watchers[failed.index()] = watchers;
        is_sound
    }
}
