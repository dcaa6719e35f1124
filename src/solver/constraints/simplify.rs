//! Makes a formula smaller without changing how many solutions it has.
//!
//! Variables that always agree become one, and a variable that the others define is resolved away
//! where that adds no clause. A Tseitin formula is mostly such variables, and each that stays
//! hides a part of the structure by which a counter splits the formula.

use rustc_hash::FxHashSet;

use super::propagator::Propagator;
use crate::solver::{Cnf, Lit};

/// Resolving takes time with the square of a variable's clauses.
const MAX_PAIRS: usize = 2000;
/// In looking for the proof of one clause.
const MAX_VISITS: usize = 1000;
const MAX_ROUNDS: usize = 6;

type Clause = Vec<Lit>;

struct Simplifier<'a> {
    /// Each is sorted. `None` for one that has been removed.
    clauses: Vec<Option<Clause>>,
    /// For each literal, the clauses that have it, and some that have been removed.
    occurrences: Vec<Vec<usize>>,
    is_counted: &'a [bool],
    /// It has a value, or follows from the variables that are left.
    is_gone: Vec<bool>,
}

/// A propagator for what is left of the formula. The variables that are gone are true in it.
pub fn simplified(mut propagator: Propagator, is_counted: &[bool]) -> Propagator {
    for _ in 0..MAX_ROUNDS {
        let assigned = propagator.trail.len();
        let equivalents = probe(&mut propagator);
        if !propagator.is_consistent {
            break;
        }
        let mut simplifier = Simplifier::new(&propagator, is_counted);
        for (one, other) in equivalents {
            simplifier.add(vec![one, !other]);
            simplifier.add(vec![!one, other]);
        }
        simplifier.subsume_all();
        for variable in (1..is_counted.len() as i32).rev() {
            simplifier.eliminate(Lit(variable));
        }
        simplifier.drop_implied();
        propagator = simplifier.into_propagator();
        if propagator.trail.len() == assigned {
            break;
        }
    }
    propagator
}

/// Failed-literal probing: tries both values of each variable, and sets what follows from both.
/// Returns the pairs of literals that it shows to be equivalent.
fn probe(propagator: &mut Propagator) -> Vec<(Lit, Lit)> {
    let mut equivalents = Vec::new();
    let mut is_paired = vec![false; propagator.variable_count()];
    for literal in (1..propagator.variable_count() as i32).map(Lit) {
        if !propagator.is_free(literal) || is_paired[literal.variable()] {
            continue;
        }
        let mark = propagator.trail.len();
        let mut units = Vec::new();
        if propagator.assume(!literal) {
            let if_false: FxHashSet<Lit> = propagator.trail[mark + 1..].iter().copied().collect();
            propagator.rewind(mark);
            if !propagator.assume(literal) {
                units.push(!literal);
            }
            for follower in propagator.trail.iter().skip(mark + 1) {
                if if_false.contains(follower) {
                    units.push(*follower);
                } else if if_false.contains(&!*follower) {
                    is_paired[follower.variable()] = true;
                    equivalents.push((literal, *follower));
                }
            }
            propagator.rewind(mark);
        } else {
            units.push(literal);
        }
        propagator.is_consistent &= units.into_iter().all(|unit| propagator.assume(unit));
    }
    equivalents.retain(|(one, other)| propagator.is_free(*one) && propagator.is_free(*other));
    equivalents
}

impl<'a> Simplifier<'a> {
    fn new(propagator: &Propagator, is_counted: &'a [bool]) -> Simplifier<'a> {
        let variables = 0..is_counted.len() as i32;
        let mut simplifier = Simplifier {
            clauses: Vec::new(),
            occurrences: vec![Vec::new(); 2 * is_counted.len()],
            is_gone: Vec::from_iter(variables.clone().map(|it| !propagator.is_free(Lit(it)))),
            is_counted,
        };
        let mut clauses = propagator.clauses.clone();
        for literal in variables.skip(1).flat_map(|it| [Lit(it), Lit(-it)]) {
            let implied = propagator.implied[literal.index()].iter();
            let once = implied.filter(|other| other.variable() > literal.variable());
            clauses.extend(once.map(|other| vec![!literal, *other]));
        }
        for mut clause in clauses {
            if !clause.iter().any(|literal| propagator.is_true(*literal)) {
                clause.retain(|literal| propagator.is_free(*literal));
                simplifier.add(clause);
            }
        }
        simplifier
    }

    fn add(&mut self, mut clause: Clause) {
        clause.sort_unstable_by_key(|literal| literal.index());
        for literal in &clause {
            self.occurrences[literal.index()].push(self.clauses.len());
        }
        self.clauses.push(Some(clause));
    }

    /// The clauses that have the literal, each with its number.
    fn having(&self, literal: Lit) -> impl Iterator<Item = (usize, &Clause)> {
        let numbers = self.occurrences[literal.index()].iter();
        numbers.filter_map(|number| Some((*number, self.clauses[*number].as_ref()?)))
    }

    /// Removes each clause that a shorter one implies, and each literal that one makes needless.
    fn subsume_all(&mut self) {
        let mut number = 0;
        while let Some(clause) = self.clauses.get(number).cloned() {
            let clause = clause.unwrap_or_default();
            let uses = |it: &&Lit| {
                self.occurrences[it.index()].len() + self.occurrences[(!**it).index()].len()
            };
            if let Some(&rarest) = clause.iter().min_by_key(uses) {
                let others = self.having(rarest).chain(self.having(!rarest));
                let others = Vec::from_iter(others.map(|(other, _)| other));
                for other in others.into_iter().filter(|other| *other != number) {
                    self.subsume(&clause, other);
                }
            }
            number += 1;
        }
    }

    fn subsume(&mut self, short: &[Lit], number: usize) {
        let long = self.clauses[number].as_deref().unwrap_or_default();
        let mut missing = short.iter().filter(|literal| !long.contains(literal));
        match (missing.next(), missing.next()) {
            (None, _) => self.clauses[number] = None,
            (Some(only), None) if long.contains(&!*only) => {
                let rest = long.iter().copied().filter(|it| *it != !*only).collect();
                self.clauses[number] = None;
                self.add(rest);
            }
            _ => {}
        }
    }

    /// Removes each clause that follows from the others by unit propagation. Generated models state
    /// many a dependency again that a parent has already, and each is an edge that joins two parts.
    fn drop_implied(&mut self) {
        for number in (0..self.clauses.len()).rev() {
            if let Some(clause) = self.clauses[number].take()
                && !self.propagates_to_conflict(clause.iter().map(|it| !*it).collect())
            {
                self.clauses[number] = Some(clause);
            }
        }
    }

    fn propagates_to_conflict(&self, mut trail: Vec<Lit>) -> bool {
        let mut truths: FxHashSet<Lit> = trail.iter().copied().collect();
        let (mut next, mut visits) = (0, 0);
        while let Some(&cause) = trail.get(next) {
            next += 1;
            for (_, clause) in self.having(!cause) {
                visits += 1;
                let mut left = clause.iter().filter(|it| !truths.contains(&!**it));
                match (left.next().copied(), left.next()) {
                    (None, _) => return true,
                    _ if visits > MAX_VISITS => return false,
                    (Some(only), None) if truths.insert(only) => trail.push(only),
                    _ => {}
                }
            }
        }
        false
    }

    /// Bounded variable elimination, if the solutions of the rest stand for as many of the whole.
    fn eliminate(&mut self, variable: Lit) {
        let sides = [variable, !variable];
        let [positive, negative] = sides.map(|it| Vec::from_iter(self.having(it)));
        let is_harmless =
            !self.is_counted[variable.variable()] || sides.iter().any(|it| self.is_defined(*it));
        if self.is_gone[variable.variable()]
            || !is_harmless
            || positive.len() * negative.len() > MAX_PAIRS
        {
            return;
        }
        let mut resolvents = FxHashSet::default();
        for (_, one) in &positive {
            resolvents.extend(
                negative
                    .iter()
                    .filter_map(|(_, it)| resolvent(one, it, variable)),
            );
        }
        if resolvents.len() > positive.len() + negative.len() {
            return;
        }
        let old = Vec::from_iter(positive.iter().chain(&negative).map(|(number, _)| *number));
        for number in old {
            self.clauses[number] = None;
        }
        for clause in resolvents {
            self.add(clause);
        }
        self.is_gone[variable.variable()] = true;
    }

    /// Whether the literal is the conjunction of some counted ones.
    fn is_defined(&self, gate: Lit) -> bool {
        let pairs = self.having(!gate).filter(|(_, clause)| clause.len() == 2);
        let implied: FxHashSet<Lit> = pairs.flat_map(|(_, it)| it.iter().copied()).collect();
        let is_operand = |it: &Lit| self.is_counted[it.variable()] && implied.contains(&!*it);
        self.having(gate)
            .any(|(_, clause)| clause.iter().all(|it| *it == gate || is_operand(it)))
    }

    fn into_propagator(self) -> Propagator {
        let mut clauses: Vec<Clause> = self.clauses.into_iter().flatten().collect();
        let gone = (1..self.is_gone.len()).filter(|variable| self.is_gone[*variable]);
        clauses.extend(gone.map(|variable| vec![Lit(variable as i32)]));
        Propagator::new(&Cnf::of_clauses(self.is_gone.len() as i32 - 1, clauses))
    }
}

/// `None` if it is always true.
fn resolvent(one: &[Lit], other: &[Lit], pivot: Lit) -> Option<Clause> {
    let mut clause = [one, other].concat();
    clause.retain(|literal| literal.variable() != pivot.variable());
    clause.sort_unstable_by_key(|literal| literal.index());
    clause.dedup();
    let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
    (!is_tautology).then_some(clause)
}
