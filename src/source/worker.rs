//! A thread that does tasks one at a time, so that the screen never waits for them.
//!
//! All tasks are about a *context*, such as a copy of a configuration. A task that is cancelled has
//! no outcome, so one that was worked out for an old context is never handed over.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// The cursor leaves a trail of tasks, and only the newest are about anything on the screen.
const MAX_WAITING: usize = 128;

/// It is called from another thread when there is news.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// The thread ends when this is dropped.
pub struct Worker<Context, Task, Outcome>(Arc<Shared<Context, Task, Outcome>>);

struct Shared<Context, Task, Outcome> {
    mailbox: Mutex<Mailbox<Context, Task, Outcome>>,
    has_work: Condvar,
}

struct Mailbox<Context, Task, Outcome> {
    /// One that the thread has yet to take over.
    context: Option<Context>,
    waiting: VecDeque<Task>,
    /// The task that has begun, with the flag that cancels it.
    running: Option<(Task, Arc<AtomicBool>)>,
    done: Vec<(Task, Outcome)>,
    is_closed: bool,
}

impl<Context, Task, Outcome> Worker<Context, Task, Outcome>
where
    Context: Send + 'static,
    Task: Clone + PartialEq + Send + 'static,
    Outcome: Send + 'static,
{
    /// `perform` should end soon after its flag is set. The waker is called for each outcome.
    pub fn start(
        waker: Waker,
        mut perform: impl FnMut(&mut Context, &Task, Arc<AtomicBool>) -> Outcome + Send + 'static,
    ) -> Self {
        let shared = Arc::new(Shared::<Context, Task, Outcome> {
            mailbox: Mutex::new(Mailbox {
                context: None,
                waiting: VecDeque::new(),
                running: None,
                done: Vec::new(),
                is_closed: false,
            }),
            has_work: Condvar::new(),
        });
        let worker = Worker(shared.clone());
        std::thread::spawn(move || {
            let mut context = None;
            loop {
                let mut mailbox = shared.wait_for_work();
                let newer = mailbox.context.take();
                let Some(task) = mailbox.waiting.pop_front() else {
                    return;
                };
                let is_cancelled = Arc::<AtomicBool>::default();
                mailbox.running = Some((task.clone(), is_cancelled.clone()));
                drop(mailbox);

                context = newer.or(context);
                let context = context.as_mut().expect("a context comes before any task");
                let outcome = perform(context, &task, is_cancelled.clone());
                let mut mailbox = shared.mailbox();
                if !is_cancelled.load(Ordering::Relaxed) {
                    mailbox.running = None;
                    mailbox.done.push((task, outcome));
                    drop(mailbox);
                    waker();
                }
            }
        });
        worker
    }

    /// Cancels all tasks, and makes later ones about this context. Call it before the first task.
    pub fn restart(&self, context: Context) {
        let mut mailbox = self.0.mailbox();
        mailbox.cancel_all();
        mailbox.context = Some(context);
    }

    /// Also drops the outcomes that have not been taken.
    pub fn cancel_all(&self) {
        self.0.mailbox().cancel_all();
    }

    /// Puts the task before all that wait.
    pub fn ask_next(&self, task: Task) {
        let mut mailbox = self.0.mailbox();
        if !mailbox.has_begun(&task) {
            mailbox.waiting.retain(|other| *other != task);
            mailbox.waiting.push_front(task);
            mailbox.waiting.truncate(MAX_WAITING);
            self.0.has_work.notify_one();
        }
    }

    /// Asks for these in their order, and for no others. Only the first may go on running.
    pub fn ask_only(&self, mut tasks: Vec<Task>) {
        let mut mailbox = self.0.mailbox();
        tasks.retain(|task| !mailbox.is_done(task));
        if !tasks.first().is_some_and(|first| mailbox.has_begun(first)) {
            mailbox.cancel_running();
        }
        tasks.retain(|task| !mailbox.has_begun(task));
        mailbox.waiting = tasks.into();
        self.0.has_work.notify_one();
    }

    pub fn take_outcomes(&self) -> Vec<(Task, Outcome)> {
        std::mem::take(&mut self.0.mailbox().done)
    }

    /// Whether there is an outcome to take, or the waker will be called.
    pub fn is_busy(&self) -> bool {
        let mailbox = self.0.mailbox();
        mailbox.running.is_some() || !mailbox.waiting.is_empty() || !mailbox.done.is_empty()
    }
}

impl<Context, Task, Outcome> Drop for Worker<Context, Task, Outcome> {
    fn drop(&mut self) {
        let mut mailbox = self.0.mailbox();
        mailbox.is_closed = true;
        mailbox.cancel_all();
        self.0.has_work.notify_one();
    }
}

impl<Context, Task, Outcome> Shared<Context, Task, Outcome> {
    fn mailbox(&self) -> MutexGuard<'_, Mailbox<Context, Task, Outcome>> {
        self.mailbox.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_for_work(&self) -> MutexGuard<'_, Mailbox<Context, Task, Outcome>> {
        let is_idle = |it: &mut Mailbox<_, _, _>| it.waiting.is_empty() && !it.is_closed;
        let mailbox = self.has_work.wait_while(self.mailbox(), is_idle);
        mailbox.unwrap_or_else(PoisonError::into_inner)
    }
}

impl<Context, Task, Outcome> Mailbox<Context, Task, Outcome> {
    fn cancel_running(&mut self) {
        if let Some((_, is_cancelled)) = self.running.take() {
            is_cancelled.store(true, Ordering::Relaxed);
        }
    }

    fn cancel_all(&mut self) {
        self.waiting.clear();
        self.done.clear();
        self.cancel_running();
    }
}

impl<Context, Task: PartialEq, Outcome> Mailbox<Context, Task, Outcome> {
    fn is_done(&self, task: &Task) -> bool {
        self.done.iter().any(|(it, _)| it == task)
    }

    fn has_begun(&self, task: &Task) -> bool {
        self.is_done(task) || self.running.as_ref().is_some_and(|(it, _)| it == task)
    }
}
