//! Unsaved edits on disk, so that a dropped connection loses nothing.
//!
//! Each running screen holds a lock on a file of its own, and appends its whole unsaved state as a
//! line of JSON after every change. A file that nobody holds was left by a screen that died.
//! A file is only deleted once its edits are saved, declined, or safe in another.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Workspace;
use crate::model::{Edit, Engine, Goal, OptionId, value_words};
use crate::solver::PackageChange;
use crate::source::{Diagnostic, Result};

const VERSION: u32 = 1;

/// Edits and pins by name, which outlive the model that they were made on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Unsaved {
    version: u32,
    /// Oldest first.
    edits: Vec<NamedEdit>,
    pins: Vec<String>,
    /// Changes of packages. They are made first, since the edits may be to their options.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    picks: Vec<PackageChange>,
}

/// A name with its input, as spelled in the saved file. No input is a reset.
type NamedEdit = (String, Option<String>);

pub struct Journal {
    folder: PathBuf,
    /// What the names of this configuration's files start with.
    stem: String,
    own: Option<LockedFile>,
    /// The last line of the own file. `None` after a failed write, which may have left half a line.
    last_line: Option<String>,
    /// Files from screens that died, locked so that only one new screen offers them.
    abandoned: Vec<LockedFile>,
    /// Those whose edits were restored. They go once this screen has recorded the edits itself.
    adopted: Vec<LockedFile>,
}

struct LockedFile {
    file: File,
    path: PathBuf,
}

impl Unsaved {
    /// The packages and options that were changed.
    pub fn names(&self) -> Vec<&str> {
        let packages = self.picks.iter().map(|change| &*change.name);
        let options = self.edits.iter().map(|(name, _)| &**name);
        packages.chain(options).collect()
    }
}

fn named(engine: &dyn Engine, Edit { option, value }: Edit) -> NamedEdit {
    let input = value.map(|value| engine.spell(option, &value));
    (label(engine, option), input)
}

/// An option's name. A choice has none, so it goes by its first member's.
fn label(engine: &dyn Engine, option: OptionId) -> String {
    let name = engine.name(option);
    let is_member = |other: &&OptionId| engine.choice_of(**other) == Some(option);
    if engine.find(name).is_none()
        && let Some(member) = engine.options().iter().find(is_member)
    {
        return format!("choice of {}", engine.name(*member));
    }
    name.into()
}

/// The reverse of `label` and `Engine::spell`. `None` if the model has no such option or value.
fn parse_edit(engine: &dyn Engine, label: &str, input: Option<&str>) -> Option<Edit> {
    let option = match label.strip_prefix("choice of ") {
        Some(member) => engine.choice_of(engine.find(member)?)?,
        None => engine.find(label)?,
    };
    let value = match input {
        Some(text) => Some(engine.parse_value(option, text).ok()?),
        None => None,
    };
    Some(Edit { option, value })
}

impl Workspace {
    pub fn unsaved(&self) -> Unsaved {
        let engine = self.engine();
        let edits = self.pending_edits().into_iter();
        let pins = self
            .history
            .pins
            .keys()
            .map(|option| label(engine, *option));
        Unsaved {
            version: VERSION,
            edits: edits.map(|edit| named(engine, edit)).collect(),
            pins: pins.collect(),
            picks: self.package_changes(),
        }
    }

    /// Makes the edits again, as one step. Returns the names of those that no longer fit the model.
    pub fn restore(&mut self, unsaved: &Unsaved) -> Vec<String> {
        let mut missing = Vec::new();
        for change in &unsaved.picks {
            if self.change_packages(vec![change.clone()]).is_err() {
                missing.push(change.name.clone());
            }
        }
        let mut edits = Vec::new();
        for (name, input) in &unsaved.edits {
            // A fact that the user typed must be added to the model before it can be set.
            let is_admitted = self.admit(name).is_ok();
            match parse_edit(self.engine(), name, input.as_deref()) {
                Some(edit) if is_admitted => edits.push(edit),
                _ => missing.push(name.clone()),
            }
        }
        let find = |name: &String| Some(parse_edit(self.engine(), name, None)?.option);
        let pins: Vec<OptionId> = unsaved.pins.iter().filter_map(find).collect();
        if !edits.is_empty() || !pins.is_empty() {
            self.apply(edits.clone(), &pins);
        }
        // A pin on the value that the user did not want would forbid the fix for it.
        self.history.pins.retain(|option, value| {
            let newest = edits.iter().rfind(|edit| edit.option == *option);
            let wanted = newest.and_then(|edit| edit.value.as_ref());
            wanted.is_none_or(|wanted| wanted == value)
        });
        missing
    }

    /// A line for each restored edit that was pinned, and so held, but does not hold now.
    pub fn unmet_after_restoring(&self, unsaved: &Unsaved) -> Vec<String> {
        let mut pinned: Vec<NamedEdit> = Vec::new();
        for edit @ (name, input) in &unsaved.edits {
            pinned.retain(|(earlier, _)| earlier != name);
            let is_known = parse_edit(self.engine(), name, input.as_deref()).is_some();
            if is_known && unsaved.pins.contains(name) {
                pinned.push(edit.clone());
            }
        }
        self.unmet_words(&pinned)
    }

    pub(super) fn spell_goals(&self, goals: &[Goal]) -> Vec<NamedEdit> {
        let edits = goals.iter().map(Edit::from);
        edits.map(|edit| named(self.engine(), edit)).collect()
    }

    /// A line for each of the edits whose value does not hold.
    pub(super) fn unmet_words(&self, edits: &[NamedEdit]) -> Vec<String> {
        let engine = self.engine();
        let mut lines = Vec::new();
        for (name, input) in edits {
            let Some(input) = input else {
                continue;
            };
            let fate = match parse_edit(engine, name, Some(input)) {
                None => "is not in the model any more".to_owned(),
                Some(edit) if edit.value.as_ref() == Some(engine.value(edit.option)) => continue,
                Some(edit) => format!("does not hold; it is {}", value_words(engine, edit.option)),
            };
            lines.push(format!("{name}={input} {fate}"));
        }
        lines
    }
}

impl Journal {
    /// `state_home` is `$XDG_STATE_HOME`.
    pub fn new(state_home: &Path, config: &Path) -> Journal {
        Journal {
            folder: state_home.join("yconfig/journal"),
            stem: format!("{}-", state_name(config)),
            own: None,
            last_line: None,
            abandoned: Vec::new(),
            adopted: Vec::new(),
        }
    }

    /// What screens that died had not saved, the older edits first.
    pub fn recover(&mut self) -> Option<Unsaved> {
        let mut all = Unsaved::default();
        for path in self.files_by_age() {
            let Ok(file) = File::open(&path) else {
                continue;
            };
            if file.try_lock().is_ok()
                && let Some(unsaved) = last_state(&path)
            {
                all.edits.extend(unsaved.edits);
                all.pins.extend(unsaved.pins);
                all.picks.extend(unsaved.picks);
                self.abandoned.push(LockedFile { file, path });
            }
        }
        (!all.names().is_empty()).then_some(all)
    }

    /// This configuration's files, oldest first.
    fn files_by_age(&self) -> Vec<PathBuf> {
        let mut dated = Vec::new();
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name();
            if name.as_bytes().starts_with(self.stem.as_bytes())
                && let Ok(modified) = entry.metadata().and_then(|metadata| metadata.modified())
            {
                dated.push((modified, entry.path()));
            }
        }
        dated.sort();
        dated.into_iter().map(|(_, path)| path).collect()
    }

    /// Call once the recovered edits have been restored.
    pub fn adopt_recovered(&mut self) {
        self.adopted.append(&mut self.abandoned);
    }

    /// Call once the recovered edits have been declined.
    pub fn discard_recovered(&mut self) {
        delete(self.abandoned.drain(..));
    }

    /// After a failure the journal keeps what it had, and the next call tries again.
    pub fn record(&mut self, unsaved: Unsaved) -> Result<()> {
        if unsaved.names().is_empty() {
            self.clear();
            return Ok(());
        }
        self.write(&unsaved)
            .map_err(|cause| Diagnostic::io("keep unsaved edits in", &self.folder, &cause))?;
        delete(self.adopted.drain(..));
        Ok(())
    }

    fn write(&mut self, unsaved: &Unsaved) -> io::Result<()> {
        let line = serde_json::to_string(unsaved)? + "\n";
        let is_appended = match (&mut self.own, self.last_line.take()) {
            // Writing to a file that someone has deleted would succeed, and protect nothing.
            (Some(own), Some(last_line)) if own.path.exists() => {
                line == last_line || own.file.write_all(line.as_bytes()).is_ok()
            }
            _ => false,
        };
        if !is_appended {
            let fresh = self.start_file(&line)?;
            delete(self.own.replace(fresh));
        }
        self.last_line = Some(line);
        Ok(())
    }

    fn start_file(&self, first_line: &str) -> io::Result<LockedFile> {
        fs::create_dir_all(&self.folder)?;
        let mut draft = tempfile::Builder::new()
            .prefix(&self.stem)
            .suffix(".jsonl")
            .tempfile_in(&self.folder)?;
        // Some file systems have no locks. The edits are worth keeping there too.
        let _ = draft.as_file().try_lock();
        draft.write_all(first_line.as_bytes())?;
        let (file, path) = draft.keep()?;
        Ok(LockedFile { file, path })
    }

    /// Call when nothing is unsaved, or when the user has chosen to lose what is.
    pub fn clear(&mut self) {
        self.last_line = None;
        delete(self.own.take());
        delete(self.adopted.drain(..));
    }
}

/// The last whole line, since a kill can cut one short. A later version's file is left for that.
fn last_state(path: &Path) -> Option<Unsaved> {
    let text = crate::source::read(path).ok()?;
    let mut newest_first = text.lines().rev();
    let last: Unsaved = newest_first.find_map(|line| serde_json::from_str(line).ok())?;
    (last.version == VERSION).then_some(last)
}

fn delete(files: impl IntoIterator<Item = LockedFile>) {
    for LockedFile { path, .. } in files {
        if let Err(cause) = fs::remove_file(&path) {
            log::debug!("cannot delete the journal {}: {cause}", path.display());
        }
    }
}

/// What stands for a configuration's path in the names of the files that are kept about it.
pub(super) fn state_name(config: &Path) -> String {
    // The file may not exist yet, so only its folder is resolved.
    let config = match (config.parent().map(Path::canonicalize), config.file_name()) {
        (Some(Ok(folder)), Some(name)) => folder.join(name),
        _ => config.to_owned(),
    };
    // CRC-32 never changes between releases, which the standard hasher may.
    let mut checksum = flate2::Crc::new();
    checksum.update(config.as_os_str().as_bytes());
    format!("{:08x}", checksum.sum())
}
