//! Writing a file so that a crash or a full disk leaves the old one or the new one, whole.
//!
//! This is an atomic replace: the text goes to a draft in the same folder, which is then renamed.
//! A draft is locked while its writer lives. So one that is not locked was left by a kill, and the
//! next write in that folder removes it.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

use super::compression::Compression;
use super::paths::{behind_symlinks, folder_of};
use super::{Diagnostic, Result, WriteGuard, encode, read_bytes, read_unpacked};

const DRAFT_PREFIX: &str = ".yconfig-";
const DRAFT_RANDOM_LENGTH: usize = 6;
/// An empty draft may be so new that its writer has yet to lock it.
const EMPTY_DRAFT_GRACE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backup {
    /// The replaced file stays, as `NAME.old`.
    Keep,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saved {
    Written,
    Unchanged,
}

/// Replaces the file that `path` leads to, keeping its mode, its owner and its compression.
/// An equal file is not touched.
pub fn save(path: &Path, text: &str, backup: Backup) -> Result<Saved> {
    let _writing = WriteGuard::begin();
    replace(path, &encode(text), backup).map_err(|cause| Diagnostic::io("write", path, &cause))
}

/// Overwrites the file itself, for those who ask for that or need only a new timestamp.
pub fn write_in_place(path: &Path, text: &str) -> Result<()> {
    let _writing = WriteGuard::begin();
    let write = || fs::write(path, encode(text));
    let written = write().or_else(|_| fs::create_dir_all(folder_of(path)).and_then(|()| write()));
    written.map_err(|cause| Diagnostic::io("write", path, &cause))
}

/// Replaces a generated file at once. It is always written, because make goes by its time, and
/// never synced, because make would only generate it again.
pub fn replace_for_build(path: &Path, text: &str) -> Result<()> {
    replace_cache_file(path, &encode(text)).map_err(|cause| Diagnostic::io("write", path, &cause))
}

/// Replaces a file that can be made again, and so need not be synced.
pub fn replace_cache_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let _writing = WriteGuard::begin();
    fs::create_dir_all(folder_of(path))?;
    remove_abandoned_drafts(folder_of(path));
    rename_into_place(path, bytes)
}

/// As `replace_for_build` for files of one folder, but an equal file keeps its time, so that make
/// has nothing to do. Returns how many were written.
pub fn update_for_build(files: &[(PathBuf, String)]) -> Result<usize> {
    let _writing = WriteGuard::begin();
    let mut written = 0;
    for (path, text) in files {
        let bytes = encode(text);
        if read_bytes(path).is_ok_and(|old| old == *bytes) {
            continue;
        }
        if written == 0 {
            replace_for_build(path, text)?;
        } else {
            // The first has seen to the folder.
            rename_into_place(path, &bytes)
                .map_err(|cause| Diagnostic::io("write", path, &cause))?;
        }
        written += 1;
    }
    Ok(written)
}

fn rename_into_place(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_draft(path, bytes, None)?.persist(path)?;
    Ok(())
}

fn replace(path: &Path, bytes: &[u8], backup: Backup) -> io::Result<Saved> {
    let metadata = fs::metadata(path).ok();
    let old = match &metadata {
        Some(metadata) if metadata.is_file() => Some(read_bytes(path)?),
        // A device or a pipe, such as /dev/stdout: renaming over it would destroy it.
        Some(_) => return fs::write(path, bytes).map(|()| Saved::Written),
        None => None,
    };
    let target = behind_symlinks(path)?;
    remove_abandoned_drafts(folder_of(&target));

    let compression = old.as_deref().and_then(Compression::of);
    let is_equal = match compression {
        Some(_) => read_unpacked(path).is_ok_and(|old| old == bytes),
        None => old.as_deref() == Some(bytes),
    };
    if is_equal {
        return Ok(Saved::Unchanged);
    }
    let compressed = compression.map(|how| how.compress(bytes)).transpose()?;
    let bytes = compressed.as_deref().unwrap_or(bytes);

    fs::create_dir_all(folder_of(&target))?;
    let draft = write_draft(&target, bytes, metadata.as_ref())?;
    sync(draft.as_file())?;
    if let (Backup::Keep, Some(old)) = (backup, old) {
        keep_old(path, &old, metadata.as_ref())?;
    }
    draft.persist(&target)?;
    // Some file systems cannot sync a folder; the file itself is whole either way.
    let _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
    Ok(Saved::Written)
}

/// A file system may refuse to sync at all. Any other failure means that the data is not safe.
fn sync(file: &File) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match file.sync_all() {
        Err(cause) if matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

fn keep_old(path: &Path, old: &[u8], like: Option<&Metadata>) -> io::Result<()> {
    if path.is_symlink() {
        // The old file goes beside the link, which may be in another folder than its target.
        remove_abandoned_drafts(folder_of(path));
    }
    let mut old_path = path.as_os_str().to_owned();
    old_path.push(".old");
    let draft = write_draft(path, old, like)?;
    sync(draft.as_file())?;
    draft.persist(old_path)?;
    Ok(())
}

/// A temporary file beside `neighbour`, which disappears unless it is persisted.
fn write_draft(
    neighbour: &Path,
    bytes: &[u8],
    like: Option<&Metadata>,
) -> io::Result<NamedTempFile> {
    let mode = like.map_or(0o666, |metadata| metadata.mode() & 0o777);
    let mut options = File::options();
    options.write(true).create_new(true).mode(mode);
    let mut draft = tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .rand_bytes(DRAFT_RANDOM_LENGTH)
        .make_in(folder_of(neighbour), |path| options.open(path))?;
    let file = draft.as_file_mut();
    // Where there are no locks, nobody can find the draft unlocked either.
    let _ = file.try_lock();
    file.write_all(bytes)?;
    if let Some(metadata) = like {
        // Only root may give a file away, but anyone may keep a group that they are in.
        let _ = fchown(&*file, Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(&*file, None, Some(metadata.gid())));
        // Some network mounts refuse this. The draft then has the old mode less the umask.
        let _ = file.set_permissions(Permissions::from_mode(mode));
    }
    Ok(draft)
}

fn remove_abandoned_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let random = name
            .as_encoded_bytes()
            .strip_prefix(DRAFT_PREFIX.as_bytes());
        let is_draft = random.is_some_and(|random| {
            random.len() == DRAFT_RANDOM_LENGTH && random.iter().all(u8::is_ascii_alphanumeric)
        });
        if is_draft && is_abandoned(&entry).unwrap_or(false) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn is_abandoned(draft: &fs::DirEntry) -> io::Result<bool> {
    let metadata = draft.metadata()?;
    let age = metadata.modified()?.elapsed().unwrap_or_default();
    if !metadata.is_file() || (metadata.len() == 0 && age < EMPTY_DRAFT_GRACE) {
        return Ok(false);
    }
    Ok(File::open(draft.path())?.try_lock_shared().is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_drafts_of_dead_writers_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        let live = write_draft(&path("other"), b"half", None).unwrap();
        for name in [".yconfig-a1B2c3", ".yconfig-notes.txt"] {
            fs::write(path(name), "half").unwrap();
        }
        save(&path(".config"), "", Backup::Keep).unwrap();
        assert!(live.path().exists() && path(".yconfig-notes.txt").exists());
        assert!(!path(".yconfig-a1B2c3").exists());
    }
}
