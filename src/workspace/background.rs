//! Long work on a thread of its own.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, OnceLock};

use super::Waker;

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
