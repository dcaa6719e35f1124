//! Exact model counting (#SAT), optionally projected: DPLL with component caching.
//!
//! The search splits the formula into components that share no variable, multiplies their counts,
//! and remembers each.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::elimination::ranks;
use super::propagator::Propagator;
use crate::solver::{Cnf, Limit, Lit};

/// The cache starts anew past this size.
const MAX_CACHED_BYTES: usize = 600 << 20;
/// The search recurses once for each variable that it branches on.
const STACK_PER_VARIABLE: usize = 1024;

/// For the first try at an order of variables. Each later try gets half as much again.
const FIRST_WORK_LIMIT: usize = 1_000_000;

struct Counter<'a> {
    propagator: Propagator,
    is_counted: Vec<bool>,
    /// The variable of the highest rank is branched on first.
    ranks: Vec<u32>,
    /// Before the other order is tried. In variables, summed over the components that are searched.
    work_left: usize,
    cache: FxHashMap<Component, BigUint>,
    cached_bytes: usize,
    /// The last split that met each variable, and each clause.
    variable_marks: Vec<u64>,
    clause_marks: Vec<u64>,
    splits: u64,
    limit: &'a Limit,
}

/// Its free variables, and the longer clauses that are shortened but not satisfied. Both sorted.
#[derive(PartialEq, Eq, Hash)]
struct Component {
    variables: Vec<u32>,
    clauses: Vec<u32>,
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
    if !propagator.is_consistent
        || !given
            .iter()
            .chain(&[Lit::OFFERED_ONLY])
            .all(|literal| propagator.assume(*literal))
    {
        return Some(BigUint::zero());
    }
    let size = propagator.variable_count();
    let mut is_counted = vec![counted.is_none(); size];
    for literal in counted.into_iter().flatten() {
        is_counted[literal.variable()] = true;
    }
    let by_elimination = ranks(&propagator);
    let mut by_inputs = vec![0; size];
    for (input, rank) in inputs.iter().rev().zip(1..) {
        by_inputs[input.variable()] = rank;
    }
    let mut counter = Counter {
        ranks: by_elimination,
        work_left: 0,
        cache: FxHashMap::default(),
        cached_bytes: 0,
        variable_marks: vec![0; size],
        clause_marks: vec![0; propagator.clauses.len()],
        splits: 0,
        propagator,
        is_counted,
        limit,
    };
    let thread = std::thread::Builder::new().stack_size((1 << 20) + size * STACK_PER_VARIABLE);
    std::thread::scope(|scope| {
        let worker = thread
            .spawn_scoped(scope, || {
                counter.alternate_orders((!inputs.is_empty()).then_some(by_inputs))
            })
            .ok()?;
        worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Counter<'_> {
    fn alternate_orders(&mut self, mut other_order: Option<Vec<u32>>) -> Option<BigUint> {
        let variables = Vec::from_iter(1..self.is_counted.len() as u32);
        let mark = self.propagator.trail.len();
        let mut work = if other_order.is_some() {
            FIRST_WORK_LIMIT
        } else {
            usize::MAX
        };
        while !self.limit.is_reached() {
            if let Some(other) = &mut other_order {
                std::mem::swap(other, &mut self.ranks);
            }
            self.work_left = work;
            work = work.saturating_add(work / 2);
            if let Some(count) = self.count_free(&variables) {
                return Some(count);
            }
            self.propagator.rewind(mark);
        }
        None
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
        let mut clauses = Vec::new();
        self.variable_marks[first as usize] = split;
        let mut next = 0;
        while let Some(&variable) = variables.get(next) {
            next += 1;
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
                        clauses.push(number);
                    }
                }
            }
        }
        variables.sort_unstable();
        clauses.sort_unstable();
        Component { variables, clauses }
    }

    fn count(&mut self, component: Component) -> Option<BigUint> {
        if let Some(count) = self.cache.get(&component) {
            return Some(count.clone());
        } else if self.limit.is_reached() {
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
        self.cached_bytes += 4 * (component.variables.capacity() + component.clauses.capacity())
            + 2 * size_of::<(Component, BigUint)>();
        if self.cached_bytes > MAX_CACHED_BYTES {
            self.cache = FxHashMap::default();
            self.cached_bytes = 0;
        }
        self.cache.insert(component, total.clone());
        Some(total)
    }
}
