//! Going through the options that a file did not have, across saves and across runs.
//!
//! Saving gives every option a line, so the file no longer tells which were new. Those that the user
//! has yet to look at are then kept in the state folder, one list for each file.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

use super::Workspace;
use super::journal::state_name;
use crate::model::{Engine, FileKind, OptionId};
use crate::source::{self, Diagnostic, Result};

const VERSION: u32 = 1;
/// A file has been replaced, and not just edited, if this many of its digests differ. That takes
/// about a hundred options.
const MIN_DIFFERING: usize = 50;
const DIGEST_COUNT: usize = 64;

#[derive(Default)]
pub(super) struct NewOptions {
    /// Those that had no line when the file was opened, or that an earlier run had not come to.
    all: FxHashSet<OptionId>,
    seen: FxHashSet<OptionId>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    unseen: Vec<String>,
    digests: Vec<u32>,
}

impl Workspace {
    /// With no file, nothing is new.
    pub(super) fn find_new_options(&mut self) {
        self.new_options = NewOptions::default();
        let has_file = self.file.start.as_ref().is_some_and(|it| !it.is_fallback);
        if !has_file || self.engine.file_kind() != FileKind::Values {
            return;
        }
        let results = self.file.contents.results.iter();
        let recorded: FxHashSet<OptionId> = results.map(|line| line.goal.option).collect();
        let options = self.baseline.options().iter().copied();
        self.new_options.all = options
            .filter(|it| self.baseline.input(*it).is_none() && !recorded.contains(it))
            .collect();
    }

    /// Whether the option can be changed, and is new to the file.
    pub fn was_new(&self, option: OptionId) -> bool {
        self.new_options.all.contains(&option) && self.engine.is_changeable(option)
    }

    /// Whether it is new, and the user has neither set it nor passed it.
    pub fn is_new(&self, option: OptionId) -> bool {
        self.was_new(option)
            && !self.new_options.seen.contains(&option)
            && !self.history.touched.contains(&option)
    }

    /// In the order of the menus.
    pub fn unseen_options(&self) -> Vec<OptionId> {
        let options = self.engine.options().iter().copied();
        options.filter(|option| self.is_new(*option)).collect()
    }

    pub fn mark_seen(&mut self, option: OptionId) {
        self.new_options.seen.insert(option);
    }

    /// Takes up the list of an earlier run, and returns whether there was one. A list that is
    /// damaged, that a later version wrote, or whose file has been replaced, is passed over.
    pub fn resume_new_options(&mut self, state_home: &Path) -> bool {
        let text = source::read(&self.list_path(state_home)).unwrap_or_default();
        let stored = serde_json::from_str::<Stored>(&text).ok();
        let Some(stored) = stored.filter(|it| it.version == VERSION) else {
            return false;
        };
        let pairs = stored.digests.iter().zip(digests(&*self.baseline));
        if pairs.filter(|(then, now)| *then != now).count() >= MIN_DIFFERING {
            return false;
        }
        let options = stored
            .unseen
            .iter()
            .filter_map(|name| self.engine.find(name));
        self.new_options.all.extend(options);
        true
    }

    pub fn store_new_options(&self, state_home: &Path) -> Result<()> {
        let path = self.list_path(state_home);
        let unseen = self.unseen_options().into_iter();
        let stored = Stored {
            version: VERSION,
            unseen: unseen.map(|it| self.engine.name(it).into()).collect(),
            digests: digests(&*self.engine),
        };
        if stored.unseen.is_empty() {
            let _ = std::fs::remove_file(path);
            return Ok(());
        }
        let json = serde_json::to_vec(&stored).unwrap_or_default();
        source::replace_cache_file(&path, &json)
            .map_err(|cause| Diagnostic::io("write", &path, &cause))
    }

    fn list_path(&self, state_home: &Path) -> PathBuf {
        let folder = state_home.join("yconfig/new-options");
        folder.join(state_name(&self.project.config_path))
    }
}

/// Each option that is on counts in one of them, so a few edits leave most as they were.
fn digests(engine: &dyn Engine) -> Vec<u32> {
    let mut digests = vec![0; DIGEST_COUNT];
    for option in engine.options().iter().copied() {
        if engine.value(option).tri().is_on() {
            let hash = XxHash3_128::oneshot(engine.name(option).as_bytes());
            digests[hash as usize % DIGEST_COUNT] ^= (hash >> 32) as u32;
        }
    }
    digests
}
