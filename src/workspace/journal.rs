//! Unsaved edits on disk, so that a dropped connection loses nothing.
//!
//! Each running screen holds a lock on a file of its own, and appends its whole unsaved state as a
//! line of JSON after every change. A file that nobody holds was left by a screen that died.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Workspace;
use crate::model::{Edit, Engine, OptionId};
use crate::solver::PackageChange;
use crate::source::{Diagnostic, Result};

const VERSION: u32 = 1;

/// Edits and pins by name, which outlive the model that they were made on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Unsaved {
    version: u32,
    /// Names with their inputs as spelled in the saved file, oldest first. No input is a reset.
    edits: Vec<(String, Option<String>)>,
    pins: Vec<String>,
    /// These come before the edits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    picks: Vec<PackageChange>,
}

pub struct Journal {
    folder: PathBuf,
    /// What the names of this configuration's files start with.
    stem: String,
    own: Option<(File, PathBuf)>,
    recorded: Unsaved,
    /// Files from screens that died, locked so that only one new screen offers them.
    abandoned: Vec<(File, PathBuf)>,
}

impl Unsaved {
    pub fn names(&self) -> Vec<&str> {
        self.picks
            .iter()
            .map(|pick| &*pick.name)
            .chain(self.edits.iter().map(|(name, _)| &**name))
            .collect()
    }
}

/// A choice has no name, so it goes by its first member's.
fn label(engine: &dyn Engine, option: OptionId) -> String {
    let member = || {
        engine
            .options()
            .iter()
            .find(|member| engine.choice_of(**member) == Some(option))
    };
    match engine
        .find(engine.name(option))
        .is_none()
        .then(member)
        .flatten()
    {
        Some(member) => format!("choice of {}", engine.name(*member)),
        None => engine.name(option).into(),
    }
}

fn labelled(engine: &dyn Engine, label: &str) -> Option<OptionId> {
    match label.strip_prefix("choice of ") {
        Some(member) => engine.choice_of(engine.find(member)?),
        None => engine.find(label),
    }
}

impl Workspace {
    pub fn unsaved(&self) -> Unsaved {
        let engine = self.engine();
        let spelled = |Edit { option, value }| {
            (
                label(engine, option),
                value.map(|value| engine.spell(option, &value)),
            )
        };
        let pins = self
            .pins
            .keys()
            .map(|option| label(engine, *option))
            .collect();
        Unsaved {
            version: VERSION,
            edits: self.pending_edits().into_iter().map(spelled).collect(),
            pins,
            picks: self.package_changes(),
        }
    }

    /// Makes the edits again, as one step. Returns the names of those that no longer fit the model.
    pub fn restore(&mut self, unsaved: &Unsaved) -> Vec<String> {
        let failed = unsaved
            .picks
            .iter()
            .filter(|pick| self.change_packages((*pick).clone()).is_err());
        let mut misfits: Vec<String> = failed.map(|pick| pick.name.clone()).collect();
        // One that fails is among the misfits below.
        unsaved
            .edits
            .iter()
            .for_each(|(name, _)| _ = self.admit(name));
        let (engine, mut edits) = (self.engine(), Vec::new());
        for (name, text) in &unsaved.edits {
            let edit = |option| {
                Some(Edit {
                    option,
                    value: text
                        .as_ref()
                        .map(|text| engine.parse_value(option, text))
                        .transpose()
                        .ok()?,
                })
            };
            match labelled(engine, name).and_then(edit) {
                Some(edit) => edits.push(edit),
                None => misfits.push(name.clone()),
            }
        }
        let pins: Vec<OptionId> = unsaved
            .pins
            .iter()
            .filter_map(|name| labelled(engine, name))
            .collect();
        if !edits.is_empty() || !pins.is_empty() {
            self.apply(edits, &pins);
        }
        misfits
    }
}

impl Journal {
    /// `state_home` is `$XDG_STATE_HOME`.
    pub fn new(state_home: &Path, config: &Path) -> Journal {
        let real_folder = config
            .parent()
            .and_then(|folder| folder.canonicalize().ok());
        let config = real_folder
            .zip(config.file_name())
            .map_or(config.into(), |(folder, name)| folder.join(name));
        // CRC-32 never changes between releases, which the standard hasher may.
        let mut checksum = flate2::Crc::new();
        checksum.update(config.as_os_str().as_bytes());
        let stem = format!("{:08x}-", checksum.sum());
        Journal {
            folder: state_home.join("yconfig/journal"),
            stem,
            own: None,
            recorded: Unsaved::default(),
            abandoned: Vec::new(),
        }
    }

    /// What screens that died had not saved, the older edits first.
    pub fn recover(&mut self) -> Option<Unsaved> {
        let entries = fs::read_dir(&self.folder).ok()?.flatten().filter(|entry| {
            entry
                .file_name()
                .as_bytes()
                .starts_with(self.stem.as_bytes())
        });
        let mut dated: Vec<_> = entries
            .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())))
            .collect();
        dated.sort();
        let mut all = Unsaved::default();
        for (_, path) in dated {
            let Some(file) = File::open(&path)
                .ok()
                .filter(|file| file.try_lock().is_ok())
            else {
                continue;
            };
            // A kill can cut the last line short. A file from a later version is left for that version.
            let text = crate::source::read(&path).unwrap_or_default();
            let last = text
                .lines()
                .rev()
                .find_map(|line| serde_json::from_str::<Unsaved>(line).ok());
            if let Some(unsaved) = last.filter(|unsaved| unsaved.version == VERSION) {
                all.edits.extend(unsaved.edits);
                all.pins.extend(unsaved.pins);
                all.picks.extend(unsaved.picks);
                self.abandoned.push((file, path));
            }
        }
        (!all.names().is_empty()).then_some(all)
    }

    /// Call once the recovered edits are declined, or recorded again.
    pub fn forget_recovered(&mut self) {
        self.abandoned
            .drain(..)
            .for_each(|(_, path)| _ = fs::remove_file(path));
    }

    pub fn record(&mut self, unsaved: Unsaved) -> Result<()> {
        if unsaved.names().is_empty() {
            self.clear();
        } else if std::mem::replace(&mut self.recorded, unsaved) != self.recorded {
            self.append()
                .map_err(|cause| Diagnostic::io("keep unsaved edits in", &self.folder, &cause))?;
        }
        Ok(())
    }

    fn append(&mut self) -> std::io::Result<()> {
        if self.own.is_none() {
            fs::create_dir_all(&self.folder)?;
            let (file, path) = tempfile::Builder::new()
                .prefix(&self.stem)
                .suffix(".jsonl")
                .tempfile_in(&self.folder)?
                .keep()?;
            let _ = file.try_lock();
            self.own = Some((file, path));
        }
        let line = serde_json::to_string(&self.recorded)? + "\n";
        self.own
            .iter_mut()
            .try_for_each(|(file, _)| file.write_all(line.as_bytes()))
    }

    pub fn clear(&mut self) {
        self.recorded = Unsaved::default();
        self.own
            .take()
            .into_iter()
            .for_each(|(_, path)| _ = fs::remove_file(path));
    }
}
