//! Questions for the solver, as both fronts ask them.

use std::time::Duration;

use super::Workspace;
use super::parts::helpful_parts;
use crate::model::{Engine, Goal, NodeId, OptionId, Reason, Status, Value};
use crate::solver::{Aim, Limit, PackageChange, Solver, Verdict};

pub(super) const TIME_FOR_A_COMMAND: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    /// Any one of these will do. The first is preferred.
    pub aims: Vec<Aim>,
    /// Whether fixes and proofs are wanted, or only the status.
    pub in_full: bool,
}

#[derive(Clone)]
pub struct Advice {
    /// The most promising of the aims.
    pub aim: Aim,
    pub verdict: Verdict,
    /// Why it is impossible or excluded.
    pub proof: Vec<Reason>,
    /// If it is impossible: sets of picks, of which any one makes it possible.
    pub parts: Vec<Vec<PackageChange>>,
}

/// Whether setting one option is also a decision about the other.
pub(super) fn are_rivals(engine: &dyn Engine, set: OptionId, other: OptionId) -> bool {
    let choice = |option| engine.choice_of(option).unwrap_or(option);
    choice(set) == choice(other)
}

impl Question {
    pub fn about(goals: Vec<Goal>) -> Question {
        Question {
            aims: vec![Aim::Values(goals)],
            in_full: true,
        }
    }

    /// Can the row have another value, or be shown at all?
    pub fn unlocking(engine: &dyn Engine, node: NodeId, in_full: bool) -> Question {
        let is_choice = engine.tree()[node].kind == crate::model::NodeKind::Choice;
        let aims = match engine.tree()[node]
            .option
            .filter(|option| engine.kind(*option).is_switch() && !is_choice)
        {
            Some(option) => {
                let levels = engine.kind(option).levels();
                // Lowest first: from on, the wish is usually off; from off, a module will do.
                let locked = levels
                    .iter()
                    .map(|level| Value::Tri(*level))
                    .filter(|value| !engine.allows(option, value));
                locked.map(|value| Aim::value(option, value)).collect()
            }
            None => match engine.tree()[node]
                .option
                .filter(|_| engine.decisions().is_some())
            {
                Some(option) => vec![Aim::value(option, Value::Open)],
                None => vec![Aim::Visible(node)],
            },
        };
        Question { aims, in_full }
    }

    /// With the time that a command may take.
    pub fn answer_now(&self, solver: &mut dyn Solver, pins: &[Goal], keeps: &[Goal]) -> Advice {
        self.answer(solver, pins, keeps, &Limit::new(TIME_FOR_A_COMMAND))
    }

    /// Pins on the very options that an aim sets give way to it.
    pub fn answer(
        &self,
        solver: &mut dyn Solver,
        pins: &[Goal],
        keeps: &[Goal],
        limit: &Limit,
    ) -> Advice {
        let mut best: Option<Advice> = None;
        for aim in &self.aims {
            let is_superseded = |pin: &&Goal| {
                aim.goals()
                    .iter()
                    .any(|goal| are_rivals(solver.engine(), goal.option, pin.option))
            };
            let keeps: Vec<Goal> = pins
                .iter()
                .filter(|pin| !is_superseded(pin))
                .chain(keeps)
                .cloned()
                .collect();
            let verdict = if self.in_full {
                solver.fix(aim, &keeps, limit)
            } else {
                solver.status(aim, &keeps, limit)
            };
            let advice = Advice {
                aim: aim.clone(),
                verdict,
                proof: Vec::new(),
                parts: Vec::new(),
            };
            let best = best.insert(
                best.clone()
                    .filter(|best| best.rank() <= advice.rank())
                    .unwrap_or(advice),
            );
            // Only from off is it worth weighing m against y.
            let is_from_off = aim
                .goals()
                .iter()
                .all(|goal| *solver.engine().value(goal.option) == Value::N);
            if best.status() <= Status::Locked && !(self.in_full && is_from_off) {
                break;
            }
        }
        let mut advice = best.unwrap_or(Advice {
            aim: Aim::Values(Vec::new()),
            verdict: Verdict::Satisfied,
            proof: Vec::new(),
            parts: Vec::new(),
        });
        match &advice.verdict {
            Verdict::Impossible if self.in_full => {
                let obstacles = advice.reasons(solver.engine());
                advice.proof = solver.refute(&advice.aim, &[], limit);
                advice.parts = helpful_parts(
                    solver,
                    &advice.aim,
                    &[advice.proof.clone(), obstacles].concat(),
                    limit,
                );
            }
            Verdict::Excluded(blocking) if self.in_full => {
                advice.proof = solver.refute(&advice.aim, blocking, limit)
            }
            _ => {}
        }
        advice
    }
}

impl Advice {
    pub fn status(&self) -> Status {
        self.verdict.status()
    }

    fn rank(&self) -> (Status, Option<crate::solver::Rank>) {
        let cost = if let Verdict::Fixable(fixes) = &self.verdict {
            fixes.first().map(|fix| fix.rank())
        } else {
            None
        };
        (self.status(), cost)
    }

    /// The proof if there is one, or else what stands in the way now.
    pub fn reasons(&self, engine: &dyn Engine) -> Vec<Reason> {
        match &self.aim {
            _ if !self.proof.is_empty() => self.proof.clone(),
            Aim::Visible(node) => engine.explain_hidden(*node),
            Aim::NoConflict(option) => vec![engine.explain_conflict(*option)],
            aim => aim
                .goals()
                .iter()
                .filter(|goal| !engine.holds(goal))
                .flat_map(|goal| engine.explain(goal.option, Some(&goal.value)))
                .collect(),
        }
    }
}

impl Workspace {
    /// Answers at once, on this thread, keeping `keeps` besides the pins.
    pub fn ask(&self, question: &Question, keeps: &[Goal]) -> Advice {
        question.answer_now(&mut *self.solver(), &self.pins(), keeps)
    }
}
