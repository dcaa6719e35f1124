//! Reads the files of a tree on a second thread, while the parser is busy with earlier ones.
//!
//! It finds them by a glance at the `source` lines, which may miss some or take too many. That
//! costs only time: the parser reads for itself whatever is not here.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

use rustc_hash::{FxHashMap, FxHashSet};

use super::loader::{FileFinder, Setting};

type Files = Mutex<FxHashMap<String, (PathBuf, String)>>;

/// The thread ends when this is dropped.
pub struct ReadAhead(Arc<Files>);

impl ReadAhead {
    pub fn start(top: &str, setting: &Setting) -> ReadAhead {
        let files = Arc::<Files>::default();
        let (top, setting, theirs) = (top.to_owned(), setting.clone(), Arc::downgrade(&files));
        let _ = std::thread::Builder::new().spawn(move || read_all(top, &setting, &theirs));
        ReadAhead(files)
    }

    pub(super) fn take(&self, name: &str) -> Option<(PathBuf, String)> {
        self.0.lock().ok()?.remove(name)
    }
}

/// From the end of the tree. Going the same way as the parser, it would be overtaken.
fn read_all(top: String, setting: &Setting, files: &Weak<Files>) -> Option<()> {
    let mut finder = FileFinder::default();
    let (mut waiting, mut seen) = (vec![top], FxHashSet::default());
    while let Some(name) = waiting.pop() {
        // A pipe can be read only once, and that is for the parser.
        let metadata = finder.first_place(setting, &name).join(&name).metadata();
        if metadata.is_ok_and(|metadata| !metadata.is_file()) || !seen.insert(name.clone()) {
            continue;
        }
        let Ok((path, text)) = finder.read(setting, &name) else {
            continue;
        };
        waiting.extend(sourced(&text).filter_map(|name| expanded(name, setting)));
        files.upgrade()?.lock().ok()?.insert(name, (path, text));
    }
    Some(())
}

fn sourced(text: &str) -> impl Iterator<Item = &str> {
    const KEYWORD: &str = "source \"";
    let starts = memchr::memmem::find_iter(text.as_bytes(), KEYWORD);
    starts.filter_map(|start| text[start + KEYWORD.len()..].split(['"', '\n']).next())
}

/// `None` if the name needs more than variables of the environment.
fn expanded(name: &str, setting: &Setting) -> Option<String> {
    let mut parts = name.split("$(");
    let mut result = parts.next()?.to_owned();
    for part in parts {
        let (variable, rest) = part.split_once(')')?;
        result = result + setting.environment.get(variable)? + rest;
    }
    Some(result)
}
