//! Saving, and all that may stand in the way of it.

use std::path::Path;
use std::time::Duration;

use super::Workspace;
use super::notices::refusal_without_shell;
use super::opening::snapshot;
use crate::model::{FileKind, Format, OptionId};
use crate::project::{Mismatch, Start, unset_variables};
use crate::solver::Solvable;
use crate::source::{self, Backup, Diagnostic, Lock, Result, Saved, Severity, encode};

/// How long a save waits for the file's lock: when nobody watches, and while the screen waits too.
const UNATTENDED_PATIENCE: Duration = Duration::from_secs(60);
const INTERACTIVE_PATIENCE: Duration = Duration::from_secs(1);

/// Something that the user must agree to before the file is saved.
pub enum Obstacle {
    ChangedOnDisk,
    Mismatch(Mismatch),
    UnsetVariables(Diagnostic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SaveFormat {
    Full,
    Minimal,
    /// The user's own changes since the file was opened.
    Fragment,
}

impl Workspace {
    pub(super) fn move_to(&mut self, path: &Path) {
        self.project.config_path = std::path::absolute(path).unwrap_or(path.into());
        self.project.config_name = path.display().to_string();
    }

    /// Whether saving would change the file.
    pub fn is_unsaved(&self) -> bool {
        let is_untouched = self.earlier.is_empty()
            && (self.engine.is_made_of_packages() || self.history.done.is_empty());
        let is_blank = self.file.on_disk.is_none()
            && self.engine.file_kind() == FileKind::Inputs
            && is_untouched;
        !is_blank
            && !self
                .file
                .on_disk
                .as_ref()
                .is_some_and(|bytes| self.engine.is_saved_as(bytes))
    }

    /// What the saved edits still need: a step of the build; or, where the build makes the saved
    /// file anew from another, the lines to put in that one.
    pub fn note_after_saving(&self) -> Option<Diagnostic> {
        let project = self.project.kconfig()?;
        if let Some(step) = project.step_after_saving() {
            return (!self.file.saved_edits.is_empty())
                .then(|| Diagnostic::new(Severity::Note, step));
        }
        let file = project.settings_file()?;
        let lines = self.engine.render(Format::Fragment(&self.file.saved_edits));
        let message = format!("a clean build forgets this; to keep it, add to {file}:");
        let note = Diagnostic::new(Severity::Note, message);
        (!lines.is_empty()).then(|| lines.lines().fold(note, Diagnostic::note))
    }

    /// Counts the edits as saved, for a caller that has written them to fragments.
    pub fn take_as_saved(&mut self) {
        self.baseline = self.engine.fork();
        self.file.on_disk = Some(encode(&self.engine.render(Format::Full)).into_owned());
        self.generation += 1;
    }

    /// Says that the saved edits are now also where a clean build finds them.
    pub fn forget_saved_edits(&mut self, options: &[OptionId]) {
        self.file.saved_edits.retain(|it| !options.contains(it));
    }

    /// The configuration from before the last save, by yconfig or by the project's own tool.
    pub fn backup(&self) -> Option<&dyn Solvable> {
        let read = || {
            if self.engine.file_kind() != FileKind::Values || self.engine.is_made_of_packages() {
                return None;
            }
            let mut path = self.project.config_path.clone().into_os_string();
            path.push(".old");
            let bytes = regular_file_bytes(path.as_ref())?;
            let mut config = self.engine.fork();
            config.load_file("", &String::from_utf8_lossy(&bytes));
            Some(config)
        };
        self.file.backup.get_or_init(read).as_deref()
    }

    pub fn is_open_file(&self, path: &Path) -> bool {
        std::path::absolute(path).is_ok_and(|path| path == self.project.config_path)
    }

    pub fn obstacles(&self) -> Vec<Obstacle> {
        let now = snapshot(&self.project.config_path);
        let changed =
            (now.is_some() && now != self.file.on_disk).then_some(Obstacle::ChangedOnDisk);
        self.file
            .mismatches
            .iter()
            .cloned()
            .map(Obstacle::Mismatch)
            .chain(changed)
            .chain(self.unset_variables_warning().map(Obstacle::UnsetVariables))
            .collect()
    }

    /// An edit can bring in a default that rests on such a variable, so this is worked out anew.
    pub fn unset_variables_warning(&self) -> Option<Diagnostic> {
        unset_variables::warning(&self.loading.unset_variables, &*self.engine)
    }

    /// Why nothing that rests on this model may be saved, if so.
    pub fn refusal_to_save(&self) -> Option<Diagnostic> {
        refusal_without_shell(self.loading.skipped_command.as_deref())
    }

    /// For when nobody is there to ask: what would need consent is refused.
    pub fn save_unasked(&mut self) -> Result<Saved> {
        self.project.create_output_folder()?;
        let _lock = Lock::acquire(&self.project.config_path, UNATTENDED_PATIENCE, || {})?;
        let name = &self.project.config_name;
        for obstacle in self.obstacles() {
            match obstacle {
                Obstacle::Mismatch(mismatch) if mismatch.is_ruinous => {
                    return Err(mismatch.refusal());
                }
                Obstacle::Mismatch(_) | Obstacle::UnsetVariables(_) => {}
                Obstacle::ChangedOnDisk => return Err(changed_meanwhile(name)),
            }
        }
        self.save_as(&self.project.config_path.clone(), SaveFormat::Full)
    }

    /// Saves whatever the obstacles: the caller has dealt with those. After a full save, that
    /// file is the open one.
    pub fn save_as(&mut self, path: &Path, format: SaveFormat) -> Result<Saved> {
        let agreed_to = regular_file_bytes(path);
        self.confirm(&mut |_, _| {})?;
        if let Some(refusal) = self.refusal_to_save() {
            return Err(refusal);
        }
        if self.is_open_file(path) {
            self.project.create_output_folder()?;
        }
        let own: Vec<OptionId> = self
            .changes()
            .causes
            .iter()
            .map(|change| change.option)
            .collect();
        let mut since_opening = Vec::new();
        if format == SaveFormat::Fragment {
            since_opening = self.set_since_opening();
        }
        let text = self.engine.render(match format {
            SaveFormat::Full => Format::Full,
            SaveFormat::Minimal => Format::Minimal,
            SaveFormat::Fragment => Format::Fragment(&since_opening),
        });
        let saved = save_unless_changed(path, &text, agreed_to)?;
        let is_open_file = self.is_open_file(path);
        if format == SaveFormat::Full && !is_open_file {
            self.move_to(path);
        }
        if format == SaveFormat::Full || is_open_file {
            self.file.on_disk = Some(encode(&text).into_owned());
        }
        if format == SaveFormat::Full {
            self.file.saved_edits.retain(|option| !own.contains(option));
            self.file.saved_edits.extend(own);
            self.file.backup.take();
            self.baseline = self.engine.fork();
            self.file.contents = self.baseline.load_file(&self.project.config_name, &text);
            self.file.start = Some(Start {
                name: self.project.config_name.clone(),
                text,
                is_fallback: false,
            });
            self.file.package_changes.clear();
            self.earlier.iter_mut().for_each(|it| it.warnings.clear());
            self.file.mismatches.clear();
            self.loading
                .unset_variables
                .retain(|variable| unset_variables::effect(variable, &*self.engine).is_none());
        }
        self.generation += 1;
        Ok(saved)
    }
}

/// Saves under the file's lock, and keeps a backup. `expected` is what the caller last saw of the
/// file: its consent does not cover what the lock's last holder has saved since.
pub fn save_unless_changed(path: &Path, text: &str, expected: Option<Vec<u8>>) -> Result<Saved> {
    let _lock = Lock::acquire(path, INTERACTIVE_PATIENCE, || {})?;
    if regular_file_bytes(path) != expected {
        return Err(changed_meanwhile(&path.display().to_string()));
    }
    source::save(path, text, Backup::Keep)
}

/// `None` also for a pipe or a device, which reading would block on or drain.
pub fn regular_file_bytes(path: &Path) -> Option<Vec<u8>> {
    if !path.is_file() {
        return None;
    }
    source::read_bytes(path).ok()
}

fn changed_meanwhile(name: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "nothing was saved: {name} changed while yconfig was running"
    ))
}
