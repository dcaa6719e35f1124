//! Facts about every configuration of a model: its backbone (dead and always-on options), and the
//! selects that really can break a dependency.
//!
//! Random configurations show most values to be possible for next to nothing. The solver is asked
//! only about the rest, and each option that it proves constant shortens the later proofs.

use std::time::Duration;

use fastrand::Rng;

use super::encoder::Encodable;
use super::problem::Failure;
use super::replay::{minimise, with_changes};
use super::solver::CircuitSolver;
use crate::model::{Edit, Goal, OptionId, Tri, Value, map_with_states, thread_count};
use crate::solver::{Aim, Findings, Limit, LintScope, UnsafeSelect, no_weights};

/// The share of switches that each round of sampling asks to be on, in thousandths.
const SAMPLED_SHARES: [u32; 8] = [0, 500, 800, 900, 950, 980, 995, 1000];
const MAX_SAMPLES: usize = 64;
/// One sample costs about as much as asking the solver about this many options.
const QUESTIONS_PER_SAMPLE: usize = 50;
const TIME_PER_QUESTION: Duration = Duration::from_secs(5);

pub fn lint(engine: &dyn Encodable, scope: LintScope) -> Findings {
    let mut backbone = Backbone::new(engine, scope);
    let mut findings = Findings::default();
    findings.dead = backbone.never(true, &mut findings.undecided);
    findings.core = backbone.never(false, &mut findings.undecided);

    let mut solver = backbone.solver;
    if !engine.forbids_conflicts() {
        solver.start_from(&[]);
    }
    let mut selects = engine.unsafe_selects();
    selects.retain(scope.asks_about_select);
    log::debug!("asking the solver about {} selects", selects.len());
    for (select, outcome) in selects.iter().zip(provoke_all(&solver, &selects, scope)) {
        match outcome {
            Ok(inputs) => findings.unsafe_selects.push((*select, inputs)),
            Err(failure) if failure.is_proof() => {}
            Err(_) => findings.undecided_selects.push(*select),
        }
    }
    findings
}

pub fn dead_options(engine: &dyn Encodable) -> Vec<OptionId> {
    Backbone::new(engine, LintScope::ALL).never(true, &mut Vec::new())
}

struct Backbone {
    solver: CircuitSolver,
    switches: Vec<OptionId>,
    /// The switches that have prompts, in the order of the last sample. Empty in a model that
    /// forbids conflicts: arbitrary inputs would be full of them, so it is asked about as it stands.
    sampled: Vec<OptionId>,
    /// For each option, whether it has been seen off and seen on, or need not be.
    seen: Vec<[bool; 2]>,
}

impl Backbone {
    fn new(engine: &dyn Encodable, scope: LintScope) -> Backbone {
        let mut switches = engine.options().to_vec();
        switches.retain(|option| engine.kind(*option).is_switch());
        let id_count = engine.options().iter().map(|id| id.index() + 1).max();
        let mut backbone = Backbone {
            solver: CircuitSolver::new(engine, no_weights()),
            switches,
            sampled: Vec::new(),
            seen: vec![[false; 2]; id_count.unwrap_or(0)],
        };
        let mut questions = 0;
        for option in &backbone.switches {
            let is_asked = [false, true].map(|on| (scope.asks_about)(*option, on));
            backbone.seen[option.index()] = is_asked.map(|is_asked| !is_asked);
            questions += usize::from(is_asked.contains(&true));
        }
        if !engine.forbids_conflicts() {
            backbone.sample((questions / QUESTIONS_PER_SAMPLE).clamp(1, MAX_SAMPLES));
        }
        backbone
    }

    fn sample(&mut self, samples: usize) {
        let engine = &mut *self.solver.scratch;
        let mut prompted = self.switches.clone();
        prompted.retain(|option| engine.has_prompt(*option));
        let mut rng = Rng::with_seed(0);
        for share in SAMPLED_SHARES.into_iter().cycle().take(samples) {
            let draw = |option: &OptionId| switch(*option, rng.u32(..1000) < share);
            let mut edits: Vec<Edit> = prompted.iter().map(draw).collect();
            rng.shuffle(&mut edits);
            engine.load(&[]);
            engine.apply(&edits);
            for option in &self.switches {
                note(&mut self.seen, *option, engine.value(*option));
            }
            self.sampled = edits.iter().map(|edit| edit.option).collect();
        }
    }

    /// The switches that can never be on, or never off.
    fn never(&mut self, on: bool, undecided: &mut Vec<OptionId>) -> Vec<OptionId> {
        // From a configuration with everything on, few changes turn on what is left; and the reverse.
        if !self.solver.scratch.forbids_conflicts() {
            let edits = self.sampled.iter().map(|option| switch(*option, on));
            self.solver.start_from(&edits.collect::<Vec<_>>());
        }
        let mut found = Vec::new();
        for option in self.switches.clone() {
            match self.can_be(option, on) {
                Some(true) => {}
                Some(false) => found.push(option),
                None => undecided.push(option),
            }
        }
        found
    }

    /// `None` if the solver cannot tell.
    fn can_be(&mut self, option: OptionId, on: bool) -> Option<bool> {
        if self.seen[option.index()][usize::from(on)] {
            return Some(true);
        }
        let levels = self.solver.scratch.kind(option).levels();
        let mut is_certain = true;
        for level in levels.iter().rev().filter(|level| level.is_on() == on) {
            let aim = Aim::value(option, Value::Tri(*level));
            match self
                .solver
                .witness(&aim, &[], &Limit::new(TIME_PER_QUESTION))
            {
                Ok(changes) => {
                    let engine = &mut *self.solver.scratch;
                    for change in with_changes(engine, &changes, aim.goals(), |_, all| all) {
                        note(&mut self.seen, change.option, &change.to);
                    }
                    return Some(true);
                }
                Err(failure) => is_certain &= failure.is_proof(),
            }
        }
        // A tristate that is never off may still be m or y.
        if is_certain && (on || !levels.contains(&Tri::M)) {
            let constant = Value::Tri((!on).into());
            self.solver.constants.insert(option, constant);
        }
        is_certain.then_some(false)
    }
}

fn switch(option: OptionId, on: bool) -> Edit {
    Edit::from(&Goal::new(option, Value::Tri(on.into())))
}

fn note(seen: &mut [[bool; 2]], option: OptionId, value: &Value) {
    seen[option.index()][usize::from(value.tri().is_on())] = true;
}

/// `provoke` for each select, in their order, on all cores if the scope says so.
fn provoke_all(
    solver: &CircuitSolver,
    selects: &[UnsafeSelect],
    scope: LintScope,
) -> Vec<Result<Vec<Goal>, Failure>> {
    let threads = if scope.is_parallel { thread_count() } else { 1 };
    let mut solvers = Vec::new();
    for _ in 0..threads {
        let mut own = solver.duplicate();
        own.constants = solver.constants.clone();
        solvers.push(own);
    }
    map_with_states(solvers, selects, &mut |_, _| {}, |own, select| {
        provoke(own, *select, scope.keeps)
    })
}

/// A minimal set of inputs under which the select breaks a dependency.
fn provoke(
    solver: &mut CircuitSolver,
    select: UnsafeSelect,
    keeps: &[Goal],
) -> Result<Vec<Goal>, Failure> {
    let aim = Aim::UnsafeSelect(select);
    let changes = solver.witness(&aim, keeps, &Limit::new(TIME_PER_QUESTION))?;
    Ok(minimise(changes, |_, rest| {
        with_changes(&mut *solver.scratch, rest, &[], |engine, _| {
            engine.has_reached(&aim)
        })
    }))
}
