//! The file that a `Lock` is an `flock` on.
//!
//! The holder removes the file before it unlocks. Whoever then gets the lock checks that the name
//! still leads to the file that they locked, and otherwise starts again. The kernel frees the lock
//! of a process that is killed, and the next holder removes its file.

use std::fs::{self, File, Metadata, Permissions, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::paths::folder_of;
use super::stamp::Stamp;

/// Whatever the umask, everyone who may save in the folder must be able to lock. NFS locks only a
/// file that is open for writing.
const MODE: u32 = 0o666;

pub struct LockFile {
    pub path: PathBuf,
    file: File,
}

pub enum Attempt {
    Locked(LockFile),
    /// Somebody else holds it, or has just let it go.
    Busy,
    /// There is a file, but this user cannot lock it.
    Foreign(Stamp),
}

impl LockFile {
    /// An error means that nobody can have a lock here.
    pub fn try_lock(path: &Path) -> io::Result<Attempt> {
        fs::create_dir_all(folder_of(path))?;
        let created = File::create_new(path);
        let is_new = created.is_ok();
        let file = match created {
            Ok(file) => {
                let _ = file.set_permissions(Permissions::from_mode(MODE));
                file
            }
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => match open_existing(path) {
                Ok(file) => file,
                Err(_) => return Ok(foreign(path)),
            },
            // The last holder has removed the folder that it made for the lock.
            Err(_) if !folder_of(path).exists() => return Ok(Attempt::Busy),
            Err(cause) => return Err(cause),
        };
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(Attempt::Busy),
            // This is NFS, and the file is only open for reading.
            Err(TryLockError::Error(cause))
                if Errno::from_io_error(&cause) == Some(Errno::BADF) =>
            {
                return Ok(foreign(path));
            }
            Err(TryLockError::Error(cause)) => {
                // After any other failure, somebody else may well hold the lock.
                if is_new && cause.kind() == ErrorKind::Unsupported {
                    let _ = fs::remove_file(path);
                }
                return Err(cause);
            }
        }
        let path = path.into();
        let locked = LockFile { path, file };
        if !locked.has_its_name() {
            return Ok(Attempt::Busy);
        }
        Ok(Attempt::Locked(locked))
    }

    /// Leaves a file that has taken this one's name, since that is somebody else's lock.
    pub fn remove(&self) {
        if self.has_its_name() {
            let _ = fs::remove_file(&self.path);
        }
    }

    fn has_its_name(&self) -> bool {
        let identity = |metadata: Metadata| (metadata.dev(), metadata.ino());
        let named = fs::metadata(&self.path).map(identity).ok();
        named.is_some() && named == self.file.metadata().map(identity).ok()
    }
}

fn open_existing(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
    let writable = options.read(true).write(true).open(path);
    writable.or_else(|_| options.write(false).open(path))
}

fn foreign(path: &Path) -> Attempt {
    stamp(path).map_or(Attempt::Busy, Attempt::Foreign)
}

fn stamp(path: &Path) -> Option<Stamp> {
    Some(Stamp::new(&fs::symlink_metadata(path).ok()?))
}

/// Removes a file that this user cannot lock, unless it has been replaced or is seen to be held.
pub fn remove_if_abandoned(path: &Path, seen: Stamp) -> io::Result<()> {
    // Of two who do this at once, the second could remove the first one's new lock.
    let folder = File::open(folder_of(path))?;
    match folder.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => return Ok(()),
        Err(TryLockError::Error(cause)) => return Err(cause),
    }
    let locks = fs::read_to_string("/proc/locks").unwrap_or_default();
    let is_held = locks.contains(&format!(":{} ", seen.inode));
    if is_held || stamp(path) != Some(seen) {
        return Ok(());
    }
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause),
        _ => Ok(()),
    }
}
