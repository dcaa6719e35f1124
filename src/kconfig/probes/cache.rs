//! Probe answers from earlier runs, in one file for each key.
//!
//! A stale answer is a wrong kernel. So an answer is *trusted* only if its command is pure and the
//! toolchain worked when it was given. Any other answer serves only as a guess.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::command::Output;
use super::identity::Identity;
use super::key::Key;
use super::pool::ProbeEnvironment;
use super::rules::ProbeRules;
use crate::source::CacheFolder;

pub struct Cache {
    caches: CacheFolder,
    identity: Identity,
    key: Key,
    entries: Entries,
    rules: ProbeRules,
    environment: Arc<ProbeEnvironment>,
}

/// By command.
pub type Entries = BTreeMap<String, Entry>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub answer: String,
    /// It holds without running anything.
    trusted: bool,
    /// The same answer has been given twice.
    is_repeated: bool,
    /// What its first run took. Later times would make every run rewrite the file.
    milliseconds: u64,
}

/// For a bug report.
pub struct CacheState {
    pub path: PathBuf,
    pub answers: usize,
    pub trusted: usize,
    /// The tool that keeps all answers from being trusted.
    pub script: Option<PathBuf>,
    /// The tool that makes any new variable empty the cache.
    pub unknown_tool: Option<PathBuf>,
}

impl Cache {
    /// A file that is missing or damaged gives an empty cache.
    pub fn open(rules: &ProbeRules, environment: Arc<ProbeEnvironment>) -> Option<Cache> {
        let caches = CacheFolder::find(|name| environment.variables.get(name))?;
        let identity = Identity::recall_or_ask(&caches, rules, &environment)?;
        let key = Key::new(&caches, rules, &environment, &identity.text);
        Some(Cache {
            caches,
            identity,
            entries: entries_for(&key),
            key,
            rules: rules.clone(),
            environment,
        })
    }

    fn key_for(&self, identity: &str) -> Key {
        Key::new(&self.caches, &self.rules, &self.environment, identity)
    }

    /// While the identity is only remembered, the command whose output `confirm_identity` needs.
    pub fn identity_check(&self) -> Option<String> {
        (!self.identity.is_confirmed).then(|| self.rules.identify.clone())
    }

    /// Returns whether the remembered identity was right. If not, all that the cache has said so
    /// far is void, and it now holds the answers of the real toolchain.
    pub fn confirm_identity(&mut self, text: &str) -> bool {
        let was_right = self.identity.confirm(text);
        if !was_right {
            self.key = self.key_for(text);
            self.entries = entries_for(&self.key);
        }
        was_right
    }

    pub fn get(&self, command: &str) -> Option<&Entry> {
        self.entries.get(command)
    }

    /// The answer, if it holds without running anything.
    pub fn trusted(&self, command: &str) -> Option<&str> {
        let entry = self.get(command).filter(|entry| entry.trusted)?;
        Some(&entry.answer)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn state(&self) -> CacheState {
        let pure = self.entries.values().filter(|entry| entry.trusted);
        CacheState {
            path: self.key.file.path.clone(),
            answers: self.entries.len(),
            trusted: pure.count(),
            script: self.key.script.clone(),
            unknown_tool: self.key.unknown_tool.clone(),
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

    /// Keeps the result of `updated`.
    pub fn store(&self, entries: &Entries) {
        let temporary = self.environment.variables.get("TMPDIR");
        let temporary = Path::new(temporary.map_or("/tmp", |folder| folder));
        // A full disk makes probes fail, and a tool may have been replaced while they ran.
        let is_sound = has_room(&self.environment.folder)
            && has_room(temporary)
            && (self.environment.run(&self.rules.identify))
                .is_ok_and(|now| self.key_for(&now.stdout) == self.key);
        if is_sound {
            self.key.file.write(entries);
        }
    }
}

fn entries_for(key: &Key) -> Entries {
    let entries: Entries = key.file.read().unwrap_or_default();
    log::debug!("{} answers in {}", entries.len(), key.file.path.display());
    entries
}

fn has_room(folder: &Path) -> bool {
    let file = tempfile::tempfile_in(folder);
    file.and_then(|mut file| file.write_all(&[0; 1 << 16]))
        .is_ok()
}
