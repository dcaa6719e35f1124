//! Results that are kept between runs, in yconfig's folder among the user's caches.
//!
//! A file is named by a hash of its key and of this build of yconfig, so its format may change
//! freely. It holds one value, and then a checksum. A cache that is missing, damaged or cannot be
//! written only costs time, so none of that is an error.

use std::fmt::Debug;
use std::path::PathBuf;
use std::{env, fs, io};

use serde::Serialize;
use serde::de::DeserializeOwned;
use twox_hash::XxHash3_128;

use super::paths::{base_folder, folder_of};
use super::save::replace_cache_file;
use super::stamp::Stamp;

/// One kind of result, which has a subfolder of its own.
pub struct CacheKind {
    pub folder: &'static str,
    /// The oldest files go when there are more than this.
    pub max_files: usize,
}

#[derive(Clone)]
pub struct CacheFolder {
    path: PathBuf,
    program: Stamp,
}

#[derive(PartialEq, Eq)]
pub struct CacheFile {
    pub path: PathBuf,
    key: u128,
    max_files: usize,
}

impl CacheFolder {
    /// `None` if there is no home folder, or this build cannot be told from another.
    pub fn find<'v>(variable: impl Fn(&str) -> Option<&'v String>) -> Option<CacheFolder> {
        let look_up = |name: &str| variable(name).map(PathBuf::from);
        let path = base_folder("XDG_CACHE_HOME", ".cache", look_up)?.join("yconfig");
        let program = Stamp::of(&env::current_exe().ok()?)?;
        (!program.is_racy()).then_some(CacheFolder { path, program })
    }

    /// The file for a key, of which all that `Debug` shows counts.
    pub fn file(&self, kind: CacheKind, key: impl Debug) -> CacheFile {
        let key = (env!("CARGO_PKG_VERSION"), self.program, kind.folder, key);
        let key = XxHash3_128::oneshot(format!("{key:?}").as_bytes());
        CacheFile {
            path: self.path.join(kind.folder).join(format!("{key:032x}")),
            key,
            max_files: kind.max_files,
        }
    }
}

impl CacheFile {
    /// `None` if the file is missing or damaged.
    pub fn read<T: DeserializeOwned>(&self) -> Option<T> {
        let bytes = fs::read(&self.path).ok()?;
        let (contents, checksum) = bytes.split_last_chunk()?;
        if *checksum != self.checksum(contents) {
            return None;
        }
        postcard::from_bytes(contents).ok()
    }

    pub fn write(&self, value: &impl Serialize) {
        if let Err(cause) = self.replace(value).and_then(|()| self.evict_oldest()) {
            log::debug!("cannot write {}: {cause}", self.path.display());
        }
    }

    fn replace(&self, value: &impl Serialize) -> io::Result<()> {
        let mut bytes = postcard::to_allocvec(value).map_err(io::Error::other)?;
        bytes.extend(self.checksum(&bytes));
        replace_cache_file(&self.path, &bytes)
    }

    fn evict_oldest(&self) -> io::Result<()> {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder_of(&self.path))? {
            let entry = entry?;
            files.push((entry.metadata()?.modified()?, entry.path()));
        }
        files.sort();
        for (_, path) in files.iter().rev().skip(self.max_files) {
            fs::remove_file(path)?;
        }
        Ok(())
    }

    /// It covers the key too, so that a copy under another name is not believed.
    fn checksum(&self, contents: &[u8]) -> [u8; 16] {
        (self.key ^ XxHash3_128::oneshot(contents)).to_le_bytes()
    }
}
