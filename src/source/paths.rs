//! Where a path leads, also when the file or its folder does not exist yet.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const MAX_SYMLINKS: usize = 40;

/// Unlike `canonicalize`, this also follows a link whose target does not exist yet.
pub fn behind_symlinks(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_SYMLINKS {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// The canonical path of the part that exists, followed by the rest.
pub fn resolved(path: &Path) -> PathBuf {
    match (path.canonicalize(), path.file_name()) {
        (Ok(canonical), _) => canonical,
        (Err(_), Some(name)) => resolved(folder_of(path)).join(name),
        (Err(_), None) => path.to_owned(),
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// The XDG folder that the variable names, or else its usual place in the home folder.
/// A relative path does not count.
pub fn base_folder(
    variable: &str,
    in_home: &str,
    look_up: impl Fn(&str) -> Option<PathBuf>,
) -> Option<PathBuf> {
    let absolute = |name| look_up(name).filter(|path| path.is_absolute());
    absolute(variable).or_else(|| Some(absolute("HOME")?.join(in_home)))
}
