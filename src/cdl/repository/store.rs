//! The files of a repository, on disk or built into the program.

use std::io;
use std::path::{Path, PathBuf};

use crate::source;

/// A link that leads back up must not make a listing endless.
const MAX_FOLDER_DEPTH: usize = 24;

#[derive(Clone)]
pub enum Store {
    Disk(PathBuf),
    /// Paths with their texts.
    BuiltIn(Vec<(String, String)>),
}

impl Store {
    pub fn root(&self) -> Option<&Path> {
        if let Store::Disk(root) = self {
            Some(root)
        } else {
            None
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().unwrap_or(Path::new("(built in)")).join(name)
    }

    pub fn read(&self, name: &str) -> io::Result<String> {
        match self {
            Store::Disk(root) => source::read(&root.join(name)),
            Store::BuiltIn(files) => files
                .iter()
                .find(|(path, _)| path == name)
                .map(|(_, text)| text.clone())
                .ok_or(io::ErrorKind::NotFound.into()),
        }
    }

    pub fn is_file(&self, name: &str) -> bool {
        match self {
            Store::Disk(root) => root.join(name).is_file(),
            Store::BuiltIn(files) => files.iter().any(|(path, _)| path == name),
        }
    }

    /// The names in a folder, sorted, each with whether it is a folder itself.
    pub fn list(&self, folder: &str) -> Vec<(String, bool)> {
        let mut entries: Vec<(String, bool)> = match self {
            Store::Disk(root) => {
                let is_folder = |entry: &std::fs::DirEntry| {
                    entry.file_type().is_ok_and(|kind| {
                        kind.is_dir() || (kind.is_symlink() && entry.path().is_dir())
                    })
                };
                let entries = std::fs::read_dir(root.join(folder))
                    .into_iter()
                    .flatten()
                    .flatten();
                entries
                    .map(|entry| {
                        (
                            entry.file_name().to_string_lossy().into(),
                            is_folder(&entry),
                        )
                    })
                    .collect()
            }
            Store::BuiltIn(files) => {
                let inside = files
                    .iter()
                    .filter_map(|(path, _)| path.strip_prefix(folder)?.strip_prefix('/'));
                inside
                    .map(|path| {
                        (
                            path.split('/').next().unwrap_or(path).into(),
                            path.contains('/'),
                        )
                    })
                    .collect()
            }
        };
        entries.retain(|(name, _)| !name.starts_with('.') && name != "CVS");
        entries.sort();
        entries.dedup();
        entries
    }

    /// Every file below a folder, relative to it.
    pub fn files_below(&self, folder: &str) -> Vec<String> {
        let (mut files, mut waiting) = (Vec::new(), vec![String::new()]);
        while let Some(inner) = waiting.pop() {
            for (name, is_folder) in self.list(format!("{folder}/{inner}").trim_end_matches('/')) {
                match is_folder {
                    true if inner.matches('/').count() < MAX_FOLDER_DEPTH => {
                        waiting.push(format!("{inner}{name}/"))
                    }
                    true => {}
                    false => files.push(format!("{inner}{name}")),
                }
            }
        }
        files
    }
}
