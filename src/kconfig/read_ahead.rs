//! Reads the files of a tree on a second thread, while the parser is busy with earlier ones.
//!
//! Both take files from one list, in the order in which they are sourced: a parser that would have
//! to wait reads the next file instead. The list comes from a glance at the `source` lines, which
//! may miss some or take too many. That costs only time, as the parser reads for itself whatever
//! is not here.

use std::path::PathBuf;
use std::sync::{Arc, Condvar, LazyLock, Mutex};

use memchr::memmem::Finder;
use rustc_hash::FxHashMap;

use super::setting::{FileFinder, Setting};
use crate::source::{self, Sources};

/// The thread ends when this is dropped.
pub struct ReadAhead {
    shared: Arc<Shared>,
    finder: FileFinder,
}

#[derive(Default)]
struct Shared {
    setting: Setting,
    files: Mutex<Files>,
    /// Files were added to the list, or the thread is to end.
    has_news: Condvar,
}

#[derive(Default)]
struct Files {
    /// Those that nobody has begun. The next is last.
    waiting: Vec<Arc<str>>,
    progress: FxHashMap<Arc<str>, Progress>,
    is_closed: bool,
}

enum Progress {
    Expected,
    Ready(PathBuf, String),
    /// The parser has taken it, or it cannot be read.
    Gone,
}

impl ReadAhead {
    pub fn start(top: &str, setting: &Setting) -> ReadAhead {
        let mut files = Files::default();
        files.expect(top.into());
        let read_ahead = ReadAhead::with(setting.clone(), files);
        let shared = read_ahead.shared.clone();
        let _ = std::thread::Builder::new().spawn(move || shared.read_until_closed());
        read_ahead
    }

    /// For parsing the same tree again. It needs no thread.
    pub(super) fn from_earlier_parse(sources: Sources) -> ReadAhead {
        let mut files = Files::default();
        for file in sources.into_files() {
            let ready = Progress::Ready(file.path, Arc::unwrap_or_clone(file.text));
            files.progress.insert(file.name.into(), ready);
        }
        ReadAhead::with(Setting::default(), files)
    }

    fn with(setting: Setting, files: Files) -> ReadAhead {
        ReadAhead {
            shared: Arc::new(Shared {
                setting,
                files: Mutex::new(files),
                has_news: Condvar::new(),
            }),
            finder: FileFinder::default(),
        }
    }

    pub(super) fn take(&mut self, name: &str) -> Option<(PathBuf, String)> {
        loop {
            let mut files = self.shared.files.lock().ok()?;
            let progress = files.progress.get_mut(name)?;
            if !matches!(progress, Progress::Expected) {
                return match std::mem::replace(progress, Progress::Gone) {
                    Progress::Ready(path, text) => Some((path, text)),
                    _ => None,
                };
            }
            let next = files.waiting.pop()?;
            drop(files);
            self.shared.read(next, &mut self.finder)?;
        }
    }
}

impl Drop for ReadAhead {
    fn drop(&mut self) {
        if let Ok(mut files) = self.shared.files.lock() {
            files.is_closed = true;
            files.waiting.clear();
        }
        self.shared.has_news.notify_one();
    }
}

impl Files {
    fn expect(&mut self, name: Arc<str>) {
        if !self.is_closed && !self.progress.contains_key(&name) {
            self.progress.insert(name.clone(), Progress::Expected);
            self.waiting.push(name);
        }
    }
}

impl Shared {
    fn read_until_closed(&self) -> Option<()> {
        let mut finder = FileFinder::default();
        loop {
            let is_idle = |files: &mut Files| files.waiting.is_empty() && !files.is_closed;
            let files = self.has_news.wait_while(self.files.lock().ok()?, is_idle);
            let next = files.ok()?.waiting.pop()?;
            self.read(next, &mut finder)?;
        }
    }

    /// Reads a file, and lists those that it sources.
    fn read(&self, name: Arc<str>, finder: &mut FileFinder) -> Option<()> {
        let mut inner: Vec<Arc<str>> = Vec::new();
        let progress = match finder.read(&self.setting, &name, source::read_regular) {
            Ok((path, text)) => {
                inner.extend(sourced(&text).filter_map(|name| expanded(name, &self.setting)));
                Progress::Ready(path, text)
            }
            Err(_) => Progress::Gone,
        };
        let mut files = self.files.lock().ok()?;
        files.progress.insert(name, progress);
        let was_idle = files.waiting.is_empty();
        for name in inner.into_iter().rev() {
            files.expect(name);
        }
        if was_idle {
            self.has_news.notify_one();
        }
        Some(())
    }
}

fn sourced(text: &str) -> impl Iterator<Item = &str> {
    const KEYWORD: &str = "source \"";
    static FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(KEYWORD));
    let starts = FINDER.find_iter(text.as_bytes());
    starts.filter_map(|start| text[start + KEYWORD.len()..].split(['"', '\n']).next())
}

/// `None` if the name needs more than variables of the environment.
fn expanded(name: &str, setting: &Setting) -> Option<Arc<str>> {
    let mut parts = name.split("$(");
    let mut result = parts.next()?.to_owned();
    for part in parts {
        let (variable, rest) = part.split_once(')')?;
        result = result + setting.environment.get(variable)? + rest;
    }
    Some(result.into())
}
