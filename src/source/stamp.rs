//! Telling whether a file has changed, without reading it.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// How coarse a file's change time can be: one tick of the kernel's clock, or, on a file system
/// that keeps only whole seconds, two of those.
const TICK: Duration = Duration::from_millis(20);
const COARSE_TICK: Duration = Duration::from_secs(2);

/// It changes whenever the file does, since nobody can set a change time back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    device: u64,
    pub inode: u64,
    pub size: u64,
    /// Seconds and nanoseconds. `None` in a stamp that must not match the file again.
    changed: Option<(i64, i64)>,
}

impl Stamp {
    pub fn new(metadata: &Metadata) -> Stamp {
        Stamp {
            device: metadata.dev(),
            inode: metadata.ino(),
            size: metadata.len(),
            changed: Some((metadata.ctime(), metadata.ctime_nsec())),
        }
    }

    /// `None` unless the path leads to a regular file.
    pub fn of(path: &Path) -> Option<Stamp> {
        let metadata = path.metadata().ok()?;
        metadata.is_file().then(|| Stamp::new(&metadata))
    }

    /// The stamp to keep with what is then read. For a racy file, no later `Stamp::of` equals it.
    pub fn before_reading(path: &Path) -> Option<Stamp> {
        let mut stamp = Stamp::of(path)?;
        if stamp.is_racy() {
            stamp.changed = None;
        }
        Some(stamp)
    }

    /// Whether the file changed so recently that another change might leave the same time.
    pub(super) fn is_racy(&self) -> bool {
        self.changed.is_none_or(|(seconds, nanoseconds)| {
            let changed = Duration::new(seconds.max(0) as u64, nanoseconds as u32);
            let tick = if nanoseconds == 0 { COARSE_TICK } else { TICK };
            let now = SystemTime::now().duration_since(UNIX_EPOCH);
            now.unwrap_or_default().abs_diff(changed) < tick
        })
    }
}
