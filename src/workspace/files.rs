//! Opening and saving, and all that may stand in the way of saving.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use super::notices::{dropped_numbers, idle_decisions, refusal_without_shell};
use super::{Waker, Workspace};
use crate::model::{Contents, FileKind, Format, OptionId};
use crate::project::{Confirm, Confirmed, Mismatch, Opened, Project, Start};
use crate::solver::Solvable;
use crate::source::{
    self, Backup, Diagnostic, Lock, Result, Saved, Severity, encode, read_unpacked,
};

/// How long a save waits for the file's lock: when nobody watches, and while the screen waits too.
const UNATTENDED_PATIENCE: Duration = Duration::from_secs(60);
const INTERACTIVE_PATIENCE: Duration = Duration::from_secs(1);

/// Whether the probes that the model rests on have been run again.
pub(super) enum Confirmation {
    Waiting(Confirm),
    Running(Receiver<Result<Confirmed>>),
    Failed(Diagnostic),
    Done,
}

/// Something that the user must agree to before the file is saved.
pub enum Obstacle {
    ChangedOnDisk,
    Mismatch(Mismatch),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SaveFormat {
    Full,
    Minimal,
    /// The user's own changes.
    Fragment,
}

impl Workspace {
    /// The model may rest on remembered probes until `confirm` has run, which saving sees to.
    pub fn open(project: Project, progress: &mut dyn FnMut(usize, usize)) -> Result<Workspace> {
        let on_disk = snapshot(&project.config_path);
        let Opened {
            engine,
            start,
            warnings,
            skipped_command,
            confirm,
        } = project.open(progress)?;
        let mut workspace = Workspace {
            baseline: engine.fork(),
            weights: project.weights()?,
            other_builds: project.other_builds().map(Arc::new),
            confirmation: Confirmation::Waiting(confirm),
            model_warnings: warnings,
            start: None,
            contents: Contents::default(),
            on_disk,
            mismatches: Vec::new(),
            pins: Default::default(),
            done: Vec::new(),
            undone: Vec::new(),
            earlier: Vec::new(),
            later: Vec::new(),
            touched: Vec::new(),
            saved_edits: Vec::new(),
            generation: 0,
            model_generation: 0,
            project,
            engine,
            skipped_command,
        };
        workspace.start_from(start)?;
        Ok(workspace)
    }

    /// Forgets every edit.
    pub fn start_from(&mut self, start: Option<Start>) -> Result<()> {
        self.contents = match &start {
            Some(start) => self.load(&start.name, &start.text)?,
            None => {
                self.engine.load(&[]);
                Contents::default()
            }
        };
        self.baseline = self.engine.fork();
        self.mismatches = match &start {
            Some(start) => self.find_mismatches(start),
            None => Vec::new(),
        };
        self.start = start;
        self.pins.clear();
        self.done.clear();
        self.undone.clear();
        self.touched.clear();
        self.saved_edits.clear();
        self.earlier.clear();
        self.later.clear();
        self.generation += 1;
        Ok(())
    }

    /// The engine is replaced only once the file is known to be sound.
    fn load(&mut self, name: &str, text: &str) -> Result<Contents> {
        let mut other_model = self.model_for(name, text)?;
        let nodes = self.engine.tree().ids().len();
        let engine = other_model.as_mut().unwrap_or(&mut self.engine);
        let mut contents = engine.load_file(name, text).checked()?;
        if other_model.is_some() || self.engine.tree().ids().len() != nodes {
            self.model_generation += 1;
        }
        if let Some(engine) = other_model {
            self.engine = engine;
        }
        let (diagnostics, requests) = (&mut contents.diagnostics, &contents.requests);
        diagnostics.extend(dropped_numbers(&*self.engine, name, requests));
        diagnostics.extend(idle_decisions(&*self.engine, name, requests));
        Ok(contents)
    }

    fn find_mismatches(&self, start: &Start) -> Vec<Mismatch> {
        let understood = self.contents.requests.len() + self.contents.results.len();
        let mut mismatches = self.project.mismatches(start, understood, &*self.engine);
        mismatches.extend(self.changed_identity(start));
        // A ruinous mismatch is the cause of the changes, and says what to do about them.
        if !start.is_fallback && !mismatches.iter().any(|mismatch| mismatch.is_ruinous) {
            mismatches.extend(self.losses_to_tools(&start.name));
            mismatches.extend(self.unexplained_changes(&start.name));
        }
        mismatches
    }

    /// The model that a file is for, if that is another than this one.
    pub fn model_for(&self, file: &str, text: &str) -> Result<Option<Box<dyn Solvable>>> {
        self.engine
            .packages()
            .map_or(Ok(None), |parts| parts.model_for(file, text))
    }

    /// Makes another file the open one.
    pub fn open_file(&mut self, path: &Path) -> Result<()> {
        let on_disk = snapshot(path);
        let text = source::read_named(path)?;
        self.start_from(Some(Start {
            name: path.display().to_string(),
            text,
            is_fallback: false,
        }))?;
        self.move_to(path);
        self.on_disk = on_disk;
        Ok(())
    }

    fn move_to(&mut self, path: &Path) {
        self.project.config_path = std::path::absolute(path).unwrap_or(path.into());
        self.project.config_name = path.display().to_string();
    }

    pub fn start(&self) -> Option<&Start> {
        self.start.as_ref()
    }

    /// Where the configuration comes from, if not from its own file.
    pub fn start_note(&self) -> Option<Diagnostic> {
        let origin = match &self.start {
            Some(start) if !start.is_fallback => return None,
            Some(start) => &start.name,
            None if self.engine.decisions().is_some() => "no decisions",
            None => "the defaults",
        };
        Some(Diagnostic::new(
            Severity::Note,
            format!(
                "there is no {} yet; starting from {origin}",
                self.project.config_name
            ),
        ))
    }

    /// All that was wrong with the model and the file.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mismatches = self.mismatches.iter().map(|mismatch| &mismatch.warning);
        let failure = if let Confirmation::Failed(error) = &self.confirmation {
            Some(error)
        } else {
            None
        };
        failure
            .into_iter()
            .chain(mismatches)
            .chain(&self.contents.diagnostics)
            .chain(&self.model_warnings)
            .chain(self.earlier.iter().flat_map(|earlier| &earlier.warnings))
            .cloned()
            .collect()
    }

    pub fn confirm_in_background(&mut self, waker: Waker) {
        self.confirmation = match std::mem::replace(&mut self.confirmation, Confirmation::Done) {
            Confirmation::Waiting(confirm) => {
                let (sender, receiver) = channel();
                std::thread::spawn(move || {
                    let _ = sender.send(confirm(&mut |_, _| {}));
                    waker();
                });
                Confirmation::Running(receiver)
            }
            begun => begun,
        };
    }

    /// Takes in the background confirmation, if that has ended.
    pub fn poll_confirmation(&mut self) {
        if let Confirmation::Running(receiver) = &self.confirmation
            && let Ok(outcome) = receiver.try_recv()
        {
            self.conclude(outcome);
        }
    }

    /// Waits for the probes. If one answers differently now, the edits move to the new model.
    pub fn confirm(&mut self, progress: &mut dyn FnMut(usize, usize)) -> Result<()> {
        match std::mem::replace(&mut self.confirmation, Confirmation::Done) {
            Confirmation::Waiting(confirm) => self.conclude(confirm(progress)),
            Confirmation::Running(receiver) => {
                self.conclude(receiver.recv().unwrap_or_else(|_| {
                    Err(Diagnostic::error(
                        "checking the toolchain ended without a result",
                    ))
                }));
            }
            settled => self.confirmation = settled,
        }
        if let Confirmation::Failed(error) = &self.confirmation {
            Err(error.clone())
        } else {
            Ok(())
        }
    }

    fn conclude(&mut self, outcome: Result<Confirmed>) {
        let known_warnings = self.model_warnings.len();
        let taken_in = outcome.and_then(|confirmed| self.take_in(confirmed));
        if taken_in.is_err() || self.model_warnings.len() > known_warnings {
            self.generation += 1;
        }
        self.confirmation = taken_in.map_or_else(Confirmation::Failed, |()| Confirmation::Done);
    }

    fn take_in(&mut self, confirmed: Confirmed) -> Result<()> {
        let Some((remarks, engine)) = confirmed.corrected else {
            self.model_warnings.extend(confirmed.warnings);
            return Ok(());
        };
        self.model_warnings = [remarks, confirmed.warnings].concat();
        let unsaved = self.unsaved();
        self.weights = self.project.weights()?;
        self.other_builds = self.project.other_builds().map(Arc::new);
        self.engine = engine;
        self.model_generation += 1;
        self.start_from(self.start.clone())?;
        self.restore(&unsaved);
        Ok(())
    }

    /// Whether saving would change the file.
    pub fn is_unsaved(&self) -> bool {
        let is_untouched =
            self.earlier.is_empty() && (self.engine.packages().is_some() || self.done.is_empty());
        let is_blank =
            self.on_disk.is_none() && self.engine.file_kind() == FileKind::Inputs && is_untouched;
        !is_blank
            && !self
                .on_disk
                .as_ref()
                .is_some_and(|bytes| self.engine.is_saved_as(bytes))
    }

    /// What the saved edits still need: a step of the build; or, where the build makes the saved
    /// file anew from another, the lines to put in that one.
    pub fn note_after_saving(&self) -> Option<Diagnostic> {
        if let Some(step) = self.project.step_after_saving() {
            return (!self.saved_edits.is_empty()).then(|| Diagnostic::new(Severity::Note, step));
        }
        let file = self.project.settings_file()?;
        let lines = self.engine.render(Format::Fragment(&self.saved_edits));
        let message = format!("a clean build forgets this; to keep it, add to {file}:");
        let note = Diagnostic::new(Severity::Note, message);
        (!lines.is_empty()).then(|| lines.lines().fold(note, Diagnostic::note))
    }

    pub fn is_open_file(&self, path: &Path) -> bool {
        std::path::absolute(path).is_ok_and(|path| path == self.project.config_path)
    }

    pub fn obstacles(&self) -> Vec<Obstacle> {
        let now = snapshot(&self.project.config_path);
        let changed = (now.is_some() && now != self.on_disk).then_some(Obstacle::ChangedOnDisk);
        self.mismatches
            .iter()
            .cloned()
            .map(Obstacle::Mismatch)
            .chain(changed)
            .collect()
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
                Obstacle::Mismatch(_) => {}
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
        if let Some(refusal) = refusal_without_shell(self.skipped_command.as_deref()) {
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
        let text = self.engine.render(match format {
            SaveFormat::Full => Format::Full,
            SaveFormat::Minimal => Format::Minimal,
            SaveFormat::Fragment => Format::Fragment(&own),
        });
        let saved = save_unless_changed(path, &text, agreed_to)?;
        let is_open_file = self.is_open_file(path);
        if format == SaveFormat::Full && !is_open_file {
            self.move_to(path);
        }
        if format == SaveFormat::Full || is_open_file {
            self.on_disk = Some(encode(&text).into_owned());
        }
        if format == SaveFormat::Full {
            self.saved_edits.retain(|option| !own.contains(option));
            self.saved_edits.extend(own);
            self.baseline = self.engine.fork();
            self.contents = self.baseline.load_file(&self.project.config_name, &text);
            self.start = Some(Start {
                name: self.project.config_name.clone(),
                text,
                is_fallback: false,
            });
            self.earlier.clear();
            self.later.clear();
            self.mismatches.clear();
        }
        self.generation += 1;
        Ok(saved)
    }
}

/// Saves under the file's lock, and keeps a backup. `expected` is what the caller last saw of the
/// file: its consent does not cover what the lock's last holder has saved since.
pub(super) fn save_unless_changed(
    path: &Path,
    text: &str,
    expected: Option<Vec<u8>>,
) -> Result<Saved> {
    let _lock = Lock::acquire(path, INTERACTIVE_PATIENCE, || {})?;
    if regular_file_bytes(path) != expected {
        return Err(changed_meanwhile(&path.display().to_string()));
    }
    source::save(path, text, Backup::Keep)
}

/// What a file holds, to tell later whether somebody else has saved it. Take it before the file is
/// loaded: taken after, it could hold a save that the loading missed, and that would be lost.
fn snapshot(path: &Path) -> Option<Vec<u8>> {
    if !path.is_file() {
        return None;
    }
    read_unpacked(path).ok()
}

/// `None` also for a pipe or a device, which reading would block on or drain.
pub(super) fn regular_file_bytes(path: &Path) -> Option<Vec<u8>> {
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
