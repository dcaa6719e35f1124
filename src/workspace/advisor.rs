//! Answers for a front that must never wait: it says what it wants, and is woken as they come.
//!
//! One thread runs the solver. The newest list of questions replaces the one that waits, and an
//! answer is only ever shown for the configuration that it was worked out on. Longer work is in
//! `jobs`.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::background::Background;
use super::jobs::Jobs;
use super::{Advice, Question, Waker, Workspace};
use crate::model::{Goal, OptionId, Status};
use crate::project::OtherBuilds;
use crate::solver::{Limit, Solver};

const TIME_FOR_STATUS: Duration = Duration::from_secs(3);
const TIME_FOR_FIXES: Duration = Duration::from_secs(20);

pub struct Advisor {
    shared: Arc<Shared>,
    replies: Receiver<Reply>,
    answers: FxHashMap<Question, Advice>,
    /// The workspace's generation that `answers` are about, and the one that the thread has.
    generation: u64,
    generation_sent: Option<u64>,
    /// Some answer was still missing when the front last asked, so a wake-up will follow.
    is_busy: bool,
    is_first_frame: bool,
    dead: Option<Background<FxHashSet<OptionId>>>,
    pub jobs: Jobs,
    waker: Waker,
}

#[derive(Default)]
struct Shared {
    inbox: Mutex<Inbox>,
    has_work: Condvar,
}

#[derive(Default)]
struct Inbox {
    /// A configuration that is newer than the one that the thread has.
    copy: Option<WorkspaceCopy>,
    waiting: VecDeque<Question>,
    /// With the flag that cancels it.
    running: Option<(Question, Arc<AtomicBool>)>,
    is_closed: bool,
}

/// The thread's own copy of the workspace.
struct WorkspaceCopy {
    generation: u64,
    solver: Box<dyn Solver>,
    pins: Vec<Goal>,
    other_builds: Option<Arc<OtherBuilds>>,
}

struct Reply {
    generation: u64,
    question: Question,
    advice: Advice,
}

impl Shared {
    fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Inbox {
    fn running_question(&self) -> Option<&Question> {
        self.running.as_ref().map(|(question, _)| question)
    }

    fn cancel(&mut self) {
        if let Some((_, is_cancelled)) = self.running.take() {
            is_cancelled.store(true, Ordering::Relaxed);
        }
    }
}

impl Advisor {
    /// For one model: start a new one when the workspace's model is replaced.
    pub fn start(waker: Waker) -> Advisor {
        let shared = Arc::<Shared>::default();
        let (sender, replies) = channel();
        let (theirs, their_waker) = (shared.clone(), waker.clone());
        std::thread::spawn(move || work(&theirs, &sender, &their_waker));
        Advisor {
            shared,
            replies,
            answers: FxHashMap::default(),
            generation: 0,
            generation_sent: None,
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
            self.jobs.forget_stale();
            // What is impossible stays so, unless that depends on which conflicts there are.
            let is_lasting = !workspace.engine().forbids_conflicts();
            self.answers.retain(|question, advice| {
                let shows_fixes = question.in_full && advice.with_tools.is_some();
                is_lasting && advice.status() == Status::Impossible && !shows_fixes
            });
        }
        for reply in self.replies.try_iter() {
            if reply.generation == self.generation {
                self.answers.insert(reply.question, reply.advice);
            }
        }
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

        let is_stale = self.generation_sent != Some(self.generation);
        // Copying takes a moment, so it is done before the thread is locked out.
        let copy = (is_stale && !questions.is_empty()).then(|| WorkspaceCopy {
            generation: self.generation,
            solver: workspace.solver(),
            pins: workspace.pins(),
            other_builds: workspace.other_builds.clone(),
        });
        let mut inbox = self.shared.inbox();
        if is_stale || inbox.running_question() != questions.first() {
            inbox.cancel();
        }
        if copy.is_some() {
            inbox.copy = copy;
            self.generation_sent = Some(self.generation);
        }
        questions.retain(|question| inbox.running_question() != Some(question));
        inbox.waiting = questions.into();
        self.shared.has_work.notify_one();
    }
}

impl Drop for Advisor {
    fn drop(&mut self) {
        let mut inbox = self.shared.inbox();
        inbox.is_closed = true;
        inbox.cancel();
        self.shared.has_work.notify_one();
    }
}

/// The solver's thread.
fn work(shared: &Shared, replies: &Sender<Reply>, waker: &Waker) {
    let mut copy = None;
    loop {
        let is_idle = |inbox: &mut Inbox| inbox.waiting.is_empty() && !inbox.is_closed;
        let inbox = shared.has_work.wait_while(shared.inbox(), is_idle);
        let mut inbox = inbox.unwrap_or_else(PoisonError::into_inner);
        let (Some(question), false) = (inbox.waiting.pop_front(), inbox.is_closed) else {
            return;
        };
        let is_cancelled = Arc::<AtomicBool>::default();
        inbox.running = Some((question.clone(), is_cancelled.clone()));
        let newer = inbox.copy.take();
        drop(inbox);
        copy = newer.or(copy);
        let Some(copy) = &mut copy else {
            continue;
        };
        let reply = copy.answer(question, &is_cancelled);
        if !is_cancelled.load(Ordering::Relaxed) && replies.send(reply).is_ok() {
            waker();
        }
    }
}

impl WorkspaceCopy {
    fn answer(&mut self, question: Question, is_cancelled: &Arc<AtomicBool>) -> Reply {
        let time = if question.in_full {
            TIME_FOR_FIXES
        } else {
            TIME_FOR_STATUS
        };
        let limit = Limit::cancellable(time, is_cancelled.clone());
        let mut advice = question.answer(&mut *self.solver, &self.pins, &[], &limit);
        let builds = self.other_builds.as_deref();
        advice.add_tools(builds, self.solver.engine(), &self.pins, &limit);
        Reply {
            generation: self.generation,
            question,
            advice,
        }
    }
}
