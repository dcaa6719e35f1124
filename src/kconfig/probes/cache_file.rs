//! The files of the probes' caches: JSON with a checksum, so that a damaged one is never believed.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::source::{keep_newest, replace_cache_file};

const MAX_FILES: usize = 64;

#[derive(Serialize, Deserialize)]
struct CacheFile<T> {
    checksum: String,
    contents: T,
}

/// `None` if the file is missing, damaged, or was written under another name.
pub fn read_checked<T: DeserializeOwned + Hash>(path: &Path) -> Option<T> {
    let CacheFile { checksum, contents } = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    (checksum == digest(&(path.file_name(), &contents))).then_some(contents)
}

/// A cache that cannot be written only makes the next start slower, so that is no error.
pub fn write_checked(path: &Path, contents: &(impl Serialize + Hash)) {
    let write = || {
        let checksum = digest(&(path.file_name(), contents));
        let text = serde_json::to_string(&CacheFile { checksum, contents })?;
        replace_cache_file(path, text.as_bytes())?;
        keep_newest(path.parent().unwrap_or(path), MAX_FILES)
    };
    if let Err(cause) = write() {
        log::debug!("cannot write {}: {cause}", path.display());
    }
}

/// 128 bits, as hexadecimal digits.
pub fn digest(value: &impl Hash) -> String {
    let half = |salt: u8| {
        let mut hasher = DefaultHasher::new();
        (salt, value).hash(&mut hasher);
        hasher.finish()
    };
    format!("{:016x}{:016x}", half(0), half(1))
}
