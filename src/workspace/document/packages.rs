//! Changing the packages that a model is made of, and generating what a build needs.
//!
//! Other packages make another model, so such a change cannot be an edit. It is undone and redone
//! by swapping in a snapshot of everything that holds ids.

use std::mem::swap;
use std::path::{Path, PathBuf};

use super::{History, Pins, Snapshot, Workspace};
use crate::model::{Edit, OptionId, map_in_parallel};
use crate::solver::{PackageChange, Packages};
use crate::source::{Diagnostic, Result, Severity, WriteGuard, update_for_build};

impl Workspace {
    fn packages(&self) -> Result<&dyn Packages> {
        let message = "this model has no parts to choose, and make does all its generating";
        let packages = self.engine.packages();
        packages.ok_or_else(|| Diagnostic::error(message))
    }

    /// Makes the changes as one step, and returns what there is to say about it.
    pub fn change_packages(&mut self, changes: Vec<PackageChange>) -> Result<Vec<Diagnostic>> {
        let (engine, news) = self.packages()?.with_changes(&changes)?;
        let moved = |option: &OptionId| engine.find(self.engine.name(*option));
        let mut pins = Pins::new();
        for (option, value) in &self.history.pins {
            if let Some(option) = moved(option).filter(|option| engine.value(*option) == value) {
                pins.insert(option, value.clone());
            }
        }
        let touched: Vec<OptionId> = self.history.touched.iter().filter_map(moved).collect();

        let mut warnings = news.clone();
        warnings.retain(|news| news.severity() > Severity::Note);
        let mut other = Snapshot {
            reversal: self.reversal_of(&changes)?,
            changes,
            warnings,
            engine,
            history: History {
                pins,
                touched,
                ..History::default()
            },
        };
        self.history.undone.clear();
        self.later.clear();
        self.swap_with(&mut other);
        self.file.package_changes.extend_from_slice(&other.changes);
        self.earlier.push(other);
        Ok(news)
    }

    fn reversal_of(&self, changes: &[PackageChange]) -> Result<Vec<PackageChange>> {
        let mut reversal = Vec::new();
        for change in changes.iter().rev() {
            reversal.extend(self.packages()?.reversal(change));
        }
        Ok(reversal)
    }

    /// Notes a change that is undone or redone. Its opposite may have been made since the last save.
    fn note_unsaved(&mut self, made: &[PackageChange], opposite: &[PackageChange]) {
        let unsaved = &mut self.file.package_changes;
        if unsaved.ends_with(opposite) {
            unsaved.truncate(unsaved.len() - opposite.len());
        } else {
            unsaved.extend_from_slice(made);
        }
    }

    /// Takes back the newest change of packages, if no step has come after it.
    pub fn undo_package_change(&mut self) -> Option<Vec<PackageChange>> {
        if !self.history.done.is_empty() {
            return None;
        }
        let mut snapshot = self.earlier.pop()?;
        self.swap_with(&mut snapshot);
        let changes = snapshot.changes.clone();
        self.note_unsaved(&snapshot.reversal, &changes);
        self.later.push(snapshot);
        Some(changes)
    }

    /// Makes the change of packages that was undone last, once the steps before it are redone.
    pub fn redo_package_change(&mut self) -> Option<Vec<PackageChange>> {
        if !self.history.undone.is_empty() {
            return None;
        }
        let mut snapshot = self.later.pop()?;
        self.swap_with(&mut snapshot);
        let changes = snapshot.changes.clone();
        self.note_unsaved(&changes, &snapshot.reversal);
        self.earlier.push(snapshot);
        Some(changes)
    }

    fn swap_with(&mut self, other: &mut Snapshot) {
        swap(&mut self.engine, &mut other.engine);
        swap(&mut self.history, &mut other.history);
        // The file may have been saved since the snapshot was taken.
        self.baseline = self.engine.fork();
        self.file.saved_edits.clear();
        match &self.file.start {
            Some(start) => {
                self.file.contents.requests =
                    self.baseline.load_file(&start.name, &start.text).requests
            }
            None => {
                let reset = |option: &OptionId| Edit {
                    option: *option,
                    value: None,
                };
                self.baseline
                    .apply(&Vec::from_iter(self.history.touched.iter().map(reset)));
            }
        }
        self.generation += 1;
        self.model_generation += 1;
    }

    /// Those since the last save, oldest first.
    pub fn package_changes(&self) -> Vec<PackageChange> {
        self.file.package_changes.clone()
    }

    /// Writes the build's files beside the configuration. Returns how many changed, and how many
    /// there are.
    pub fn generate(&self) -> Result<(usize, usize)> {
        let folder = self.project.config_path.parent().unwrap_or(Path::new("/"));
        let files = self.packages()?.products(folder)?;
        Ok((write_build_files(&files)?, files.len()))
    }
}

/// A file whose text is unchanged keeps its time, so that make leaves it be. Returns how many changed.
pub fn write_build_files(files: &[(PathBuf, String)]) -> Result<usize> {
    let _writing = WriteGuard::begin();
    let mut by_folder: Vec<_> = files
        .chunk_by(|a, b| a.0.parent() == b.0.parent())
        .collect();
    // The headers' folder has half of all files, and would otherwise be left to one core at the end.
    by_folder.sort_by_key(|files| std::cmp::Reverse(files.len()));
    let counts = map_in_parallel(&by_folder, &mut |_, _| {}, |files| update_for_build(files));
    counts.into_iter().sum()
}
