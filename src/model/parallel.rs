//! The same work on many items, on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// A thread may hold a whole model, so more would cost much memory for little time.
const MAX_THREADS: usize = 8;
/// As much as the main thread has, for which the parsers' limits on nesting are made.
const STACK_SIZE: usize = 8 << 20;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// The results in the order of the items. `progress` is told how many of how many are done.
pub fn map_in_parallel<I: Sync, R: Send>(
    items: &[I],
    progress: &mut dyn FnMut(usize, usize),
    work: impl Fn(&I) -> R + Sync,
) -> Vec<R> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (next, done, work) = (&AtomicUsize::new(0), &AtomicUsize::new(0), &work);
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        let worker = move || {
            let mut share = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else { break };
                share.push((index, work(item)));
                done.fetch_add(1, Ordering::Relaxed);
            }
            // All at once, since waking the receiver can cost as much as an item.
            let _ = sender.send(share);
        };
        for _ in 0..cores.min(MAX_THREADS).min(items.len()) {
            // Under a low limit on processes, this thread does the work.
            if std::thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, worker.clone())
                .is_err()
            {
                worker();
            }
        }
        drop(worker);
        loop {
            match receiver.recv_timeout(PROGRESS_INTERVAL) {
                Ok(share) => results.extend(share),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            progress(done.load(Ordering::Relaxed), items.len());
        }
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
