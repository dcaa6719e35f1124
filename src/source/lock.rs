//! An advisory lock on a file, held from reading it to replacing it, so that no update is lost.
//!
//! Saving replaces the file, so the lock is an `flock` on a second file beside it. The holder
//! removes that file before it unlocks. Whoever then gets the lock checks that the name still
//! leads to the file that they locked, and otherwise starts again. The kernel frees the lock of a
//! process that is killed, and the next holder removes its file.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::marker::PhantomData;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::interrupt::{add_lock_file, remove_lock_file};
use super::paths::{behind_symlinks, folder_of, resolved};
use super::{Diagnostic, Result};

/// A shorter wait is not worth a message.
const SILENT_WAIT: Duration = Duration::from_secs(2);
const MAX_PAUSE: Duration = Duration::from_millis(20);

thread_local! {
    /// The lock files of this thread. A command locks before it reads, and saving locks again.
    static HELD: RefCell<Vec<PathBuf>> = const { RefCell::new(Vec::new()) };
}

/// Released when dropped.
#[must_use]
#[derive(Default)]
pub struct Lock {
    held: Option<(PathBuf, File)>,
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

        let began = Instant::now();
        let mut pause = Duration::from_millis(1);
        let mut on_long_wait = Some(on_long_wait);
        loop {
            match try_lock(&lock_path) {
                Ok(Some(file)) => {
                    HELD.with_borrow_mut(|held| held.push(lock_path.clone()));
                    add_lock_file(&lock_path);
                    lock.held = Some((lock_path, file));
                    return Ok(lock);
                }
                Ok(None) => {}
                Err(cause) => {
                    log::debug!("cannot lock {}: {cause}", lock_path.display());
                    return Ok(lock);
                }
            }
            if began.elapsed() >= patience {
                return Err(Diagnostic::error(format!(
                    "nothing was saved: another yconfig is changing {}",
                    path.display()
                )));
            }
            if began.elapsed() >= SILENT_WAIT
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
        if let Some((path, file)) = self.held.take() {
            HELD.with_borrow_mut(|held| held.retain(|other| *other != path));
            remove_lock_file(&path);
            drop(file);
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

/// `None` while somebody else holds it.
fn try_lock(path: &Path) -> io::Result<Option<File>> {
    fs::create_dir_all(folder_of(path))?;
    let writable = File::options().append(true).create(true).open(path);
    // Another user's lock file can be locked too, though not written.
    let file = writable.or_else(|_| File::open(path))?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => return Ok(None),
        Err(TryLockError::Error(cause)) => {
            let _ = fs::remove_file(path);
            return Err(cause);
        }
    }
    let locked = file.metadata()?;
    let is_current = fs::metadata(path)
        .is_ok_and(|named| (named.dev(), named.ino()) == (locked.dev(), locked.ino()));
    Ok(is_current.then_some(file))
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
}
