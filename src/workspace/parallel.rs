//! Long work on other threads: one job in the background, or many on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, OnceLock};

use super::Waker;

/// Each thread holds a whole model, so more would cost much memory for little time.
const MAX_THREADS: usize = 8;

/// The result of work that runs on a thread of its own.
pub struct Background<T>(Arc<OnceLock<T>>);

impl<T: Send + Sync + 'static> Background<T> {
    /// The waker is called when the result is there.
    pub fn start(waker: &Waker, work: impl FnOnce() -> T + Send + 'static) -> Background<T> {
        let result = Arc::new(OnceLock::new());
        let (theirs, waker) = (result.clone(), waker.clone());
        std::thread::spawn(move || {
            theirs.get_or_init(work);
            waker();
        });
        Background(result)
    }

    pub fn result(&self) -> Option<&T> {
        self.0.get()
    }

    pub fn is_running(&self) -> bool {
        self.result().is_none()
    }
}

/// As [`Background`], for a result that its one reader takes away, or waits for.
pub fn run_in_background<T: Send + 'static>(
    waker: &Waker,
    work: impl FnOnce() -> T + Send + 'static,
) -> Receiver<T> {
    let (sender, receiver) = channel();
    let waker = waker.clone();
    std::thread::spawn(move || {
        let _ = sender.send(work());
        waker();
    });
    receiver
}

/// The results in the order of the items. `progress` is told how many of how many are done.
pub fn map_in_parallel<I: Sync, R: Send>(
    items: &[I],
    progress: &mut dyn FnMut(usize, usize),
    work: impl Fn(&I) -> R + Sync,
) -> Vec<R> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (next, work) = (&AtomicUsize::new(0), &work);
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        for _ in 0..cores.min(MAX_THREADS) {
            let sender = sender.clone();
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(item) = items.get(index) else { return };
                    if sender.send((index, work(item))).is_err() {
                        return;
                    }
                }
            });
        }
        drop(sender);
        for result in receiver {
            results.push(result);
            progress(results.len(), items.len());
        }
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
