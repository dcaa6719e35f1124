//! Exact counting. The search splits the formula into parts that share no variable, multiplies their
//! counts, and remembers each part.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::elimination::turns;
use super::propagator::Propagator;
use crate::solver::{Cnf, Limit, Lit};

/// The cache starts anew past this size.
const MAX_CACHED_BYTES: usize = 600 << 20;
/// The search recurses once for each variable that it branches on.
const STACK_PER_VARIABLE: usize = 1024;

const FIRST_WORK: usize = 1_000_000;

struct Counter<'a> {
    propagator: Propagator,
    is_counted: Vec<bool>,
    /// The variable with the latest turn is branched on first.
    turns: Vec<u32>,
    /// In variables, summed over the parts that are searched.
    work_left: usize,
    cache: FxHashMap<Part, BigUint>,
    cached_bytes: usize,
    /// The last split that met each variable, and each clause.
    variable_marks: Vec<u64>,
    clause_marks: Vec<u64>,
    splits: u64,
    limit: &'a Limit,
}

/// Its free variables, and the longer clauses that are shortened but not yet satisfied, both sorted.
#[derive(PartialEq, Eq, Hash)]
struct Part {
    variables: Vec<u32>,
    clauses: Vec<u32>,
}

/// The tame solutions that have `given`. With `counted`, those that agree on it count once.
/// `None` when the limit was reached first.
///
/// Arithmetic is often easier from its `inputs` up than by cutting it into parts. If there are any, the
/// search takes turns between the two ways, and each gains from what the other has remembered.
pub fn count_solutions(
    cnf: &Cnf,
    given: &[Lit],
    counted: Option<&[Lit]>,
    inputs: &[Lit],
    limit: &Limit,
) -> Option<BigUint> {
    let mut propagator = Propagator::new(&cnf.spelled_out());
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
    counted
        .into_iter()
        .flatten()
        .for_each(|literal| is_counted[literal.variable()] = true);
    let by_cuts = turns(&propagator);
    let mut by_inputs = vec![0; size];
    inputs
        .iter()
        .rev()
        .zip(1..)
        .for_each(|(input, turn)| by_inputs[input.variable()] = turn);
    let mut counter = Counter {
        turns: by_cuts,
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
                counter.take_turns((!inputs.is_empty()).then_some(by_inputs))
            })
            .ok()?;
        worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Counter<'_> {
    fn take_turns(&mut self, mut other_order: Option<Vec<u32>>) -> Option<BigUint> {
        let (variables, mark) = (
            Vec::from_iter(1..self.is_counted.len() as u32),
            self.propagator.trail.len(),
        );
        let mut work = if other_order.is_some() {
            FIRST_WORK
        } else {
            usize::MAX
        };
        while !self.limit.is_reached() {
            other_order
                .iter_mut()
                .for_each(|other| std::mem::swap(other, &mut self.turns));
            (self.work_left, work) = (work, work.saturating_add(work / 2));
            if let Some(count) = self.product(&variables) {
                return Some(count);
            }
            self.propagator.rewind(mark);
        }
        None
    }

    /// The count over those of the variables that are still free.
    fn product(&mut self, variables: &[u32]) -> Option<BigUint> {
        self.splits += 1;
        let (mut parts, mut unbound) = (Vec::new(), 0);
        for variable in variables.iter().copied() {
            if self.propagator.is_free(Lit(variable as i32))
                && self.variable_marks[variable as usize] != self.splits
            {
                match self.part_with(variable) {
                    part if part.variables.len() == 1 => {
                        unbound += usize::from(self.is_counted[variable as usize])
                    }
                    part => parts.push(part),
                }
            }
        }
        // A small part without a solution saves counting the large ones.
        parts.sort_by_key(|part| part.variables.len());
        let mut product = BigUint::one() << unbound;
        for part in parts {
            if !product.is_zero() {
                product *= self.count(part)?;
            }
        }
        Some(product)
    }

    fn part_with(&mut self, first: u32) -> Part {
        let Counter {
            propagator,
            variable_marks,
            clause_marks,
            splits,
            ..
        } = self;
        let mut part = Part {
            variables: vec![first],
            clauses: Vec::new(),
        };
        variable_marks[first as usize] = *splits;
        for next in 0.. {
            let Some(variable) = part
                .variables
                .get(next)
                .map(|variable| Lit(*variable as i32))
            else {
                break;
            };
            let mut meet = |other: &Lit| {
                if propagator.is_free(*other)
                    && std::mem::replace(&mut variable_marks[other.variable()], *splits) != *splits
                {
                    part.variables.push(other.variable() as u32);
                }
            };
            for literal in [variable, !variable] {
                propagator.implied[literal.index()]
                    .iter()
                    .for_each(&mut meet);
                for number in propagator.occurrences[literal.index()].iter().copied() {
                    let clause = &propagator.clauses[number as usize];
                    let is_new =
                        std::mem::replace(&mut clause_marks[number as usize], *splits) != *splits;
                    if is_new && !clause.iter().any(|other| propagator.is_true(*other)) {
                        clause.iter().for_each(&mut meet);
                        part.clauses.extend(
                            clause
                                .iter()
                                .any(|other| !propagator.is_free(*other))
                                .then_some(number),
                        );
                    }
                }
            }
        }
        part.variables.sort_unstable();
        part.clauses.sort_unstable();
        part
    }

    fn count(&mut self, part: Part) -> Option<BigUint> {
        if let Some(count) = self.cache.get(&part) {
            return Some(count.clone());
        } else if self.limit.is_reached() {
            return None;
        }
        self.work_left = self.work_left.checked_sub(part.variables.len())?;
        let urgency = |variable: &&u32| {
            (
                self.is_counted[**variable as usize],
                self.turns[**variable as usize],
            )
        };
        let variable = *part.variables.iter().max_by_key(urgency)?;
        let (mark, mut total) = (self.propagator.trail.len(), BigUint::zero());
        for literal in [Lit(variable as i32), !Lit(variable as i32)] {
            // Of a part with nothing to count, it only matters whether it has a solution.
            if (self.is_counted[variable as usize] || total.is_zero())
                && self.propagator.assume(literal)
            {
                total += self.product(&part.variables)?;
                self.propagator.rewind(mark);
            }
        }
        self.cached_bytes += 4 * (part.variables.capacity() + part.clauses.capacity())
            + 2 * size_of::<(Part, BigUint)>();
        if self.cached_bytes > MAX_CACHED_BYTES {
            (self.cache, self.cached_bytes) = Default::default();
        }
        self.cache.insert(part, total.clone());
        Some(total)
    }
}
