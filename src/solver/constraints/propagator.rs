//! Unit propagation with two watched literals, which can be stepped through and rewound. CaDiCaL
//! offers neither.

use crate::solver::{Cnf, Lit};

#[derive(Clone)]
pub struct Propagator {
    /// For each literal, what the clauses of two make follow from it.
    pub implied: Vec<Vec<Lit>>,
    /// The longer clauses. The first two literals of each are watched.
    pub clauses: Vec<Vec<Lit>>,
    /// For each literal, the longer clauses that have it.
    pub occurrences: Vec<Vec<u32>>,
    /// For each literal, the longer clauses that watch it.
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
                [a, b] => {
                    propagator.implied[(!a).index()].push(b);
                    propagator.implied[(!b).index()].push(a);
                }
                _ => {
                    let number = propagator.clauses.len() as u32;
                    for literal in &clause {
                        propagator.occurrences[literal.index()].push(number);
                    }
                    for literal in &clause[..2] {
                        propagator.watchers[literal.index()].push(number);
                    }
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
        let mut is_consistent = self.assign(literal);
        let mut next = mark;
        while is_consistent && next < self.trail.len() {
            let cause = self.trail[next];
            next += 1;
            is_consistent = (0..self.implied[cause.index()].len())
                .all(|each| self.assign(self.implied[cause.index()][each]))
                && self.visit_watchers(!cause);
        }
        if !is_consistent {
            self.rewind(mark);
        }
        is_consistent
    }

    pub fn rewind(&mut self, mark: usize) {
        for literal in self.trail.drain(mark..) {
            self.truths[literal.index()] = false;
        }
    }

    /// Returns false if the literal is false already.
    fn assign(&mut self, literal: Lit) -> bool {
        if self.is_free(literal) {
            self.truths[literal.index()] = true;
            self.trail.push(literal);
        }
        self.truths[literal.index()]
    }

    /// Finds each clause another literal to watch, or propagates it. Returns false on a conflict.
    fn visit_watchers(&mut self, falsified: Lit) -> bool {
        let mut watchers = std::mem::take(&mut self.watchers[falsified.index()]);
        let mut is_consistent = true;
        watchers.retain(|number| {
            let clause = &mut self.clauses[*number as usize];
            let truths = &self.truths;
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            if !is_consistent || truths[clause[0].index()] {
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
                    is_consistent = self.assign(last);
                    true
                }
            }
        });
        self.watchers[falsified.index()] = watchers;
        is_consistent
    }
}
