//! Questions for the solver and its answers, in the form that every front uses.

use super::board::reasons_of_board;
use super::document::{Workspace, are_rivals};
use super::packages::helpful_packages;
use crate::model::{Engine, Goal, Kind, NodeId, NodeKind, OptionId, Reason, Status, Value};
use crate::project::{OtherBuilds, ToolRemedy};
use crate::solver::{
    Aim, Fix, Limit, PackageChange, Rank, Solvable, Solver, Verdict, Weights, lean_form,
};

/// Which fixes the user has agreed to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Consent {
    Harmless,
    Drastic,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    /// Any one of these will do. The first is preferred.
    pub aims: Vec<Aim>,
    /// Whether fixes and proofs are wanted, or only the status.
    pub in_full: bool,
}

#[derive(Clone)]
pub struct Advice {
    /// The most promising of the question's aims.
    pub aim: Aim,
    pub verdict: Verdict,
    /// Why it is impossible or excluded.
    pub proof: Vec<Reason>,
    /// If it is impossible: sets of packages, of which any one makes it possible.
    pub parts: Vec<Vec<PackageChange>>,
    /// If it is impossible with this machine's tools: those that would make it possible.
    pub with_tools: Option<ToolRemedy>,
    /// If something cannot be built in: the same goal as a module, which can be had.
    pub as_module: Option<Goal>,
    /// Only another board or CPU has it, and `proof` says what fixes the value on this one.
    pub is_for_other_board: bool,
}

impl Consent {
    pub fn covers(self, fix: &Fix) -> bool {
        self == Consent::Drastic || !fix.is_drastic()
    }
}

/// Answers at once, on this thread, keeping `keeps` besides the pins.
pub fn advise(workspace: &Workspace, question: &Question, keeps: &[Goal]) -> Advice {
    let pins = workspace.pins();
    let limit = Limit::for_a_command();
    let mut advice = question.answer(&mut *workspace.solver(), &pins, keeps, &limit);
    advice.add_lean_forms(
        workspace.engine(),
        workspace.weights(),
        &[&pins, keeps].concat(),
    );
    advice.blame_board(workspace.engine(), workspace.weights());
    let builds = workspace.other_builds().map(|it| &**it);
    advice.add_tools(builds, workspace.engine(), &[&pins, keeps].concat(), &limit);
    advice
}

impl Question {
    pub fn about(goals: Vec<Goal>) -> Question {
        Question::for_aim(Aim::Values(goals))
    }

    pub fn for_aim(aim: Aim) -> Question {
        Question {
            aims: vec![aim],
            in_full: true,
        }
    }

    /// Can the row have another value, or be shown at all?
    pub fn unlocking(engine: &dyn Engine, node: NodeId, in_full: bool) -> Question {
        let entry = &engine.tree()[node];
        let aims = match entry.option {
            Some(option) if engine.kind(option).is_switch() && entry.kind != NodeKind::Choice => {
                // Lowest first: from on, the user usually wants off; from off, a module will do.
                let levels = engine.kind(option).levels().iter();
                let values = levels.map(|level| Value::Tri(*level));
                let locked = values.filter(|value| !engine.allows(option, value));
                locked.map(|value| Aim::value(option, value)).collect()
            }
            Some(option) if engine.leaves_options_open() => vec![Aim::value(option, Value::Open)],
            _ => vec![Aim::Visible(node)],
        };
        Question { aims, in_full }
    }

    /// As `unlocking`, for an option that several places may define. Any of its prompts will do.
    pub fn unlocking_anywhere(engine: &dyn Engine, option: OptionId) -> Option<Question> {
        let main = engine.main_node(option)?;
        let mut question = Question::unlocking(engine, main, true);
        if let [Aim::Visible(_)] = question.aims[..] {
            for node in engine.nodes(option) {
                if *node != main && engine.tree()[*node].prompt.is_some() {
                    question.aims.push(Aim::Visible(*node));
                }
            }
        }
        Some(question)
    }

    /// Pins on the very options that an aim sets give way to it. `keeps` never do.
    pub fn answer(
        &self,
        solver: &mut dyn Solver,
        pins: &[Goal],
        keeps: &[Goal],
        limit: &Limit,
    ) -> Advice {
        let mut best: Option<Advice> = None;
        for aim in &self.aims {
            let mut kept = without_rivals(solver.engine(), aim, pins);
            kept.extend_from_slice(keeps);
            let verdict = if self.in_full {
                solver.fix(aim, &kept, limit)
            } else {
                solver.status(aim, &kept, limit)
            };
            let advice = Advice::new(aim.clone(), verdict);
            let is_possible = advice.status() <= Status::Locked;
            if best.as_ref().is_none_or(|best| advice.rank() < best.rank()) {
                best = Some(advice);
            }
            // Only from off is it worth weighing m against y.
            let is_off = |goal: &Goal| *solver.engine().value(goal.option) == Value::N;
            if is_possible && !(self.in_full && aim.goals().iter().all(is_off)) {
                break;
            }
        }
        let Some(mut advice) = best else {
            return Advice::new(Aim::Values(Vec::new()), Verdict::Satisfied);
        };
        if self.in_full {
            advice.add_proof(solver, limit);
        }
        advice
    }
}

impl Advice {
    pub(super) fn new(aim: Aim, verdict: Verdict) -> Advice {
        Advice {
            aim,
            verdict,
            proof: Vec::new(),
            parts: Vec::new(),
            with_tools: None,
            as_module: None,
            is_for_other_board: false,
        }
    }

    fn add_proof(&mut self, solver: &mut dyn Solver, limit: &Limit) {
        match &self.verdict {
            Verdict::Impossible => {
                let obstacles = self.reasons(solver.engine());
                self.proof = solver.refute(&self.aim, &[], limit);
                let clues = [self.proof.clone(), obstacles].concat();
                self.parts = helpful_packages(solver.engine(), &self.aim, &clues, limit);
                self.as_module = possible_module(solver, &self.aim, limit);
            }
            Verdict::Excluded(blocking) => self.proof = solver.refute(&self.aim, blocking, limit),
            _ => {}
        }
    }

    pub(super) fn add_lean_forms(
        &mut self,
        engine: &dyn Solvable,
        weights: &Weights,
        keeps: &[Goal],
    ) {
        let keeps = without_rivals(engine, &self.aim, keeps);
        if let Verdict::Fixable(fixes) = &mut self.verdict
            && engine.has_defaults()
        {
            for fix in fixes {
                fix.lean = lean_form(engine, weights, &self.aim, &keeps, fix).map(Box::new);
            }
        }
    }

    /// Puts the lean form of each fix in its place.
    pub fn make_lean(&mut self) {
        if let Verdict::Fixable(fixes) = &mut self.verdict {
            for fix in fixes {
                if let Some(lean) = fix.lean.take() {
                    *fix = *lean;
                }
            }
        }
    }

    pub(super) fn blame_board(&mut self, engine: &dyn Solvable, weights: &Weights) {
        let reasons = reasons_of_board(engine, weights, &self.aim, &self.verdict, &self.proof);
        if !reasons.is_empty() && self.parts.is_empty() {
            self.proof = reasons;
            self.is_for_other_board = true;
        }
    }

    /// Looks for tools that would help, if the aim is impossible.
    pub(super) fn add_tools(
        &mut self,
        builds: Option<&OtherBuilds>,
        engine: &dyn Engine,
        keeps: &[Goal],
        limit: &Limit,
    ) {
        if let Some(builds) = builds
            && self.verdict == Verdict::Impossible
        {
            let keeps = without_rivals(engine, &self.aim, keeps);
            self.with_tools = builds.with_tools(engine, &self.aim, &keeps, limit);
        }
    }

    /// Whether the aim is impossible, with nothing to do about it on this architecture.
    pub fn is_dead_end(&self) -> bool {
        self.verdict == Verdict::Impossible
            && self.parts.is_empty()
            && self.with_tools.is_none()
            && self.as_module.is_none()
    }

    pub fn status(&self) -> Status {
        let mut fixes = self.verdict.fixes().iter();
        if fixes.any(|fix| fix.is_direct(&self.aim)) {
            return Status::Available;
        }
        self.verdict.status()
    }

    pub fn best_fix(&self) -> Option<&Fix> {
        self.verdict.fixes().first()
    }

    fn rank(&self) -> (Status, Option<Rank>) {
        (self.status(), self.best_fix().map(Fix::rank))
    }

    /// The proof if there is one, or else what stands in the way now.
    pub fn reasons(&self, engine: &dyn Engine) -> Vec<Reason> {
        if !self.proof.is_empty() {
            return self.proof.clone();
        }
        self.aim.obstacles(engine)
    }
}

fn possible_module(solver: &mut dyn Solver, aim: &Aim, limit: &Limit) -> Option<Goal> {
    let [Goal { option, value }] = aim.goals() else {
        return None;
    };
    if *value != Value::Y || solver.engine().kind(*option) != Kind::Tristate {
        return None;
    }
    let verdict = solver.status(&Aim::value(*option, Value::M), &[], limit);
    (verdict.status() <= Status::Locked).then(|| Goal::new(*option, Value::M))
}

/// Those of `kept` that are not about an option which the aim sets.
fn without_rivals(engine: &dyn Engine, aim: &Aim, kept: &[Goal]) -> Vec<Goal> {
    let mut kept = kept.to_vec();
    for goal in aim.goals() {
        kept.retain(|it| !are_rivals(engine, goal.option, it.option));
    }
    kept
}
