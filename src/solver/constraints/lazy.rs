//! CaDiCaL with pseudo-Boolean constraints, such as a cap on a total price, which it checks lazily.
//!
//! CaDiCaL sees little through adders, so at first it is left to guess each constraint's gate. When
//! a guess is wrong, the sum is maximized by core-guided MaxSAT (MaxRes, with weight-aware core
//! extraction). That gives a solution, or proves that there is none. Adders are the last resort.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;

use crate::solver::formula::PseudoBoolean;
use crate::solver::sat::Sat;
use crate::solver::{Cnf, Formula, Limit, Lit, Sum};

/// Ways to weigh the violated constraints against each other that are tried before adders.
const MAX_ROUNDS: usize = 10;
const MAX_CORES_PER_TERM: usize = 8;
const MAX_KEPT_CORES: usize = 20_000;

pub struct LazySolver {
    sat: Sat,
    variable_count: i32,
    constraints: Vec<PseudoBoolean>,
    /// Those of earlier maximizations, to start the next one from.
    cores: Vec<Core>,
    /// A literal that switches the adders on, and how many of the constraints have adders so far.
    adders: Option<(Lit, usize)>,
}

/// While all of `assumptions` hold, one of `penalties` does.
struct Core {
    assumptions: Vec<Lit>,
    penalties: Vec<Lit>,
    /// Gates of which as many hold as there are penalties beyond the first. Made on first use.
    relaxation: Option<Vec<Lit>>,
}

/// One term of a surrogate constraint: a violated constraint, with its multiplier.
struct Violation {
    /// The gate, or its negation, as the solver guessed it.
    gate: Lit,
    /// What must be at least zero for that guess to be right.
    slack: Sum,
    multiplier: BigInt,
}

/// A sum that is being maximized, as an upper bound less the weight of each penalty that holds.
#[derive(Default)]
struct Objective {
    upper_bound: BigInt,
    penalties: BTreeMap<Lit, BigInt>,
    /// Cores whose relaxations are not among `penalties` yet, with their weights.
    pending: Vec<(usize, BigInt)>,
    /// The assumptions that the upper bound rests on.
    reasons: FxHashSet<Lit>,
}

enum Outcome {
    /// The solver holds a solution.
    Solved,
    /// These assumptions keep the sum below zero.
    Infeasible(Vec<Lit>),
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum StopAt {
    Optimum,
    /// Or at any solution before it that satisfies every constraint.
    Feasible,
}

impl LazySolver {
    pub fn new(cnf: &Cnf) -> LazySolver {
        LazySolver::with_clauses(cnf, cnf.clauses())
    }

    pub fn without_rules(cnf: &Cnf) -> LazySolver {
        LazySolver::with_clauses(cnf, cnf.gates.iter().cloned().chain([vec![Lit::TRUE]]))
    }

    fn with_clauses(cnf: &Cnf, clauses: impl Iterator<Item = Vec<Lit>>) -> LazySolver {
        let mut solver = LazySolver {
            sat: Sat::new(),
            variable_count: cnf.variable_count,
            constraints: cnf.pseudo_booleans.clone(),
            cores: Vec::new(),
            adders: None,
        };
        for clause in clauses {
            solver.add(&clause);
        }
        // A variable that no clause has would otherwise have no value.
        solver.add(&[Lit(cnf.variable_count), Lit::TRUE]);
        solver
    }

    pub fn add(&mut self, clause: &[Lit]) {
        self.sat.add(clause);
    }

    /// Adds the gates that `build` makes.
    pub fn with_gates<T>(&mut self, build: impl FnOnce(&mut Formula) -> T) -> T {
        let mut formula = Formula::recording_after(self.variable_count);
        let built = build(&mut formula);
        let cnf = formula.into_cnf();
        for clause in &cnf.gates {
            self.add(clause);
        }
        self.add(&[Lit(cnf.variable_count), Lit::TRUE]);
        self.variable_count = cnf.variable_count;
        self.constraints.extend(cnf.pseudo_booleans);
        built
    }

    pub fn is_true(&self, literal: Lit) -> bool {
        self.sat.is_true(literal)
    }

    pub fn failed(&self, literal: Lit) -> bool {
        self.sat.failed(literal)
    }

    /// Whether an assignment satisfies every pseudo-Boolean constraint.
    pub fn accepts(&self, is_true: impl Fn(Lit) -> bool) -> bool {
        self.constraints
            .iter()
            .all(|constraint| constraint.is_satisfied(&is_true))
    }

    /// `None` when the limit was reached first.
    pub fn solve(&mut self, assumed: &[Lit], limit: &Limit) -> Option<bool> {
        while self.solve_relaxed(assumed.iter().copied(), limit)? {
            match self.repair_violations(assumed, limit) {
                Outcome::Solved => return Some(true),
                Outcome::Infeasible(reasons) => {
                    let lemma: Vec<Lit> = reasons.into_iter().map(|reason| !reason).collect();
                    self.add(&lemma);
                }
                Outcome::Unknown => return self.solve_with_adders(assumed, limit),
            }
        }
        Some(false)
    }

    /// The most that the sum can be. `None` if a constraint is in the way, or cores are too many.
    pub fn maximum(&mut self, sum: &Sum, assumed: &[Lit], limit: &Limit) -> Option<BigInt> {
        let never_negative = sum.clone() - Sum::constant(sum.low());
        match self.maximize(&never_negative, assumed, StopAt::Optimum, limit) {
            Outcome::Solved if self.is_feasible() => Some(sum.value(|lit| self.is_true(lit))),
            _ => None,
        }
    }

    fn is_feasible(&self) -> bool {
        self.accepts(|literal| self.is_true(literal))
    }

    /// Solves the clauses alone.
    fn solve_relaxed(&mut self, assumed: impl Iterator<Item = Lit>, limit: &Limit) -> Option<bool> {
        let adders_off = self.adders.map(|(switch, _)| !switch);
        self.sat.solve(adders_off.into_iter().chain(assumed), limit)
    }

    fn solve_with_adders(&mut self, assumed: &[Lit], limit: &Limit) -> Option<bool> {
        let (switch, expanded) = self
            .adders
            .unwrap_or_else(|| (self.with_gates(Formula::fresh), 0));
        let new = self.constraints[expanded..].to_vec();
        self.with_gates(|formula| {
            for constraint in &new {
                constraint.expand(formula, switch);
            }
        });
        self.adders = Some((switch, self.constraints.len()));
        self.sat
            .solve(assumed.iter().copied().chain([switch]), limit)
    }

    /// Maximizes a weighted sum of the violated constraints' slacks (a surrogate relaxation). The
    /// multiplier of each grows for as long as it stays violated.
    fn repair_violations(&mut self, assumed: &[Lit], limit: &Limit) -> Outcome {
        let width = |sum: &Sum| sum.high() - sum.low() + BigInt::one();
        let mut violations = Vec::<Violation>::new();
        let mut last_gates = Vec::new();
        let mut halvings = 0;
        for _ in 0..MAX_ROUNDS {
            let mut violated: Vec<&PseudoBoolean> = self.constraints.iter().collect();
            violated.retain(|constraint| !constraint.is_satisfied(|lit| self.is_true(lit)));
            if violated.is_empty() {
                return Outcome::Solved;
            }
            let guess = |one: &&PseudoBoolean| one.gate.being(self.is_true(one.gate));
            let gates: Vec<Lit> = violated.iter().map(guess).collect();
            // Once another constraint is violated instead, the right multipliers lie between the
            // last two tries, so each further step is half as large.
            if violations.len() > 1 && (halvings > 0 || gates != last_gates) {
                halvings += 1;
            }
            let widths = self
                .constraints
                .iter()
                .map(|constraint| width(&constraint.sum));
            let widest = widths.max().unwrap_or_default();
            for (PseudoBoolean { sum, .. }, &gate) in violated.into_iter().zip(&gates) {
                if let Some(known) = violations.iter_mut().find(|known| known.gate == gate) {
                    known.multiplier += &known.multiplier >> halvings;
                    continue;
                }
                let slack = if gate.0 > 0 {
                    sum.clone()
                } else {
                    -sum.clone() - Sum::constant(1)
                };
                let multiplier = (&widest << MAX_ROUNDS) / width(sum);
                violations.push(Violation {
                    gate,
                    slack,
                    multiplier,
                });
            }
            last_gates = gates;
            let mut surrogate = Sum::default();
            for violation in &violations {
                surrogate = surrogate + violation.slack.clone() * &violation.multiplier;
            }
            let guesses: Vec<Lit> = violations.iter().map(|violation| violation.gate).collect();
            match self.maximize(
                &surrogate,
                &[assumed, &guesses].concat(),
                StopAt::Feasible,
                limit,
            ) {
                Outcome::Solved => {}
                Outcome::Infeasible(reasons) => {
                    return Outcome::Infeasible([reasons, guesses].concat());
                }
                Outcome::Unknown => break,
            }
        }
        Outcome::Unknown
    }

    /// Assumes that no penalty holds. Each core that refutes this lowers the upper bound.
    fn maximize(&mut self, sum: &Sum, assumed: &[Lit], stop: StopAt, limit: &Limit) -> Outcome {
        let mut objective = self.objective(sum, assumed);
        for _ in 0..MAX_CORES_PER_TERM * (objective.penalties.len() + 1) {
            let mut assumptions = assumed.to_vec();
            if objective.upper_bound.is_negative() {
                assumptions.retain(|literal| objective.reasons.contains(literal));
                return Outcome::Infeasible(assumptions);
            }
            let no_penalty = objective.penalties.keys().map(|penalty| !*penalty);
            match self.solve_relaxed(assumed.iter().copied().chain(no_penalty), limit) {
                None => break,
                Some(true) => {
                    if objective.pending.is_empty()
                        || (stop == StopAt::Feasible && self.is_feasible())
                    {
                        return Outcome::Solved;
                    }
                    for (core, weight) in std::mem::take(&mut objective.pending) {
                        objective.add_penalties(&self.relaxation(core), &weight);
                    }
                }
                Some(false) => {
                    let mut penalties: Vec<Lit> = objective.penalties.keys().copied().collect();
                    penalties.retain(|penalty| self.failed(!*penalty));
                    assumptions.retain(|literal| self.failed(*literal));
                    if penalties.is_empty() {
                        return Outcome::Infeasible(assumptions);
                    }
                    self.cores.push(Core {
                        assumptions,
                        penalties,
                        relaxation: None,
                    });
                    objective.apply_core(self.cores.len() - 1, &self.cores);
                }
            }
        }
        Outcome::Unknown
    }

    /// The sum as an objective, with the earlier cores that hold under these assumptions applied.
    fn objective(&mut self, sum: &Sum, assumed: &[Lit]) -> Objective {
        let assumed: FxHashSet<Lit> = assumed.iter().copied().collect();
        let holds = |core: &Core| {
            core.assumptions
                .iter()
                .all(|literal| assumed.contains(literal))
        };
        if self.cores.len() > MAX_KEPT_CORES {
            self.cores.retain(holds);
        }
        let mut objective = Objective {
            upper_bound: sum.high(),
            ..Objective::default()
        };
        for (gain, weight) in sum.terms() {
            objective.add_penalties(&[!gain], &weight);
        }
        for (index, core) in self.cores.iter().enumerate() {
            if holds(core) && !objective.upper_bound.is_negative() {
                objective.apply_core(index, &self.cores);
            }
        }
        objective
    }

    fn relaxation(&mut self, core: usize) -> Vec<Lit> {
        if let Some(known) = &self.cores[core].relaxation {
            return known.clone();
        }
        let penalties = self.cores[core].penalties.clone();
        let mut gates = Vec::new();
        self.with_gates(|formula| {
            let mut any_before = penalties[0];
            for &penalty in &penalties[1..] {
                gates.push(formula.and([any_before, penalty]));
                any_before = formula.or([any_before, penalty]);
            }
        });
        self.cores[core].relaxation = Some(gates.clone());
        gates
    }
}

impl Objective {
    fn add_penalties(&mut self, penalties: &[Lit], weight: &BigInt) {
        for penalty in penalties {
            let total = self.penalties.entry(*penalty).or_default();
            *total += weight;
            if total.is_zero() {
                self.penalties.remove(penalty);
            }
        }
    }

    /// One penalty of the core is certain, so the least of their weights comes off the upper bound,
    /// and off each of them. A core with a penalty that has no weight left gives nothing.
    fn apply_core(&mut self, index: usize, cores: &[Core]) {
        let core = &cores[index];
        let weights = core
            .penalties
            .iter()
            .map(|penalty| self.penalties.get(penalty));
        let Some(least) = weights.min().flatten().cloned() else {
            return;
        };
        self.add_penalties(&core.penalties, &-&least);
        self.upper_bound -= &least;
        self.reasons.extend(&core.assumptions);
        if let Some(relaxation) = &core.relaxation {
            self.add_penalties(relaxation, &least);
        } else if core.penalties.len() > 1 {
            self.pending.push((index, least));
        }
    }
}
