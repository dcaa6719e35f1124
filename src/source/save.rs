//! Writing a file so that a crash or a full disk leaves the old one or the new one, whole.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use super::text::GZIP_MARK;
use super::{Diagnostic, Result, encode, read_bytes};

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

const MAX_SYMLINKS: usize = 40;

/// Replaces the file that `path` leads to, keeping its mode, its owner and its gzip. An equal file is not touched.
pub fn save(path: &Path, text: &str, backup: Backup) -> Result<Saved> {
    replace(path, &encode(text), backup).map_err(|cause| Diagnostic::io("write", path, &cause))
}

/// Overwrites the file itself, for those who ask for that or need only a new timestamp.
pub fn write_in_place(path: &Path, text: &str) -> Result<()> {
    let write = || fs::write(path, encode(text));
    let written = write().or_else(|_| fs::create_dir_all(folder_of(path)).and_then(|()| write()));
    written.map_err(|cause| Diagnostic::io("write", path, &cause))
}

/// Replaces a generated file at once. It is always written, because make goes by its time, and
/// never synced, because make would only generate it again.
pub fn replace_for_build(path: &Path, text: &str) -> Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(format!(".{}.tmp", std::process::id()));
    let replaced = write_in_place(draft.as_ref(), text).and_then(|()| {
        fs::rename(&draft, path).map_err(|cause| Diagnostic::io("write", path, &cause))
    });
    replaced.inspect_err(|_| _ = fs::remove_file(&draft))
}

/// As `replace_for_build`, but an equal file keeps its time, so that make has nothing to do.
pub fn update_for_build(path: &Path, text: &str) -> Result<Saved> {
    match read_bytes(path) {
        Ok(old) if *old == *encode(text) => Ok(Saved::Unchanged),
        _ => replace_for_build(path, text).map(|()| Saved::Written),
    }
}

fn replace(path: &Path, bytes: &[u8], backup: Backup) -> io::Result<Saved> {
    let metadata = fs::metadata(path).ok();
    if metadata
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        // A device or a pipe, such as /dev/stdout: renaming over it would destroy it.
        return fs::write(path, bytes).map(|()| Saved::Written);
    }
    let old = metadata.as_ref().map(|_| read_bytes(path)).transpose()?;
    let is_gzipped = old.as_ref().is_some_and(|old| old.starts_with(&GZIP_MARK));
    let packed = is_gzipped.then(|| gzipped(bytes)).transpose()?;
    let bytes = packed.as_deref().unwrap_or(bytes);
    if old.as_deref() == Some(bytes) {
        return Ok(Saved::Unchanged);
    }
    let target = behind_symlinks(path)?;
    fs::create_dir_all(folder_of(&target))?;
    let draft = draft(&target, bytes, metadata.as_ref())?;
    if let (Backup::Keep, Some(old)) = (backup, old) {
        let mut old_path = path.as_os_str().to_owned();
        old_path.push(".old");
        self::draft(path, &old, metadata.as_ref())?.persist(old_path)?;
    }
    draft.persist(&target)?;
    // Some file systems cannot sync a folder; the file itself is whole either way.
    let _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
    Ok(Saved::Written)
}

fn gzipped(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).and_then(|()| packer.finish())
}

/// A synced temporary file beside `neighbour`, which disappears unless it is persisted.
fn draft(
    neighbour: &Path,
    bytes: &[u8],
    like: Option<&Metadata>,
) -> io::Result<tempfile::TempPath> {
    let mode = like.map_or(0o666, |metadata| metadata.mode() & 0o777);
    let mut draft =
        tempfile::Builder::new()
            .prefix(".yconfig-")
            .make_in(folder_of(neighbour), |path| {
                use std::os::unix::fs::OpenOptionsExt;
                File::options()
                    .write(true)
                    .create_new(true)
                    .mode(mode)
                    .open(path)
            })?;
    let file = draft.as_file_mut();
    file.write_all(bytes)?;
    if let Some(metadata) = like {
        // Only root may give a file away, but anyone may keep a group that they are in.
        let _ = fchown(&*file, Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(&*file, None, Some(metadata.gid())));
        file.set_permissions(Permissions::from_mode(mode))?;
    }
    file.sync_all()?;
    Ok(draft.into_temp_path())
}

/// Unlike `canonicalize`, this also follows a link whose target does not exist yet.
fn behind_symlinks(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_SYMLINKS {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
