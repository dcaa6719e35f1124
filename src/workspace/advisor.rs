//! Answers for a front that must never wait: it says what it wants, and is woken as they come.
//!
//! One thread runs the solver. The newest list of questions replaces the one that waits, and an
//! answer is only ever shown for the configuration that it was worked out on. Longer work is in
//! `jobs`.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::background::Background;
use super::jobs::Jobs;
use super::{Advice, Question, Waker, Workspace};
use crate::model::{Goal, OptionId, Status};
use crate::project::OtherBuilds;
use crate::solver::{Limit, Solver, Weights};
use crate::source::Worker;

const TIME_FOR_STATUS: Duration = Duration::from_secs(3);
const TIME_FOR_FIXES: Duration = Duration::from_secs(20);

pub struct Advisor {
    worker: Worker<WorkspaceCopy, Question, Advice>,
    answers: FxHashMap<Question, Advice>,
    /// The workspace's generation that `answers` are about.
    generation: u64,
    /// Whether the worker has a copy of that generation.
    has_sent_copy: bool,
    /// Some answer was still missing when the front last asked, so a wake-up will follow.
    is_busy: bool,
    is_first_frame: bool,
    dead: Option<Background<FxHashSet<OptionId>>>,
    pub jobs: Jobs,
    waker: Waker,
}

/// The thread's own copy of the workspace.
struct WorkspaceCopy {
    solver: Box<dyn Solver>,
    pins: Vec<Goal>,
    weights: Weights,
    other_builds: Option<Arc<OtherBuilds>>,
}

impl Advisor {
    /// For one model: start a new one when the workspace's model is replaced.
    pub fn start(waker: Waker) -> Advisor {
        Advisor {
            worker: Worker::start(waker.clone(), WorkspaceCopy::answer),
            answers: FxHashMap::default(),
            generation: 0,
            has_sent_copy: false,
            is_busy: false,
            is_first_frame: true,
            dead: None,
            jobs: Jobs::new(waker.clone()),
            waker,
        }
    }

    /// Takes in the thread's answers, and forgets those that a change has made stale.
    pub fn catch_up(&mut self, workspace: &Workspace) {
        self.is_busy = false;
        self.jobs.begin_frame();
        if self.generation != workspace.generation() {
            self.generation = workspace.generation();
            self.has_sent_copy = false;
            self.worker.cancel_all();
            self.jobs.forget_stale();
            // What is impossible stays so, unless that depends on which conflicts there are.
            let is_lasting = !workspace.engine().forbids_conflicts();
            self.answers.retain(|question, advice| {
                let shows_fixes = question.in_full && advice.with_tools.is_some();
                is_lasting && advice.status() == Status::Impossible && !shows_fixes
            });
        }
        self.answers.extend(self.worker.take_outcomes());
    }

    pub fn answer(&self, question: &Question) -> Option<&Advice> {
        self.answers.get(question)
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy || self.jobs.are_awaited()
    }

    pub fn is_dead(&self, option: OptionId) -> bool {
        let dead = self.dead.as_ref().and_then(Background::result);
        dead.is_some_and(|dead| dead.contains(&option))
    }

    /// Asks for these, most urgent first, and no longer for any others. Call `catch_up` before.
    pub fn want(&mut self, workspace: &Workspace, mut questions: Vec<Question>, all_dead: bool) {
        if std::mem::take(&mut self.is_first_frame) {
            if let Some(packages) = workspace.engine().packages() {
                std::thread::spawn(packages.indexing_job());
            }
            // That frame need not wait for the solver's copy. The next one asks again.
            self.is_busy = true;
            return (self.waker)();
        }
        if all_dead && self.dead.is_none() {
            let solver = workspace.solver();
            let find = move || solver.dead_options().into_iter().collect();
            self.dead = Some(Background::start(&self.waker, find));
        }
        let decisions = workspace.engine().decisions();
        self.is_busy |= decisions.is_some_and(|it| it.is_solving());
        if workspace.is_provisional() {
            questions.clear();
        }
        questions.retain(|question| !self.answers.contains_key(question));
        if !questions.is_empty() || self.dead.as_ref().is_some_and(Background::is_running) {
            self.is_busy = true;
        }

        if !self.has_sent_copy && !questions.is_empty() {
            self.has_sent_copy = true;
            self.worker.restart(WorkspaceCopy {
                solver: workspace.solver(),
                pins: workspace.pins(),
                weights: workspace.weights().clone(),
                other_builds: workspace.other_builds().cloned(),
            });
        }
        self.worker.ask_only(questions);
    }
}

impl WorkspaceCopy {
    fn answer(&mut self, question: &Question, is_cancelled: Arc<AtomicBool>) -> Advice {
        let time = if question.in_full {
            TIME_FOR_FIXES
        } else {
            TIME_FOR_STATUS
        };
        let limit = Limit::cancellable(time, is_cancelled);
        let mut advice = question.answer(&mut *self.solver, &self.pins, &[], &limit);
        advice.add_lean_forms(self.solver.engine(), &self.weights, &self.pins);
        advice.blame_board(self.solver.engine(), &self.weights);
        let builds = self.other_builds.as_deref();
        advice.add_tools(builds, self.solver.engine(), &self.pins, &limit);
        advice
    }
}
