//! The same work on many items, on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// A thread may hold a whole model, so more would cost much memory for little time.
const MAX_THREADS: usize = 8;
/// As much as the main thread has, for which the parsers' limits on nesting are made.
const STACK_SIZE: usize = 8 << 20;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// How many threads are worth starting.
pub fn thread_count() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    cores.min(MAX_THREADS)
}

/// The results in the order of the items. `progress` is told how many of how many are done.
pub fn map_in_parallel<I: Sync, R: Send>(
    items: &[I],
    progress: &mut dyn FnMut(usize, usize),
    work: impl Fn(&I) -> R + Sync,
) -> Vec<R> {
    let states = vec![(); thread_count()];
    map_with_states(states, items, progress, |(), item| work(item))
}

/// As `map_in_parallel`, on one thread for each state. There must be at least one.
pub fn map_with_states<S: Send, I: Sync, R: Send>(
    mut states: Vec<S>,
    items: &[I],
    progress: &mut dyn FnMut(usize, usize),
    work: impl Fn(&mut S, &I) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let done = AtomicUsize::new(0);
    let do_share = &|state: &mut S| {
        let mut share = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else {
                return share;
            };
            share.push((index, work(state, item)));
            done.fetch_add(1, Ordering::Relaxed);
        }
    };
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        for state in states.iter_mut().take(items.len()) {
            let sender = sender.clone();
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            // A share is sent all at once, since waking the receiver can cost as much as an item.
            let _ = thread.spawn_scoped(scope, move || sender.send(do_share(state)));
        }
        drop(sender);
        loop {
            match receiver.recv_timeout(PROGRESS_INTERVAL) {
                Ok(share) => results.extend(share),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            progress(done.load(Ordering::Relaxed), items.len());
        }
    });
    // Under a low limit on processes, no thread may have started.
    results.extend(do_share(&mut states[0]));
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
