//! Exact model counting (#SAT), optionally projected: DPLL with component caching.
//!
//! The search splits the formula into components that share no variable, multiplies their counts,
//! and remembers each. A component is known by a 128-bit Zobrist hash, so the chance that two are
//! ever confused is below one in 10^20.
//!
//! No one order of variables suits every formula. So a count that is slow gets a rival on a second
//! thread, which takes the time to simplify the formula and to find a better order.

use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::elimination::{by_least_degree, by_least_fill};
use super::propagator::Propagator;
use super::simplify::simplified;
use crate::solver::{Cnf, Limit, Lit};

/// The cache starts anew past this size.
const MAX_CACHED_BYTES: usize = 400 << 20;
/// The search recurses once for each variable that it branches on.
const STACK_PER_VARIABLE: usize = 1024;

/// For the first try at an order of variables. Each later try gets half as much again.
const FIRST_WORK_LIMIT: usize = 1_000_000;
/// A count that takes more work than this gets its rival.
const WORK_ALONE: usize = 5_000_000;

struct Counter<'a> {
    propagator: Propagator,
    is_counted: &'a [bool],
    /// The variable of the highest rank is branched on first.
    ranks: Vec<u32>,
    /// The search gives up when this is spent. Each component that it enters costs its variables.
    work_left: usize,
    cache: FxHashMap<u128, BigUint>,
    cached_bytes: usize,
    /// The last split that met each variable, and each clause.
    variable_marks: Vec<u64>,
    clause_marks: Vec<u64>,
    splits: u64,
    /// A random number for each variable, and for each clause.
    variable_keys: Vec<u128>,
    clause_keys: Vec<u128>,
    limit: &'a Limit,
    /// The rival has the answer.
    is_beaten: &'a AtomicBool,
}

struct Component {
    variables: Vec<u32>,
    /// Of its variables, and the longer clauses that are shortened but not satisfied.
    hash: u128,
}

/// The offered solutions that have `given`. With `counted`, those that agree on it count once.
/// `None` when the limit was reached first.
///
/// Arithmetic is often easier to count from its `inputs` up than by splitting it. If there are any,
/// the search alternates between the two orders, and each gains from what the other has cached.
pub fn count_solutions(
    cnf: &Cnf,
    given: &[Lit],
    counted: Option<&[Lit]>,
    inputs: &[Lit],
    limit: &Limit,
) -> Option<BigUint> {
    let mut propagator = Propagator::new(&cnf.expanded());
    let mut assumed = given.iter().chain(&[Lit::OFFERED_ONLY]);
    if !propagator.is_consistent || !assumed.all(|literal| propagator.assume(*literal)) {
        return Some(BigUint::zero());
    }
    let size = propagator.variable_count();
    let mut is_counted = vec![counted.is_none(); size];
    for literal in counted.into_iter().flatten() {
        is_counted[literal.variable()] = true;
    }
    let is_done = AtomicBool::new(false);
    let ranks = by_least_degree(&propagator);
    let mut counter = Counter::new(propagator, ranks, &is_counted, limit, &is_done);
    if !inputs.is_empty() {
        let mut by_inputs = vec![0; size];
        for (input, rank) in inputs.iter().rev().zip(1..) {
            by_inputs[input.variable()] = rank;
        }
        return with_deep_stack(size, || counter.alternate_orders(by_inputs));
    }
    let quick = with_deep_stack(size, || counter.count_all(WORK_ALONE));
    if quick.is_some() || limit.is_reached() {
        return quick;
    }

    let copy = counter.propagator.clone();
    let to_the_end = |mut counter: Counter| {
        let count = with_deep_stack(size, || counter.count_all(usize::MAX));
        is_done.fetch_or(count.is_some(), Ordering::Relaxed);
        count
    };
    let rival = || {
        let simpler = simplified(copy, &is_counted);
        let goes_on = || !limit.is_reached() && !is_done.load(Ordering::Relaxed);
        let ranks = by_least_fill(&simpler, goes_on);
        to_the_end(Counter::new(simpler, ranks, &is_counted, limit, &is_done))
    };
    std::thread::scope(|scope| {
        let rival = std::thread::Builder::new().spawn_scoped(scope, rival);
        to_the_end(counter).or_else(|| rival.ok()?.join().ok()?)
    })
}

fn with_deep_stack(
    variable_count: usize,
    count: impl FnOnce() -> Option<BigUint> + Send,
) -> Option<BigUint> {
    let stack_size = (1 << 20) + variable_count * STACK_PER_VARIABLE;
    let thread = std::thread::Builder::new().stack_size(stack_size);
    std::thread::scope(|scope| {
        let outcome = thread.spawn_scoped(scope, count).ok()?.join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl<'a> Counter<'a> {
    fn new(
        propagator: Propagator,
        ranks: Vec<u32>,
        is_counted: &'a [bool],
        limit: &'a Limit,
        is_beaten: &'a AtomicBool,
    ) -> Counter<'a> {
        let (variables, clauses) = (is_counted.len(), propagator.clauses.len());
        let mut rng = Rng::with_seed(1);
        let mut keys = |count: usize| Vec::from_iter((0..count).map(|_| rng.u128(..)));
        Counter {
            work_left: 0,
            cache: FxHashMap::default(),
            cached_bytes: 0,
            variable_marks: vec![0; variables],
            clause_marks: vec![0; clauses],
            splits: 0,
            variable_keys: keys(variables),
            clause_keys: keys(clauses),
            propagator,
            ranks,
            is_counted,
            limit,
            is_beaten,
        }
    }

    fn alternate_orders(&mut self, mut other_order: Vec<u32>) -> Option<BigUint> {
        let mut work = FIRST_WORK_LIMIT;
        while !self.limit.is_reached() {
            std::mem::swap(&mut other_order, &mut self.ranks);
            if let Some(count) = self.count_all(work) {
                return Some(count);
            }
            work = work.saturating_add(work / 2);
        }
        None
    }

    fn count_all(&mut self, work: usize) -> Option<BigUint> {
        if !self.propagator.is_consistent {
            return Some(BigUint::zero());
        }
        let mark = self.propagator.trail.len();
        self.work_left = work;
        let count = self.count_free(&Vec::from_iter(1..self.is_counted.len() as u32));
        self.propagator.rewind(mark);
        count
    }

    /// The count over those of the variables that are still free.
    fn count_free(&mut self, variables: &[u32]) -> Option<BigUint> {
        self.splits += 1;
        let mut components = Vec::new();
        let mut unconstrained = 0;
        for variable in variables.iter().copied() {
            if self.propagator.is_free(Lit(variable as i32))
                && self.variable_marks[variable as usize] != self.splits
            {
                match self.component_with(variable) {
                    component if component.variables.len() == 1 => {
                        unconstrained += usize::from(self.is_counted[variable as usize])
                    }
                    component => components.push(component),
                }
            }
        }
        // A small component without a solution saves counting the large ones.
        components.sort_by_key(|component| component.variables.len());
        let mut product = BigUint::one() << unconstrained;
        for component in components {
            if !product.is_zero() {
                product *= self.count(component)?;
            }
        }
        Some(product)
    }

    /// All that unsatisfied clauses connect with the variable, by breadth-first search.
    fn component_with(&mut self, first: u32) -> Component {
        let propagator = &self.propagator;
        let split = self.splits;
        let mut variables = vec![first];
        let mut hash = 0;
        self.variable_marks[first as usize] = split;
        let mut next = 0;
        while let Some(&variable) = variables.get(next) {
            next += 1;
            hash ^= self.variable_keys[variable as usize];
            let mut visit = |literals: &[Lit]| {
                for other in literals {
                    let mark = &mut self.variable_marks[other.variable()];
                    if *mark != split && propagator.is_free(*other) {
                        *mark = split;
                        variables.push(other.variable() as u32);
                    }
                }
            };
            for literal in [Lit(variable as i32), !Lit(variable as i32)] {
                visit(&propagator.implied[literal.index()]);
                for &number in &propagator.occurrences[literal.index()] {
                    let clause = &propagator.clauses[number as usize];
                    let mark = std::mem::replace(&mut self.clause_marks[number as usize], split);
                    if mark == split || clause.iter().any(|other| propagator.is_true(*other)) {
                        continue;
                    }
                    visit(clause);
                    if clause.iter().any(|other| !propagator.is_free(*other)) {
                        hash ^= self.clause_keys[number as usize];
                    }
                }
            }
        }
        Component { variables, hash }
    }

    fn count(&mut self, component: Component) -> Option<BigUint> {
        if let Some(count) = self.cache.get(&component.hash) {
            return Some(count.clone());
        } else if self.limit.is_reached() || self.is_beaten.load(Ordering::Relaxed) {
            return None;
        }
        self.work_left = self.work_left.checked_sub(component.variables.len())?;
        let priority = |variable: &&u32| {
            (
                self.is_counted[**variable as usize],
                self.ranks[**variable as usize],
            )
        };
        let variable = *component.variables.iter().max_by_key(priority)?;
        let mark = self.propagator.trail.len();
        let mut total = BigUint::zero();
        for literal in [Lit(variable as i32), !Lit(variable as i32)] {
            // Of a component with nothing to count, it only matters whether it has a solution.
            if (self.is_counted[variable as usize] || total.is_zero())
                && self.propagator.assume(literal)
            {
                total += self.count_free(&component.variables)?;
                self.propagator.rewind(mark);
            }
        }
        self.cached_bytes += total.bits() as usize / 8 + 3 * size_of::<(u128, BigUint)>();
        if self.cached_bytes > MAX_CACHED_BYTES {
            self.cache = FxHashMap::default();
            self.cached_bytes = 0;
        }
        self.cache.insert(component.hash, total.clone());
        Some(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::Formula;
    use crate::solver::testing::limit;

    /// A random circuit over a few inputs, with random clauses on top.
    fn circuit(rng: &mut Rng) -> Propagator {
        let mut formula = Formula::recording();
        let mut all: Vec<Lit> = (0..8).map(|_| formula.fresh()).collect();
        for step in 0..rng.usize(8..24) {
            let count = rng.usize(2..=3);
            let pick = |_| all[rng.usize(..all.len())].being(rng.bool());
            let operands: Vec<Lit> = (0..count).map(pick).collect();
            if step % 2 == 0 {
                all.push(formula.and(operands));
            } else {
                formula.clause(&operands);
            }
        }
        Propagator::new(&formula.into_cnf())
    }

    #[test]
    fn simplifying_keeps_the_count_with_and_without_projection() {
        let (limit, is_beaten) = (limit(), AtomicBool::new(false));
        let mut variables_gone = 0;
        for seed in 0..1000 {
            let mut rng = Rng::with_seed(seed);
            let plain = circuit(&mut rng);
            let variables = 0..plain.variable_count();
            let is_counted: Vec<bool> = variables.map(|_| seed % 2 == 0 || rng.bool()).collect();
            let simpler = simplified(plain.clone(), &is_counted);
            variables_gone += simpler.trail.len().saturating_sub(plain.trail.len());
            let count = |propagator: Propagator| {
                let ranks = by_least_degree(&propagator);
                Counter::new(propagator, ranks, &is_counted, &limit, &is_beaten)
                    .count_all(usize::MAX)
            };
            assert_eq!(count(simpler), count(plain), "seed {seed}");
        }
        assert!(variables_gone > 1000);
    }
}
