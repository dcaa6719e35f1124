//! Where conf would run, and how it finds a file from there.

use std::io;
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::path::{Path, PathBuf};

use super::probes::Environment;
use crate::source;

/// Where conf would run.
#[derive(Clone, Default)]
pub struct Setting {
    pub folder: PathBuf,
    /// Where a file is looked for when `folder` does not have it.
    pub tree: PathBuf,
    pub environment: Environment,
    /// For files that make generates: a part of the name, and how to get the file.
    pub generated: Vec<(String, String)>,
    /// Files that exist only in memory.
    pub built_in: Vec<(String, String)>,
}

impl Setting {
    /// Reads a file as conf finds it. `-` is standard input.
    pub fn read(&self, name: &str) -> io::Result<(PathBuf, String)> {
        if source::is_standard_input(name) {
            return Ok((name.into(), source::read_standard_input()?));
        }
        self.read_file(name)
    }

    /// As `read`, but `-` is a name like any other.
    pub(super) fn read_file(&self, name: &str) -> io::Result<(PathBuf, String)> {
        if let Some((_, text)) = self.built_in.iter().find(|(own, _)| own == name) {
            return Ok((PathBuf::new(), text.clone()));
        }
        let read_in = |folder: &Path| {
            let path = folder.join(name);
            source::read(&path).map(|text| (path, text))
        };
        match read_in(&self.folder) {
            Err(cause) if matches!(cause.kind(), NotFound | NotADirectory) => read_in(&self.tree),
            outcome => outcome,
        }
    }
}
