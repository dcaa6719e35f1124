//! Probe answers from earlier runs, in one file for each key.
//!
//! A stale answer is a wrong kernel. So an answer is *trusted* only if its command is pure and the
//! toolchain worked when it was given, or if its footprint is unchanged. Any other answer serves
//! only as a guess.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::fs;
use std::hash::Hash;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::command::Output;
use super::key::{Key, digest};
use super::pool::ProbeEnvironment;
use super::rules::ProbeRules;
use super::traced::TracedAnswers;
use crate::source::{base_folder, keep_newest, replace_for_build, resolved};

const MAX_FILES: usize = 64;

pub struct Cache {
    path: PathBuf,
    key: Key,
    entries: Entries,
    traced: TracedAnswers,
    rules: ProbeRules,
    environment: Arc<ProbeEnvironment>,
}

/// By command.
pub type Entries = BTreeMap<String, Entry>;

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Entry {
    pub answer: String,
    /// It holds without running anything.
    trusted: bool,
    /// The same answer has been given twice.
    is_repeated: bool,
    /// What its first run took. Later times would make every run rewrite the file.
    milliseconds: u64,
}

#[derive(Serialize, Deserialize)]
struct CacheFile<T> {
    checksum: String,
    contents: T,
}

/// For a bug report.
pub struct CacheState {
    pub path: PathBuf,
    pub answers: usize,
    pub trusted: usize,
    /// The tool that keeps all answers from being trusted.
    pub script: Option<PathBuf>,
}

impl Cache {
    /// A file that is missing or damaged gives an empty cache.
    pub fn open(rules: &ProbeRules, environment: Arc<ProbeEnvironment>) -> Option<Cache> {
        let home = base_folder("XDG_CACHE_HOME", ".cache", |name| {
            environment.variables.get(name).map(Into::into)
        })?;
        let key = Key::new(rules, &environment)?;
        let path = home.join("yconfig/probes").join(&key.digest);
        let entries: Entries = read_checked(&path).unwrap_or_default();
        log::debug!("{} answers in {}", entries.len(), path.display());
        // The key leaves these out, but a launcher of Python or Rust may look where they point.
        let mut folders = environment.variables.clone();
        folders.retain(|name, _| name.starts_with("XDG_") && !name.starts_with("XDG_SESSION"));
        let place = digest(&(&key.digest, resolved(&environment.folder), folders));
        Some(Cache {
            traced: TracedAnswers::open(home.join("yconfig/footprints").join(place)),
            path,
            key,
            entries,
            rules: rules.clone(),
            environment,
        })
    }

    pub fn get(&self, command: &str) -> Option<&Entry> {
        self.entries.get(command)
    }

    /// The answer, if it holds without running anything.
    pub fn trusted(&self, command: &str) -> Option<&str> {
        match self.get(command) {
            Some(entry) if entry.trusted => Some(&entry.answer),
            _ => self.traced.get(command),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn state(&self) -> CacheState {
        let pure = self.entries.values().filter(|entry| entry.trusted);
        CacheState {
            path: self.path.clone(),
            answers: self.entries.len(),
            trusted: pure.count() + self.traced.count(),
            script: self.key.script.clone(),
        }
    }

    /// Whether no other command that must run again took as long.
    pub fn is_slowest(&self, command: &str) -> bool {
        self.entries
            .iter()
            .filter(|(_, entry)| !entry.trusted)
            .max_by_key(|(_, entry)| entry.milliseconds)
            .is_some_and(|(slowest, _)| slowest == command)
    }

    /// The entries with the outputs of this run taken in, or `None` if those add nothing.
    pub fn updated(&self, outputs: &[(&str, &Output)]) -> Option<Entries> {
        let pure = LazyCell::new(|| self.rules.pure(&self.environment.variables));
        let mut entries = self.entries.clone();
        for &(command, output) in outputs {
            let old = self.get(command);
            let repeated = old.filter(|old| old.answer == output.answer && output.is_clean());
            if repeated.is_some_and(|old| old.is_repeated) {
                continue;
            }
            let mut entry = Entry {
                answer: output.answer.clone(),
                trusted: false,
                is_repeated: repeated.is_some(),
                milliseconds: old.map_or(output.time.as_millis() as u64, |old| old.milliseconds),
            };
            if self.key.script.is_none() {
                // One killed compiler also makes a probe fail, so a failure must repeat.
                let is_settled = entry.is_repeated || !matches!(&*output.answer, "" | "n");
                entry.trusted = is_settled
                    && output.is_clean()
                    && (*pure).as_ref().is_some_and(|it| it.matches(command));
            }
            entries.insert(command.into(), entry);
        }
        (entries != self.entries).then_some(entries)
    }

    /// The commands that are to be traced, each with the answer that it has now given again.
    pub fn worth_tracing<'a>(&self, outputs: &[(&'a str, &'a Output)]) -> Vec<(&'a str, &'a str)> {
        let traced = LazyCell::new(|| self.rules.traced(&self.environment.variables));
        let mut answers = Vec::new();
        for &(command, output) in outputs {
            let is_repeated = self
                .get(command)
                .is_some_and(|it| it.answer == output.answer);
            if is_repeated
                && output.is_clean()
                && self.traced.is_worth_tracing(command)
                && (*traced).as_ref().is_some_and(|it| it.matches(command))
            {
                answers.push((command, output.answer.as_str()));
            }
        }
        answers
    }

    pub fn note_visit(&mut self) {
        self.traced.note_visit();
    }

    /// Keeps the results of `updated` and `worth_tracing`.
    pub fn store(&mut self, entries: Option<Entries>, to_trace: &[(&str, &str)]) {
        let temporary = self.environment.variables.get("TMPDIR");
        let temporary = Path::new(temporary.map_or("/tmp", |folder| folder));
        // A full disk makes probes fail, and a tool may have been replaced while they ran.
        let is_sound = has_room(&self.environment.folder)
            && has_room(temporary)
            && Key::new(&self.rules, &self.environment).is_some_and(|key| key == self.key);
        if !is_sound {
            return;
        }
        if let Some(entries) = entries {
            write_checked(&self.path, &entries);
        }
        if !to_trace.is_empty() {
            self.traced.learn(to_trace, &self.environment);
        }
    }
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
        replace_for_build(path, &text).map_err(io::Error::other)?;
        keep_newest(path.parent().unwrap_or(path), MAX_FILES)
    };
    if let Err(cause) = write() {
        log::debug!("cannot write {}: {cause}", path.display());
    }
}

fn has_room(folder: &Path) -> bool {
    let file = tempfile::tempfile_in(folder);
    file.and_then(|mut file| file.write_all(&[0; 1 << 16]))
        .is_ok()
}
