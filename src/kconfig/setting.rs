//! Where conf would run, and how it finds a file from there.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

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

/// Finds files as `Setting::read` does. A build folder has few of the tree's folders, and one look
/// at each saves a thousand failing opens.
#[derive(Default)]
pub(super) struct FileFinder {
    is_in_folder: FxHashMap<String, bool>,
}

type ReadFile = fn(&Path) -> io::Result<String>;

impl Setting {
    /// Reads a file as conf finds it. `-` is standard input.
    pub fn read(&self, name: &str) -> io::Result<(PathBuf, String)> {
        if source::is_standard_input(name) {
            return Ok((name.into(), source::read_standard_input()?));
        }
        FileFinder::default().read(self, name, source::read)
    }
}

impl FileFinder {
    pub fn read(
        &mut self,
        setting: &Setting,
        name: &str,
        read_file: ReadFile,
    ) -> io::Result<(PathBuf, String)> {
        if let Some((_, text)) = setting.built_in.iter().find(|(own, _)| own == name) {
            return Ok((PathBuf::new(), text.clone()));
        }
        if self.may_be_in_folder(setting, name) {
            let path = setting.folder.join(name);
            match read_file(&path) {
                Err(cause)
                    if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
                outcome => return outcome.map(|text| (path, text)),
            }
        }
        let path = setting.tree.join(name);
        read_file(&path).map(|text| (path, text))
    }

    fn may_be_in_folder(&mut self, setting: &Setting, name: &str) -> bool {
        let Some((top, _)) = name.split_once('/') else {
            return true;
        };
        if let Some(known) = self.is_in_folder.get(top) {
            return *known;
        }
        let exists = setting.folder.join(top).exists();
        self.is_in_folder.insert(top.into(), exists);
        exists
    }
}
