//! Two copies of a configuration, and the verdicts that searches over them lead to.
//! Each question gets a new formula, and leaves both copies as they were.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::encoder::Encodable;
use super::fix::{candidates, shortlist};
use super::problem::{Failure, Problem, UnsatCore};
use super::replay::{Demands, edits};
use super::search::{Effort, Search};
use crate::model::{Edit, Goal, OptionId, Value};
use crate::solver::harm::Assessor;
use crate::solver::{Aim, Fix, Formula, Limit, Verdict, Weights};

/// For showing that one kept value is not needed to exclude an aim.
const TIME_PER_KEEP: Duration = Duration::from_secs(2);

pub struct CircuitSolver {
    /// The encoder reads this copy while fixes are replayed on the other.
    base: Box<dyn Encodable>,
    pub(super) scratch: Box<dyn Encodable>,
    pub(super) weights: Weights,
    /// Options proved to have one value in every configuration.
    pub(super) constants: FxHashMap<OptionId, Value>,
}

impl CircuitSolver {
    pub fn new(engine: &dyn Encodable, weights: Weights) -> CircuitSolver {
        CircuitSolver {
            base: engine.duplicate(),
            scratch: engine.duplicate(),
            weights,
            constants: FxHashMap::default(),
        }
    }

    pub(super) fn duplicate(&self) -> CircuitSolver {
        CircuitSolver::new(&*self.scratch, self.weights.clone())
    }

    /// Forgets the configuration, and takes the defaults with these edits in its place.
    pub(super) fn start_from(&mut self, edits: &[Edit]) {
        self.base.load(&[]);
        self.scratch.load(&[]);
        self.base.apply(edits);
        self.scratch.apply(edits);
    }

    /// Runs `solve` on a new problem. With `formula`, the caller says how clauses are kept.
    pub(super) fn with_problem<T>(
        &mut self,
        demands: &Demands,
        formula: Formula,
        solve: impl FnOnce(&mut Problem, &Weights, &Assessor) -> T,
    ) -> T {
        let by_goals = self.base.apply(&edits(&[], demands.aim.goals()));
        let assessor = Assessor::new(&*self.scratch, demands.aim, &self.weights, by_goals);
        let result = solve(
            &mut Problem::new(
                formula,
                &*self.base,
                &mut *self.scratch,
                demands,
                &self.constants,
            ),
            &self.weights,
            &assessor,
        );
        self.base.undo();
        result
    }

    pub(super) fn fixes(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        wants_alternatives: bool,
        limit: &Limit,
    ) -> Verdict {
        let mut demands = Demands {
            tolerated: Some(self.scratch.conflicts()),
            ..Demands::new(aim, keeps)
        };
        if demands.are_met(&*self.scratch) {
            return Verdict::Satisfied;
        }
        let may_warn = !self.scratch.forbids_conflicts();
        let goal_node = match aim.goals() {
            [goal] => self.scratch.main_node(goal.option),
            _ => None,
        };
        let mut search = |demands: &Demands| {
            self.with_problem(demands, Formula::new(), |problem, weights, assessor| {
                let found = candidates(problem, weights, assessor, wants_alternatives, limit);
                (found, problem.has_met_conflicts())
            })
        };
        let (mut found, has_met_conflicts) = search(&demands);

        // Where a conflict is only a warning, it is better than no fix, and than a drastic one.
        let is_worth_a_warning = match &found {
            Ok(fixes) => has_met_conflicts && fixes.iter().all(Fix::is_drastic),
            Err(Failure::Unsatisfiable(core)) => core.has_conflicts,
            Err(Failure::Stopped) => false,
        };
        if may_warn && is_worth_a_warning {
            demands.tolerated = None;
            match (&mut found, search(&demands).0) {
                (Ok(fixes), more) => fixes.extend(more.into_iter().flatten()),
                (Err(_), other) => found = other,
            }
        }
        // Showing the goal's prompt is better than turning on some driver that selects the goal.
        if let Ok(fixes) = &mut found
            && fixes.iter().all(|fix| fix.relies_on_select)
        {
            demands.shown = goal_node;
            let least = fixes.iter().map(|fix| fix.harm.severity()).min();
            let direct = search(&demands).0.into_iter().flatten();
            fixes.extend(direct.filter(|fix| Some(fix.harm.severity()) <= least));
        }
        match found {
            Ok(fixes) => Verdict::Fixable(shortlist(&*self.scratch, fixes)),
            Err(failure) => self.refusal(aim, failure, limit),
        }
    }

    /// Some changes that reach the aim: not the fewest, and not the least harmful.
    pub(super) fn witness(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        limit: &Limit,
    ) -> Result<Vec<Goal>, Failure> {
        let forbids_conflicts = self.scratch.forbids_conflicts();
        let demands = Demands {
            tolerated: forbids_conflicts.then(|| self.scratch.conflicts()),
            ..Demands::new(aim, keeps)
        };
        self.with_problem(&demands, Formula::new(), |problem, weights, assessor| {
            Search::new(problem, weights, assessor, Effort::Witness).next(limit)
        })
    }

    /// The verdict for a failed search, with the kept values in its core cut down to a minimal set.
    pub(super) fn refusal(&mut self, aim: &Aim, failure: Failure, limit: &Limit) -> Verdict {
        let Failure::Unsatisfiable(UnsatCore {
            mut keeps,
            is_doubtful: false,
            ..
        }) = failure
        else {
            return Verdict::Unknown;
        };
        for doubted in keeps.clone() {
            let mut others = keeps.clone();
            others.retain(|other| *other != doubted);
            let outcome = self.witness(aim, &others, &limit.within(TIME_PER_KEEP));
            if outcome.is_err_and(|failure| failure.is_proof()) {
                keeps = others;
            }
        }
        if keeps.is_empty() {
            Verdict::Impossible
        } else {
            Verdict::Excluded(keeps)
        }
    }
}
