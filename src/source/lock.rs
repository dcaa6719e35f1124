//! An advisory lock on a file, held from reading it to replacing it, so that no update is lost.
//!
//! Saving replaces the file, so the lock is an `flock` on a second file beside it.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::interrupt::{add_lock_file, remove_lock_file};
use super::lock_file::{Attempt, LockFile, remove_if_abandoned};
use super::paths::{behind_symlinks, folder_of, resolved};
use super::{Diagnostic, Patience, Result};

/// A shorter wait is not worth a message.
const SILENT_WAIT: Duration = Duration::from_secs(2);
const MAX_PAUSE: Duration = Duration::from_millis(20);
/// A new lock file is opened to everyone at once. One that stays closed for this long is old.
const FOREIGN_FILE_GRACE: Duration = Duration::from_millis(500);

thread_local! {
    /// The lock files of this thread. A command locks before it reads, and saving locks again.
    static HELD: RefCell<Vec<PathBuf>> = const { RefCell::new(Vec::new()) };
}

/// Released when dropped.
#[must_use]
#[derive(Default)]
pub struct Lock {
    held: Option<PathBuf>,
    /// Says why there is no lock, if there is none although the file can be saved.
    pub warning: Option<Diagnostic>,
    /// The folders that were made for the lock file, innermost first.
    new_folders: Vec<PathBuf>,
    /// `HELD` ties a lock to its thread.
    not_send: PhantomData<*const ()>,
}

impl Lock {
    /// Waits for at most `patience`, and calls `on_long_wait` once if it takes a while.
    ///
    /// Where no lock can be had, as in a read-only folder or on a file system without locks, the
    /// caller goes on without one. If the file cannot be saved either, saving gives the cause.
    pub fn acquire(path: &Path, patience: Duration, on_long_wait: impl FnOnce()) -> Result<Lock> {
        let mut lock = Lock::default();
        let Some(lock_path) = lock_path(path) else {
            return Ok(lock);
        };
        if HELD.with_borrow(|held| held.contains(&lock_path)) {
            return Ok(lock);
        }
        let missing = folder_of(&lock_path).ancestors();
        let missing = missing.take_while(|folder| !folder.exists());
        lock.new_folders = missing.map(PathBuf::from).collect();

        let mut patience = Patience::new(patience);
        let mut pause = Duration::from_millis(1);
        let mut on_long_wait = Some(on_long_wait);
        let mut foreign = None;
        loop {
            match LockFile::try_lock(&lock_path) {
                Ok(Attempt::Locked(file)) => {
                    HELD.with_borrow_mut(|held| held.push(lock_path.clone()));
                    add_lock_file(file);
                    lock.held = Some(lock_path);
                    return Ok(lock);
                }
                Ok(Attempt::Busy) => {}
                Ok(Attempt::Foreign(stamp)) => match foreign {
                    Some((seen, since)) if seen == stamp => {
                        if patience.spent() >= since + FOREIGN_FILE_GRACE {
                            remove_if_abandoned(&lock_path, stamp)
                                .map_err(|cause| in_the_way(&lock_path, &cause))?;
                        }
                    }
                    _ => foreign = Some((stamp, patience.spent())),
                },
                Err(cause) => {
                    lock.warning = unlocked(path, &cause);
                    return Ok(lock);
                }
            }
            if patience.next_step().is_none() {
                return Err(Diagnostic::error(format!(
                    "nothing was saved: another yconfig is changing {}",
                    path.display()
                )));
            }
            if patience.spent() >= SILENT_WAIT
                && let Some(tell) = on_long_wait.take()
            {
                tell();
            }
            std::thread::sleep(pause);
            pause = (pause * 2).min(MAX_PAUSE);
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(path) = self.held.take() {
            HELD.with_borrow_mut(|held| held.retain(|other| *other != path));
            remove_lock_file(&path);
        }
        for folder in &self.new_folders {
            // This fails, as it should, if something was saved there.
            let _ = fs::remove_dir(folder);
        }
    }
}

/// The same for every name of the file. `None` for a device or a pipe.
fn lock_path(path: &Path) -> Option<PathBuf> {
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return None;
    }
    let target = resolved(&behind_symlinks(path).ok()?);
    let mut name = OsString::from(".yconfig-lock-");
    name.push(target.file_name()?);
    Some(target.with_file_name(name))
}

fn in_the_way(lock_path: &Path, cause: &io::Error) -> Diagnostic {
    let error = Diagnostic::error(format!(
        "nothing was saved: the lock file {} can be neither used nor removed: {cause}",
        lock_path.display()
    ));
    error.note("if no other yconfig is running, have its owner remove it")
}

/// `None` where the folder cannot be written, since saving will say that.
fn unlocked(path: &Path, cause: &io::Error) -> Option<Diagnostic> {
    use ErrorKind::{AlreadyExists, NotADirectory, PermissionDenied, ReadOnlyFilesystem};
    if let AlreadyExists | NotADirectory | PermissionDenied | ReadOnlyFilesystem = cause.kind() {
        return None;
    }
    let warning = Diagnostic::warning(format!("cannot lock {}: {cause}", path.display()));
    Some(warning.note("commands that save it at the same time may lose each other's changes"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_free(path: &Path) -> bool {
        let attempt = || Lock::acquire(path, Duration::ZERO, || {}).is_ok();
        std::thread::scope(|scope| scope.spawn(attempt).join().unwrap())
    }

    #[test]
    fn a_lock_covers_every_name_of_one_file_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link, other] = ["new/file", "link", "other"].map(|n| folder.path().join(n));
        std::os::unix::fs::symlink("new/file", &link).unwrap();

        let lock = Lock::acquire(&file, Duration::ZERO, || {}).unwrap();
        drop(Lock::acquire(&link, Duration::ZERO, || {}).expect("its holder may lock again"));
        assert!(!is_free(&file) && !is_free(&link) && is_free(&other));
        drop(lock);
        assert!(is_free(&file));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_holder_whose_file_was_deleted_leaves_the_next_holders_file() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("file");
        let name = lock_path(&file).unwrap();
        let first = Lock::acquire(&file, Duration::ZERO, || {}).unwrap();
        fs::remove_file(&name).unwrap();
        let _second = LockFile::try_lock(&name).unwrap();
        drop(first);
        assert!(!is_free(&file));
    }
}
