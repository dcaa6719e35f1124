//! The files of a repository, on disk or built into the program.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::source::{self, Diagnostic, Result};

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

    pub fn read(&self, name: &str) -> Result<String> {
        let text = match self {
            Store::Disk(root) => source::read(&root.join(name)),
            Store::BuiltIn(files) => match files.iter().find(|(path, _)| path == name) {
                Some((_, text)) => Ok(text.clone()),
                None => Err(ErrorKind::NotFound.into()),
            },
        };
        text.map_err(|cause| Diagnostic::io("read", &self.path(name), &cause))
    }

    pub fn is_folder(&self, name: &str) -> bool {
        self.root().is_some_and(|root| root.join(name).is_dir())
    }

    pub fn is_file(&self, name: &str) -> bool {
        match self {
            Store::Disk(root) => root.join(name).is_file(),
            Store::BuiltIn(files) => files.iter().any(|(path, _)| path == name),
        }
    }

    /// The names in a folder, sorted, each with whether it is a folder itself.
    pub fn list(&self, folder: &str) -> Vec<(String, bool)> {
        let mut entries: Vec<(String, bool)> = Vec::new();
        match self {
            Store::Disk(root) => {
                let found = std::fs::read_dir(root.join(folder)).into_iter().flatten();
                for entry in found.flatten() {
                    let is_folder = entry.file_type().is_ok_and(|kind| {
                        kind.is_dir() || (kind.is_symlink() && entry.path().is_dir())
                    });
                    entries.push((entry.file_name().to_string_lossy().into(), is_folder));
                }
            }
            Store::BuiltIn(files) => {
                let prefix = format!("{folder}/");
                for inner in files
                    .iter()
                    .filter_map(|(path, _)| path.strip_prefix(&prefix))
                {
                    let name = inner.split('/').next().unwrap_or(inner);
                    entries.push((name.into(), inner.contains('/')));
                }
            }
        }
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
                if !is_folder {
                    files.push(format!("{inner}{name}"));
                } else if inner.matches('/').count() < MAX_FOLDER_DEPTH {
                    waiting.push(format!("{inner}{name}/"));
                }
            }
        }
        files
    }
}
