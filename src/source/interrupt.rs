//! What the program must see to before it ends, even if it is interrupted: writes that have begun
//! are finished, its lock files are removed, and its children are ended.

use std::path::Path;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::lock_file::LockFile;

/// A write to a pipe that nobody reads would never finish.
const PATIENCE: Duration = Duration::from_secs(5);

static STATE: Mutex<State> = Mutex::new(State {
    writers: 0,
    lock_files: Vec::new(),
});
static WRITER_DONE: Condvar = Condvar::new();

struct State {
    writers: usize,
    lock_files: Vec<LockFile>,
}

/// While one lives, an interrupt waits. They nest, so that files which belong together can be
/// written as one.
#[must_use]
pub struct WriteGuard(());

impl WriteGuard {
    pub fn begin() -> WriteGuard {
        state().writers += 1;
        WriteGuard(())
    }
}

impl Drop for WriteGuard {
    fn drop(&mut self) {
        state().writers -= 1;
        WRITER_DONE.notify_all();
    }
}

pub(super) fn add_lock_file(file: LockFile) {
    state().lock_files.push(file);
}

/// Removes the file, and then unlocks it.
pub(super) fn remove_lock_file(path: &Path) {
    for file in state().lock_files.extract_if(.., |file| file.path == path) {
        file.remove();
    }
}

/// Call just before ending the process. Any write that would begin afterwards waits for ever.
pub fn prepare_to_end() {
    let waited = WRITER_DONE.wait_timeout_while(state(), PATIENCE, |state| state.writers > 0);
    let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
    for file in &state.lock_files {
        file.remove();
    }
    std::mem::forget(state);
    super::subprocess::end_all();
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}
