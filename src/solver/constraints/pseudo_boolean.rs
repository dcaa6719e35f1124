//! Solving with long weighted sums, such as a cap on a total price.
//!
//! CaDiCaL sees little through adders, so at first it is left to guess whether each such sum reaches
//! zero. When a guess is wrong, cores push the sum as high as it will go. That gives a solution, or
//! proves that there is none. Adders are the last resort.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;

use super::Sum;
use crate::solver::sat::Sat;
use crate::solver::{Cnf, Formula, Limit, Lit};

/// A gate without clauses, which holds just when the sum is at least zero.
#[derive(Clone)]
pub struct PseudoBoolean {
    pub gate: Lit,
    pub sum: Sum,
}

/// CaDiCaL, for a formula that may have budgets.
pub struct Solver {
    sat: Sat,
    variable_count: i32,
    pseudo_booleans: Vec<PseudoBoolean>,
    cores: Vec<Core>,
    /// While this is assumed, adders tie the gates of so many budgets to their sums.
    exact: Option<(Lit, usize)>,
}

/// While all of `given` hold, one of `losses` does.
struct Core {
    given: Vec<Lit>,
    losses: Vec<Lit>,
    /// Gates of which as many hold as there are losses beyond the first.
    further: Option<Vec<Lit>>,
}

/// What a solution made of a budget's gate, and the sum that must then be at least zero.
struct Claim {
    gate: Lit,
    spare: Sum,
    share: BigInt,
}

/// A sum as a ceiling, less what each loss takes away from that.
struct Climb {
    ceiling: BigInt,
    losses: BTreeMap<Lit, BigInt>,
    /// Cores whose further losses are not among `losses` yet, with their weights.
    pending: Vec<(usize, BigInt)>,
    /// The given literals that the ceiling rests on.
    grounds: FxHashSet<Lit>,
}

enum Summit {
    /// The solver holds a solution, which is the highest unless it was good enough before.
    Reached,
    /// These given literals keep the sum below zero.
    TooLow(Vec<Lit>),
    GivenUp,
}

/// Ways to weigh the broken budgets against each other that are tried before adders.
const MAX_ROUNDS: usize = 10;
const MAX_CORES_PER_TERM: usize = 8;
const MAX_KEPT_CORES: usize = 20_000;

impl PseudoBoolean {
    fn is_kept(&self, is_true: impl Fn(Lit) -> bool) -> bool {
        is_true(self.gate) != self.sum.value(is_true).is_negative()
    }

    /// Ties the gate to the sum, while the condition holds.
    pub fn spell_out(&self, formula: &mut Formula, condition: Lit) {
        let holds = self.sum.by_adders(formula);
        formula.clause(&[!condition, !self.gate, holds]);
        formula.clause(&[!condition, self.gate, !holds]);
    }
}

impl Solver {
    pub fn new(cnf: &Cnf) -> Solver {
        Solver::with_clauses(cnf, cnf.clauses())
    }

    pub fn without_rules(cnf: &Cnf) -> Solver {
        Solver::with_clauses(cnf, cnf.gates.iter().cloned().chain([vec![Lit::TRUE]]))
    }

    fn with_clauses(cnf: &Cnf, clauses: impl Iterator<Item = Vec<Lit>>) -> Solver {
        let (variable_count, pseudo_booleans) = (cnf.variable_count, cnf.pseudo_booleans.clone());
        let mut solver = Solver {
            sat: Sat::new(),
            variable_count,
            pseudo_booleans,
            cores: Vec::new(),
            exact: None,
        };
        clauses.for_each(|clause| solver.add(&clause));
        // A variable that no clause has would otherwise have no value.
        solver.add(&[Lit(variable_count), Lit::TRUE]);
        solver
    }

    pub fn add(&mut self, clause: &[Lit]) {
        self.sat.add(clause);
    }

    pub fn with_gates<T>(&mut self, build: impl FnOnce(&mut Formula) -> T) -> T {
        let mut formula = Formula::recording_after(self.variable_count);
        let built = build(&mut formula);
        let cnf = formula.into_cnf();
        cnf.gates.iter().for_each(|clause| self.add(clause));
        self.add(&[Lit(cnf.variable_count), Lit::TRUE]);
        self.variable_count = cnf.variable_count;
        self.pseudo_booleans.extend(cnf.pseudo_booleans);
        built
    }

    pub fn is_true(&self, literal: Lit) -> bool {
        self.sat.is_true(literal)
    }

    pub fn failed(&self, literal: Lit) -> bool {
        self.sat.failed(literal)
    }

    pub fn are_budgets_kept(&self, is_true: impl Fn(Lit) -> bool) -> bool {
        self.pseudo_booleans
            .iter()
            .all(|budget| budget.is_kept(&is_true))
    }

    /// `None` when the limit was reached first.
    pub fn solve(&mut self, assumed: &[Lit], limit: &Limit) -> Option<bool> {
        while self.solve_loosely(assumed.iter().copied(), limit)? {
            match self.mend_budgets(assumed, limit) {
                Summit::Reached => return Some(true),
                Summit::TooLow(grounds) => self.add(
                    &grounds
                        .into_iter()
                        .map(|ground| !ground)
                        .collect::<Vec<_>>(),
                ),
                Summit::GivenUp => return self.solve_exactly(assumed, limit),
            }
        }
        Some(false)
    }

    /// The most that the sum can be, unless a budget stands in the way or the cores are too many.
    pub fn highest(&mut self, sum: &Sum, assumed: &[Lit], limit: &Limit) -> Option<BigInt> {
        let summit = self.climb(
            &(sum.clone() - Sum::constant(sum.low())),
            assumed,
            false,
            limit,
        );
        (matches!(summit, Summit::Reached) && self.is_sound())
            .then(|| sum.value(|literal| self.is_true(literal)))
    }

    fn is_sound(&self) -> bool {
        self.are_budgets_kept(|literal| self.is_true(literal))
    }

    fn solve_loosely(&mut self, assumed: impl Iterator<Item = Lit>, limit: &Limit) -> Option<bool> {
        self.sat.solve(
            self.exact
                .map(|(exact, _)| !exact)
                .into_iter()
                .chain(assumed),
            limit,
        )
    }

    fn solve_exactly(&mut self, assumed: &[Lit], limit: &Limit) -> Option<bool> {
        let (exact, tied) = self
            .exact
            .unwrap_or_else(|| (self.with_gates(Formula::fresh), 0));
        let loose = self.pseudo_booleans[tied..].to_vec();
        self.with_gates(|formula| {
            loose
                .iter()
                .for_each(|budget| budget.spell_out(formula, exact))
        });
        self.exact = Some((exact, self.pseudo_booleans.len()));
        self.sat
            .solve(assumed.iter().copied().chain([exact]), limit)
    }

    /// Several broken budgets are climbed as one sum. Each has a share in it, which grows while it breaks.
    fn mend_budgets(&mut self, assumed: &[Lit], limit: &Limit) -> Summit {
        let span = |sum: &Sum| sum.high() - sum.low() + BigInt::one();
        let (mut claims, mut last_broken, mut fineness) = (Vec::<Claim>::new(), Vec::new(), 0);
        for _ in 0..MAX_ROUNDS {
            let broken: Vec<&PseudoBoolean> = self
                .pseudo_booleans
                .iter()
                .filter(|it| !it.is_kept(|lit| self.is_true(lit)))
                .collect();
            let gates: Vec<Lit> = broken
                .iter()
                .map(|budget| budget.gate.being(self.is_true(budget.gate)))
                .collect();
            if broken.is_empty() {
                return Summit::Reached;
            }
            // Once another budget breaks instead, the right shares lie between the last two tries.
            fineness += usize::from(claims.len() > 1 && (fineness > 0 || gates != last_broken));
            let widest = self
                .pseudo_booleans
                .iter()
                .map(|budget| span(&budget.sum))
                .max()
                .unwrap_or_default();
            for (PseudoBoolean { sum, .. }, gate) in broken.into_iter().zip(gates.iter().copied()) {
                let spare = if gate.0 > 0 {
                    sum.clone()
                } else {
                    -sum.clone() - Sum::constant(1)
                };
                match claims.iter_mut().find(|claim| claim.gate == gate) {
                    Some(claim) => claim.share += &claim.share >> fineness,
                    None => claims.push(Claim {
                        gate,
                        share: (&widest << MAX_ROUNDS) / span(sum),
                        spare,
                    }),
                }
            }
            last_broken = gates;
            let total = claims.iter().fold(Sum::default(), |total, claim| {
                total + claim.spare.clone() * &claim.share
            });
            let claimed = claims.iter().map(|claim| claim.gate);
            match self.climb(
                &total,
                &assumed
                    .iter()
                    .copied()
                    .chain(claimed.clone())
                    .collect::<Vec<_>>(),
                true,
                limit,
            ) {
                Summit::Reached => {}
                Summit::TooLow(grounds) => {
                    return Summit::TooLow(grounds.into_iter().chain(claimed).collect());
                }
                Summit::GivenUp => break,
            }
        }
        Summit::GivenUp
    }

    fn climb(&mut self, sum: &Sum, given: &[Lit], stops_when_sound: bool, limit: &Limit) -> Summit {
        let mut climb = self.resume(sum, given);
        for _ in 0..MAX_CORES_PER_TERM * (climb.losses.len() + 1) {
            if climb.ceiling.is_negative() {
                return Summit::TooLow(
                    given
                        .iter()
                        .copied()
                        .filter(|lit| climb.grounds.contains(lit))
                        .collect(),
                );
            }
            match self.solve_loosely(
                given
                    .iter()
                    .copied()
                    .chain(climb.losses.keys().map(|loss| !*loss)),
                limit,
            ) {
                None => break,
                Some(true) if climb.pending.is_empty() || (stops_when_sound && self.is_sound()) => {
                    return Summit::Reached;
                }
                Some(true) => {
                    for (core, weight) in std::mem::take(&mut climb.pending) {
                        climb.add_losses(&self.further_losses(core), &weight);
                    }
                }
                Some(false) => {
                    let losses: Vec<Lit> = climb
                        .losses
                        .keys()
                        .copied()
                        .filter(|loss| self.failed(!*loss))
                        .collect();
                    let given: Vec<Lit> = given
                        .iter()
                        .copied()
                        .filter(|literal| self.failed(*literal))
                        .collect();
                    if losses.is_empty() {
                        return Summit::TooLow(given);
                    }
                    self.cores.push(Core {
                        given,
                        losses,
                        further: None,
                    });
                    climb.lower(self.cores.len() - 1, &self.cores);
                }
            }
        }
        Summit::GivenUp
    }

    /// Starts from the cores of earlier climbs that still apply.
    fn resume(&mut self, sum: &Sum, given: &[Lit]) -> Climb {
        let given: FxHashSet<Lit> = given.iter().copied().collect();
        let applies = |core: &Core| core.given.iter().all(|literal| given.contains(literal));
        if self.cores.len() > MAX_KEPT_CORES {
            self.cores.retain(applies);
        }
        let (losses, pending, grounds) = Default::default();
        let mut climb = Climb {
            ceiling: sum.high(),
            losses,
            pending,
            grounds,
        };
        sum.terms()
            .for_each(|(gain, weight)| climb.add_losses(&[!gain], &weight));
        for index in (0..self.cores.len()).filter(|index| applies(&self.cores[*index])) {
            if !climb.ceiling.is_negative() {
                climb.lower(index, &self.cores);
            }
        }
        climb
    }

    fn further_losses(&mut self, core: usize) -> Vec<Lit> {
        let further = self.cores[core].further.take().unwrap_or_else(|| {
            let losses = self.cores[core].losses.clone();
            self.with_gates(|formula| {
                let mut any_before = losses[0];
                let repeated = |loss: &Lit| {
                    let is_repeat = formula.and([any_before, *loss]);
                    any_before = formula.or([any_before, *loss]);
                    is_repeat
                };
                losses[1..].iter().map(repeated).collect()
            })
        });
        self.cores[core].further.insert(further).clone()
    }
}

impl Climb {
    fn add_losses(&mut self, losses: &[Lit], weight: &BigInt) {
        for loss in losses {
            let total = self.losses.entry(*loss).or_default();
            *total += weight;
            if total.is_zero() {
                self.losses.remove(loss);
            }
        }
    }

    /// One loss of the core is certain, so its least weight comes off the ceiling, and off each of them.
    fn lower(&mut self, index: usize, cores: &[Core]) {
        let core = &cores[index];
        let Some(least) = core
            .losses
            .iter()
            .map(|loss| self.losses.get(loss))
            .min()
            .flatten()
            .cloned()
        else {
            return;
        };
        self.add_losses(&core.losses, &-&least);
        self.ceiling -= &least;
        self.grounds.extend(&core.given);
        match &core.further {
            Some(further) => self.add_losses(further, &least),
            None => self
                .pending
                .extend((core.losses.len() > 1).then_some((index, least))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::testing::limit;

    #[test]
    fn answers_blame_and_maxima_agree_with_brute_force() {
        let (mut refusals, mut maxima) = (0, 0);
        for seed in 0..150 {
            let (mut rng, mut formula) = (fastrand::Rng::with_seed(seed), Formula::recording());
            let inputs: Vec<Lit> = (0..8).map(|_| formula.fresh()).collect();
            let mut sum = || {
                let term = |input: &Lit| Sum::count([*input]) * &rng.i32(-30..12).into();
                inputs
                    .iter()
                    .map(term)
                    .fold(Sum::constant(30), |sum, term| sum + term)
            };
            let (sums, goal): (Vec<Sum>, Sum) = ((0..=seed % 3).map(|_| sum()).collect(), sum());
            let gates: Vec<Lit> = sums
                .iter()
                .map(|sum| formula.pseudo_boolean(sum.clone()))
                .collect();
            let all = [&inputs[..], &gates].concat();
            let mut some = |count| {
                Vec::from_iter(
                    (0..count).map(|_| all[rng.usize(..all.len())].being(rng.u8(..4) > 0)),
                )
            };
            let clauses: Vec<Vec<Lit>> = (0..5).map(|_| some(3)).collect();
            clauses.iter().for_each(|clause| formula.clause(clause));
            let complete = |row: u32| {
                let mut truths: Vec<Lit> = (0..8)
                    .map(|place| inputs[place].being(row >> place & 1 == 1))
                    .collect();
                for (gate, sum) in gates.iter().zip(&sums) {
                    truths.push(
                        gate.being(!sum.value(|literal| truths.contains(&literal)).is_negative()),
                    );
                }
                truths
            };
            let has_any =
                |row: &[Lit], clause: &Vec<Lit>| clause.iter().any(|literal| row.contains(literal));
            let rows: Vec<Vec<Lit>> = (0..256)
                .map(complete)
                .filter(|row| clauses.iter().all(|clause| has_any(row, clause)))
                .collect();
            let having = |given: Vec<Lit>| {
                rows.iter()
                    .filter(move |row| given.iter().all(|lit| row.contains(lit)))
            };
            let mut solver = Solver::new(&formula.into_cnf());
            for _ in 0..12 {
                let given = [&gates[..1], &some(2)].concat();
                if solver.solve(&given, &limit()).unwrap() {
                    let found = all
                        .iter()
                        .map(|literal| literal.being(solver.is_true(*literal)));
                    assert_eq!(
                        having(found.chain(given.clone()).collect()).count(),
                        1,
                        "seed {seed}"
                    );
                } else {
                    let blamed = given
                        .iter()
                        .copied()
                        .filter(|literal| solver.failed(*literal));
                    assert_eq!(having(blamed.collect()).count(), 0, "seed {seed}");
                    refusals += 1;
                }
                if let Some(highest) = solver.highest(&goal, &given, &limit()) {
                    let values =
                        having(given).map(|row| goal.value(|literal| row.contains(&literal)));
                    assert_eq!(Some(highest), values.max(), "seed {seed}");
                    maxima += 1;
                }
            }
        }
        assert!(
            refusals > 100 && maxima > 100,
            "{refusals} refusals, {maxima} maxima"
        );
    }
}
