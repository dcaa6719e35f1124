//! A thread that does a configuration's solving, so that the screen never waits for it.
//!
//! The configuration asks for what it lacks, goes on with a stand-in, and takes the result in when
//! it comes. A change of state cancels all that was asked before.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::config::{Cache, Config};
use super::state::State;
use crate::model::{Goal, OptionId, Waker};

/// The cursor leaves a trail of tasks, and only the newest are about anything on the screen.
const MAX_WAITING: usize = 128;

#[derive(Clone, PartialEq)]
pub enum Task {
    /// The state that these inputs lead to.
    State(Vec<Goal>),
    Allowed(Goal),
    Proof(Vec<Goal>),
    Range(OptionId),
    Product,
}

pub enum Outcome {
    State(Arc<State>),
    /// What a task has added to the cache of the present state.
    Cached(Cache),
}

pub struct Worker {
    shared: Arc<Shared>,
}

struct Shared {
    mailbox: Mutex<Mailbox>,
    has_work: Condvar,
}

struct Mailbox {
    /// The newest state that is not provisional. Every task starts from it.
    settled: Arc<State>,
    /// The newest is last, and is done first.
    waiting: VecDeque<Task>,
    /// With the flag that cancels it.
    running: Option<(Task, Arc<AtomicBool>)>,
    outcomes: Vec<Outcome>,
    is_closed: bool,
}

impl Worker {
    /// `config` is the thread's own copy.
    pub fn start(config: Config, waker: Waker) -> Worker {
        let shared = Arc::new(Shared {
            mailbox: Mutex::new(Mailbox {
                settled: config.state.clone(),
                waiting: VecDeque::new(),
                running: None,
                outcomes: Vec::new(),
                is_closed: false,
            }),
            has_work: Condvar::new(),
        });
        let theirs = shared.clone();
        std::thread::spawn(move || work(config, &theirs, &waker));
        Worker { shared }
    }

    pub fn ask(&self, task: Task) {
        let mut mailbox = self.shared.mailbox();
        if mailbox.running.as_ref().is_some_and(|(it, _)| *it == task) {
            return;
        }
        mailbox.waiting.retain(|other| *other != task);
        mailbox.waiting.push_back(task);
        if mailbox.waiting.len() > MAX_WAITING {
            mailbox.waiting.pop_front();
        }
        self.shared.has_work.notify_one();
    }

    /// Drops all that was asked about the state before, and begins to settle a provisional one.
    pub fn follow(&self, state: &Arc<State>) {
        let mut mailbox = self.shared.mailbox();
        mailbox.cancel_all();
        if state.is_provisional {
            let inputs = state.inputs().cloned().collect();
            mailbox.waiting.push_back(Task::State(inputs));
            self.shared.has_work.notify_one();
        } else {
            mailbox.settled = state.clone();
        }
    }

    pub fn settled(&self) -> Arc<State> {
        self.shared.mailbox().settled.clone()
    }

    pub fn take_outcomes(&self) -> Vec<Outcome> {
        std::mem::take(&mut self.shared.mailbox().outcomes)
    }

    pub fn is_busy(&self) -> bool {
        let mailbox = self.shared.mailbox();
        mailbox.running.is_some() || !mailbox.waiting.is_empty() || !mailbox.outcomes.is_empty()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let mut mailbox = self.shared.mailbox();
        mailbox.is_closed = true;
        mailbox.cancel_all();
        self.shared.has_work.notify_one();
    }
}

impl Shared {
    fn mailbox(&self) -> MutexGuard<'_, Mailbox> {
        self.mailbox.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Mailbox {
    fn cancel_all(&mut self) {
        self.waiting.clear();
        self.outcomes.clear();
        if let Some((_, is_cancelled)) = self.running.take() {
            is_cancelled.store(true, Ordering::Relaxed);
        }
    }
}

fn work(mut config: Config, shared: &Shared, waker: &Waker) {
    loop {
        let is_idle = |mailbox: &mut Mailbox| mailbox.waiting.is_empty() && !mailbox.is_closed;
        let mailbox = shared.has_work.wait_while(shared.mailbox(), is_idle);
        let mut mailbox = mailbox.unwrap_or_else(PoisonError::into_inner);
        let Some(task) = mailbox.waiting.pop_back() else {
            return;
        };
        config.state = mailbox.settled.clone();
        config.is_cancelled = Arc::default();
        mailbox.running = Some((task.clone(), config.is_cancelled.clone()));
        drop(mailbox);

        let outcome = config.perform(task);
        let mut mailbox = shared.mailbox();
        if !config.is_cancelled.load(Ordering::Relaxed) {
            mailbox.running = None;
            mailbox.outcomes.push(outcome);
            drop(mailbox);
            waker();
        }
    }
}

impl Config {
    fn perform(&self, task: Task) -> Outcome {
        match task {
            Task::State(inputs) => return Outcome::State(self.state_for(inputs)),
            Task::Allowed(goal) => _ = self.is_allowed(goal),
            Task::Proof(goals) => _ = self.cached_proof(&goals),
            Task::Range(option) => _ = self.extremes(option),
            Task::Product => _ = self.product(),
        }
        Outcome::Cached(self.cache.take())
    }
}
