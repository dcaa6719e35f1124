//! Telling whether a file has changed, without reading it.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// How coarse a file's change time can be: one tick of the kernel's clock, or, on a file system
/// that keeps only whole seconds, two of those.
const TICK: Duration = Duration::from_millis(20);
const COARSE_TICK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stamp {
    Missing,
    /// The size, the inode and the change time, which nobody can set back.
    Settled(u64, u64, i64, i64),
    /// The size. It changed so recently that another change might leave the same time.
    Racy(u64),
}

impl Stamp {
    /// Take it before reading the file.
    pub fn of(path: &Path) -> Stamp {
        let Some(metadata) = path.metadata().ok().filter(|it| it.is_file()) else {
            return Stamp::Missing;
        };
        let (seconds, nanoseconds) = (metadata.ctime(), metadata.ctime_nsec());
        let changed = Duration::new(seconds.max(0) as u64, nanoseconds as u32);
        let tick = if nanoseconds == 0 { COARSE_TICK } else { TICK };
        let now = SystemTime::now().duration_since(UNIX_EPOCH);
        if now.unwrap_or_default().abs_diff(changed) < tick {
            return Stamp::Racy(metadata.len());
        }
        Stamp::Settled(metadata.len(), metadata.ino(), seconds, nanoseconds)
    }

    /// Whether the file is certainly as it was when `earlier` was taken.
    pub fn confirms(self, earlier: Stamp) -> bool {
        self == earlier && !matches!(self, Stamp::Racy(_))
    }

    pub fn size(self) -> Option<u64> {
        match self {
            Stamp::Missing => None,
            Stamp::Settled(size, ..) | Stamp::Racy(size) => Some(size),
        }
    }
}
