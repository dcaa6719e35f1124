//! Probe answers from earlier runs, in one file for each key.
//!
//! A stale answer is a wrong kernel. So an answer is *trusted* only if its command is pure and the
//! toolchain worked when it was given. Any other answer serves only as a guess.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::command::Output;
use super::key::{Key, digest};
use super::pool::ProbeEnvironment;
use super::rules::ProbeRules;
use crate::source::base_folder;

const MAX_FILES: usize = 64;

pub struct Cache {
    path: PathBuf,
    key: Key,
    entries: Entries,
    rules: ProbeRules,
    environment: Arc<ProbeEnvironment>,
}

/// By command.
pub type Entries = BTreeMap<String, Entry>;

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Entry {
    pub answer: String,
    /// It holds without running anything.
    pub trusted: bool,
    pub witness: Option<Witness>,
    /// The same answer has been given twice.
    is_repeated: bool,
    /// What its first run took. Later times would make every run rewrite the file.
    milliseconds: u64,
}

/// The entry also holds while this other command gives this answer.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Witness {
    pub command: String,
    /// `None` until both commands have run together.
    pub answer: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct CacheFile {
    checksum: String,
    entries: Entries,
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
        let entries = read(&path, &key).unwrap_or_default();
        log::debug!("{} answers in {}", entries.len(), path.display());
        Some(Cache {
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

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn state(&self) -> CacheState {
        CacheState {
            path: self.path.clone(),
            answers: self.entries.len(),
            trusted: self.entries.values().filter(|entry| entry.trusted).count(),
            script: self.key.script.clone(),
        }
    }

    pub fn witnesses(&self) -> impl Iterator<Item = &str> {
        self.rules.witnessed.iter().map(|(_, witness)| &**witness)
    }

    /// Whether no other command that must run again took as long.
    pub fn is_slowest(&self, command: &str) -> bool {
        self.entries
            .iter()
            .filter(|(_, entry)| !entry.trusted && entry.witness.is_none())
            .max_by_key(|(_, entry)| entry.milliseconds)
            .is_some_and(|(slowest, _)| slowest == command)
    }

    /// The entries with the outputs of this run taken in, or `None` if those add nothing.
    /// `witness_output` gives the output of a witness that has run.
    pub fn updated<'a>(
        &self,
        outputs: &[(&str, &Output)],
        witness_output: impl Fn(&str) -> Option<&'a Output>,
    ) -> Option<Entries> {
        let variables = &self.environment.variables;
        let purity = LazyCell::new(|| self.rules.purity(variables));
        let mut entries = self.entries.clone();
        for &(command, output) in outputs {
            // What a witness said is kept with the commands that it stands for.
            if self.rules.is_witness(command) {
                continue;
            }
            let old = self.get(command);
            let repeated = old.filter(|old| old.answer == output.answer && output.is_clean());
            if repeated.is_some_and(|old| old.is_repeated && old.witness.is_none()) {
                continue;
            }
            let mut entry = Entry {
                answer: output.answer.clone(),
                trusted: false,
                witness: None,
                is_repeated: repeated.is_some(),
                milliseconds: old.map_or(output.time.as_millis() as u64, |old| old.milliseconds),
            };
            if self.key.script.is_none() {
                // One killed compiler also makes a probe fail, so a failure must repeat.
                let is_settled = entry.is_repeated || !matches!(&*output.answer, "" | "n");
                entry.trusted = is_settled
                    && output.is_clean()
                    && (*purity).as_ref().is_some_and(|it| it.is_pure(command));
                if let Some(witness) = self.rules.witness_of(command, variables) {
                    let output = witness_output(witness)
                        .filter(|output| entry.is_repeated && output.is_clean());
                    entry.witness = Some(Witness {
                        command: witness.into(),
                        answer: output.map(|output| output.answer.clone()),
                    });
                }
            }
            entries.insert(command.into(), entry);
        }
        (entries != self.entries).then_some(entries)
    }

    /// A cache that cannot be written only makes the next start slower, so that is no error.
    pub fn store(&self, entries: Entries) {
        let temporary = self.environment.variables.get("TMPDIR");
        let temporary = Path::new(temporary.map_or("/tmp", |folder| folder));
        // A full disk makes probes fail, and a tool may have been replaced while they ran.
        let is_sound = has_room(&self.environment.folder)
            && has_room(temporary)
            && Key::new(&self.rules, &self.environment).is_some_and(|key| key == self.key);
        if is_sound && let Err(cause) = self.write(entries) {
            log::debug!("cannot write {}: {cause}", self.path.display());
        }
    }

    fn write(&self, entries: Entries) -> io::Result<()> {
        let checksum = digest(&(&self.key.digest, &entries));
        let text = serde_json::to_string(&CacheFile { checksum, entries })?;
        crate::source::replace_for_build(&self.path, &text).map_err(io::Error::other)?;
        crate::source::keep_newest(self.path.parent().unwrap_or(&self.path), MAX_FILES)
    }
}

fn read(path: &Path, key: &Key) -> Option<Entries> {
    let CacheFile { checksum, entries } = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    (checksum == digest(&(&key.digest, &entries))).then_some(entries)
}

fn has_room(folder: &Path) -> bool {
    let file = tempfile::tempfile_in(folder);
    file.and_then(|mut file| file.write_all(&[0; 1 << 16]))
        .is_ok()
}
