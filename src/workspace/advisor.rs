//! The solver's thread. The newest list of questions replaces the one that waits, and an answer
//! is only ever shown for the configuration that it was worked out on.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Advice, Question, Waker, Workspace};
use crate::model::{Goal, OptionId, Status};
use crate::solver::{Limit, Solver};

const TIME_FOR_STATUS: Duration = Duration::from_secs(3);
const TIME_FOR_FIXES: Duration = Duration::from_secs(20);

pub struct Advisor {
    shared: Arc<Shared>,
    replies: Receiver<(u64, Question, Advice)>,
    answers: FxHashMap<Question, Advice>,
    /// The workspace's generation that `answers` are about, and the one that the thread has.
    generation: u64,
    generation_sent: Option<u64>,
    is_busy: bool,
    /// Every dead option, once somebody has wanted them and a thread of their own has found them.
    dead: Option<Arc<OnceLock<FxHashSet<OptionId>>>>,
    waker: Waker,
}

#[derive(Default)]
struct Shared {
    inbox: Mutex<Inbox>,
    has_work: Condvar,
}

#[derive(Default)]
struct Inbox {
    configuration: Option<(u64, Box<dyn Solver>, Vec<Goal>)>,
    waiting: VecDeque<Question>,
    running: Option<(Question, Arc<AtomicBool>)>,
    is_closed: bool,
}

impl Shared {
    fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Inbox {
    fn cancel_unless(&mut self, is_wanted: impl Fn(&Question) -> bool) {
        if let Some((_, cancelled)) = self.running.take_if(|(question, _)| !is_wanted(question)) {
            cancelled.store(true, Ordering::Relaxed);
        }
    }
}

impl Advisor {
    /// For one model: start a new one when the workspace's model is replaced.
    pub fn start(waker: Waker) -> Advisor {
        let (shared, (sender, replies)) = (Arc::<Shared>::default(), channel());
        let (theirs, their_waker) = (shared.clone(), waker.clone());
        std::thread::spawn(move || work(&theirs, &sender, &their_waker));
        Advisor {
            shared,
            replies,
            answers: FxHashMap::default(),
            generation: 0,
            generation_sent: None,
            is_busy: false,
            dead: None,
            waker,
        }
    }

    /// Takes in the thread's answers, and forgets those that a change has made stale.
    pub fn catch_up(&mut self, workspace: &Workspace) {
        if std::mem::replace(&mut self.generation, workspace.generation()) != self.generation {
            // What is impossible stays so, unless that depends on which conflicts there are.
            let is_lasting = !workspace.engine().forbids_conflicts();
            self.answers
                .retain(|_, advice| is_lasting && advice.status() == Status::Impossible);
        }
        let current = self
            .replies
            .try_iter()
            .filter(|(generation, ..)| *generation == self.generation);
        self.answers
            .extend(current.map(|(_, question, advice)| (question, advice)));
    }

    pub fn answer(&self, question: &Question) -> Option<&Advice> {
        self.answers.get(question)
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    pub fn is_dead(&self, option: OptionId) -> bool {
        self.dead
            .as_ref()
            .and_then(|dead| dead.get())
            .is_some_and(|dead| dead.contains(&option))
    }

    fn find_dead(&mut self, workspace: &Workspace) {
        let (dead, solver, waker) = (
            self.dead.insert(Arc::default()).clone(),
            workspace.solver(),
            self.waker.clone(),
        );
        std::thread::spawn(move || {
            dead.get_or_init(|| solver.dead_options().into_iter().collect());
            waker();
        });
    }

    /// Asks for these, most urgent first, and no longer for any others. Call `catch_up` before.
    pub fn want(&mut self, workspace: &Workspace, mut questions: Vec<Question>, all_dead: bool) {
        if all_dead && self.dead.is_none() {
            self.find_dead(workspace);
        }
        questions.retain(|question| !self.answers.contains_key(question));
        self.is_busy =
            !questions.is_empty() || self.dead.as_ref().is_some_and(|dead| dead.get().is_none());
        let is_stale = self.generation_sent != Some(self.generation);
        let configuration = (is_stale && !questions.is_empty())
            .then(|| (self.generation, workspace.solver(), workspace.pins()));
        let mut inbox = self.shared.inbox();
        inbox.cancel_unless(|running| !is_stale && questions.first() == Some(running));
        if configuration.is_some() {
            (inbox.configuration, self.generation_sent) = (configuration, Some(self.generation));
        }
        questions.retain(|question| {
            inbox
                .running
                .as_ref()
                .is_none_or(|(running, _)| running != question)
        });
        inbox.waiting = questions.into();
        self.shared.has_work.notify_one();
    }
}

impl Drop for Advisor {
    fn drop(&mut self) {
        let mut inbox = self.shared.inbox();
        inbox.is_closed = true;
        inbox.cancel_unless(|_| false);
        self.shared.has_work.notify_one();
    }
}

fn work(shared: &Shared, replies: &Sender<(u64, Question, Advice)>, waker: &Waker) {
    let mut configuration = None;
    loop {
        let idle = |inbox: &mut Inbox| inbox.waiting.is_empty() && !inbox.is_closed;
        let mut inbox = shared
            .has_work
            .wait_while(shared.inbox(), idle)
            .unwrap_or_else(PoisonError::into_inner);
        let Some(question) = inbox.waiting.pop_front().filter(|_| !inbox.is_closed) else {
            return;
        };
        let cancelled = Arc::<AtomicBool>::default();
        inbox.running = Some((question.clone(), cancelled.clone()));
        let newer = inbox.configuration.take();
        drop(inbox);
        configuration = newer.or(configuration);
        let Some((generation, solver, pins)) = &mut configuration else {
            continue;
        };
        let limit = Limit::cancellable(
            if question.in_full {
                TIME_FOR_FIXES
            } else {
                TIME_FOR_STATUS
            },
            cancelled.clone(),
        );
        let advice = question.answer(&mut **solver, pins, &[], &limit);
        if !cancelled.load(Ordering::Relaxed)
            && replies.send((*generation, question, advice)).is_ok()
        {
            waker();
        }
    }
}
