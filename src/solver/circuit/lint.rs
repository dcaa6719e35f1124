//! Facts about every configuration of a model: dead and always-on options, and real unsafe_selects.
//!
//! Random configurations show most values to be possible for next to nothing. The solver is asked
//! only about the rest, and each option that it proves constant shortens the later proofs.

use std::time::Duration;

use fastrand::Rng;

use super::replay::{Demands, with_changes};
use super::search::Blame;
use super::{CircuitSolver, Encodable, UnsafeSelect};
use crate::model::{Edit, Goal, OptionId, Tri, Value};
use crate::solver::{Aim, Findings, Limit};

/// The share of switches that each round of sampling asks to be on, in thousandths.
const SAMPLED_SHARES: [u32; 8] = [0, 500, 800, 900, 950, 980, 995, 1000];
const SAMPLES: usize = 64;
const TIME_PER_QUESTION: Duration = Duration::from_secs(5);

/// For each option, whether it has been seen off and seen on.
struct Seen(Vec<[bool; 2]>);

pub(super) fn lint(engine: &dyn Encodable) -> Findings {
    let mut solver = CircuitSolver::new(engine, crate::solver::no_weights());
    let mut findings = solver.backbone(&[true, false]);
    solver.start_from(&[]);
    let unsafe_selects = engine.unsafe_selects();
    let threads = std::thread::available_parallelism()
        .map_or(1, usize::from)
        .min(8);
    let mut verdicts: Vec<_> = std::thread::scope(|scope| {
        let spawn = |share| {
            let mut solver = CircuitSolver {
                constants: solver.constants.clone(),
                ..CircuitSolver::new(&*solver.scratch, solver.weights.clone())
            };
            let unsafe_selects = unsafe_selects
                .iter()
                .enumerate()
                .skip(share)
                .step_by(threads);
            scope.spawn(move || {
                unsafe_selects
                    .map(|(index, unsafe_select)| (index, solver.provoke(*unsafe_select)))
                    .collect::<Vec<_>>()
            })
        };
        let workers: Vec<_> = (0..threads).map(spawn).collect();
        workers
            .into_iter()
            .flat_map(|worker| {
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .collect()
    });
    verdicts.sort_by_key(|(index, _)| *index);
    for (index, verdict) in verdicts {
        match verdict {
            Ok(inputs) => findings
                .unsafe_selects
                .push((unsafe_selects[index], inputs)),
            Err(Some(Blame {
                is_doubtful: false, ..
            })) => {}
            Err(_) => findings.undecided_selects.push(unsafe_selects[index]),
        }
    }
    findings
}

impl Seen {
    fn note(&mut self, option: OptionId, value: &Value) {
        self.0[option.index()][usize::from(value.tri().is_on())] = true;
    }
}

impl CircuitSolver {
    fn start_from(&mut self, edits: &[Edit]) {
        // Arbitrary inputs would be full of conflicts, so such a model is asked about as it stands.
        if self.scratch.forbids_conflicts() {
            return;
        }
        for engine in [&mut self.frozen, &mut self.scratch] {
            engine.load(&[]);
            engine.apply(edits);
        }
    }

    /// Asks of each switch whether it can be on, whether it can be off, or both.
    pub(super) fn backbone(&mut self, sides: &[bool]) -> Findings {
        let engine = &*self.scratch;
        let switches: Vec<OptionId> = engine
            .options()
            .iter()
            .copied()
            .filter(|option| engine.kind(*option).is_switch())
            .collect();
        let mut seen = Seen(vec![
            [false; 2];
            engine
                .options()
                .iter()
                .map(|option| option.index() + 1)
                .max()
                .unwrap_or(0)
        ]);
        let mut rng = Rng::with_seed(0);
        let mut edits = Vec::new();
        for share in SAMPLED_SHARES
            .into_iter()
            .cycle()
            .take(if self.scratch.forbids_conflicts() {
                0
            } else {
                SAMPLES
            })
        {
            let mut draw = |option: &OptionId| Edit {
                option: *option,
                value: Some(Value::Tri((rng.u32(..1000) < share).into())),
            };
            edits = switches
                .iter()
                .filter(|option| self.scratch.has_prompt(**option))
                .map(&mut draw)
                .collect();
            rng.shuffle(&mut edits);
            self.scratch.load(&[]);
            self.scratch.apply(&edits);
            switches
                .iter()
                .for_each(|option| seen.note(*option, self.scratch.value(*option)));
        }
        let mut findings = Findings::default();
        // From a configuration with everything on, few changes turn on what is left; and the reverse.
        for wants_on in sides.iter().copied() {
            edits
                .iter_mut()
                .for_each(|edit| edit.value = Some(Value::Tri(wants_on.into())));
            self.start_from(&edits);
            for option in switches.iter().copied() {
                match self.can_be(option, wants_on, &mut seen) {
                    Some(true) => {}
                    Some(false) if wants_on => findings.dead.push(option),
                    Some(false) => findings.core.push(option),
                    None => findings.undecided.push(option),
                }
            }
        }
        findings
    }

    fn can_be(&mut self, option: OptionId, on: bool, seen: &mut Seen) -> Option<bool> {
        if seen.0[option.index()][usize::from(on)] {
            return Some(true);
        }
        let kind = self.scratch.kind(option);
        let mut is_certain = true;
        for level in kind
            .levels()
            .iter()
            .rev()
            .filter(|level| level.is_on() == on)
        {
            let aim = Aim::value(option, Value::Tri(*level));
            match self.witness(&aim, &[], &Limit::new(TIME_PER_QUESTION)) {
                Ok(changes) => {
                    let changed =
                        with_changes(&mut *self.scratch, &changes, aim.goals(), |_, changed| {
                            changed
                        });
                    changed
                        .iter()
                        .for_each(|change| seen.note(change.option, &change.to));
                    return Some(true);
                }
                Err(blame) => is_certain &= blame.is_some_and(|blame| !blame.is_doubtful),
            }
        }
        if is_certain && (on || !kind.levels().contains(&Tri::M)) {
            self.constants.insert(option, Value::Tri((!on).into()));
        }
        is_certain.then_some(false)
    }

    /// A small set of inputs under which the unsafe_select is real.
    fn provoke(&mut self, unsafe_select: UnsafeSelect) -> Result<Vec<Goal>, Option<Blame>> {
        let aim = Aim::UnsafeSelect(unsafe_select);
        let changes = self.witness(&aim, &[], &Limit::new(TIME_PER_QUESTION))?;
        let options: Vec<OptionId> = changes.iter().rev().map(|change| change.option).collect();
        Ok(Demands {
            aim: &aim,
            keeps: &[],
            tolerated: None,
        }
        .trim(&mut *self.scratch, changes, &options))
    }
}
