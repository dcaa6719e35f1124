//! Saving, opening, quitting, and the journal that covers every other way of ending.

use std::path::Path;

use super::app::{App, Request};
use super::dialogs::{Dialog, LineEditor, Purpose, Target};
use super::keymap::Action;
use super::pages::Topic;
use crate::model::counted;
use crate::source::{Diagnostic, Saved, Severity, printable};
use crate::workspace::{Journal, LoadChange, Obstacle, SaveFormat, Unsaved};

fn lines_of(diagnostic: &Diagnostic) -> Vec<String> {
    [diagnostic.message().to_owned()]
        .into_iter()
        .chain(diagnostic.notes().iter().cloned())
        .collect()
}

impl App {
    /// Says what there is to know about a file that has just been opened.
    pub fn greet_file(&mut self) {
        self.take_new_model();
        self.open_picker(true);
        self.move_journal();
        self.dialogs.extend(
            self.journal
                .as_mut()
                .and_then(Journal::recover)
                .map(Dialog::Recover),
        );
        let ruinous: Vec<String> = self
            .workspace
            .mismatches
            .iter()
            .filter(|mismatch| mismatch.is_ruinous)
            .flat_map(|mismatch| lines_of(&mismatch.warning))
            .collect();
        self.dialogs
            .extend((!ruinous.is_empty()).then_some(Dialog::Notice(ruinous)));
        self.refresh();
        let new = self
            .engine()
            .options()
            .iter()
            .filter(|option| self.workspace.is_new(**option))
            .count();
        let first_warning = self
            .summary
            .warnings
            .iter()
            .find(|warning| warning.severity() > Severity::Note);
        match (self.workspace.start_note(), first_warning) {
            _ if !self.views.is_empty() => self.tell(format!(
                "There is no {} yet. Type to narrow the list.",
                self.workspace.project.config_name
            )),
            (Some(note), _) => self.tell(note.message().replacen('t', "T", 1)),
            _ if new > 0 => {
                let is_overruled =
                    |change: &&LoadChange| matches!(change, LoadChange::Overruled(_));
                let lost = self
                    .workspace
                    .load_changes()
                    .iter()
                    .filter(is_overruled)
                    .count();
                let counts = [
                    (new, "new option", Action::New),
                    (
                        lost + self.workspace.refused().len(),
                        "lost value",
                        Action::Changes,
                    ),
                    (self.summary.warnings.len(), "warning", Action::Problems),
                ];
                let listed = |(count, noun, key): &(usize, &str, Action)| {
                    (*count > 0).then(|| format!("{} ({})", counted(*count, noun), self.key(*key)))
                };
                let counts: Vec<String> = counts.iter().filter_map(listed).collect();
                self.tell(format!("Since this file was saved: {}", counts.join(", ")))
            }
            (_, Some(warning)) => self.warn(format!(
                "{} ({} lists the warnings)",
                warning.message(),
                self.key(Action::Problems)
            )),
            _ => {}
        }
    }

    fn move_journal(&mut self) {
        self.journal.iter_mut().for_each(Journal::clear);
        self.journal = self
            .state_home
            .as_ref()
            .map(|home| Journal::new(home, &self.workspace.project.config_path));
    }

    pub fn keep_journal(&mut self) {
        if let Some(Err(error)) = self
            .journal
            .as_mut()
            .map(|journal| journal.record(self.workspace.unsaved()))
        {
            self.own_warnings.push(Diagnostic::warning(error.message()));
            self.journal = None;
        }
    }

    pub fn settle_recovery(&mut self, accepted: Option<&Unsaved>) {
        if let Some(unsaved) = accepted {
            match self.workspace.restore(unsaved) {
                misfits if misfits.is_empty() => self.tell(format!(
                    "Restored. {} shows the changes.",
                    self.key(Action::Changes)
                )),
                misfits => self.warn(format!(
                    "Restored, but for these, which the model no longer has: {}",
                    misfits.join(" ")
                )),
            }
            self.take_new_model();
            self.open_picker(true);
            self.keep_journal();
        }
        self.journal.iter_mut().for_each(Journal::forget_recovered);
    }

    pub fn quit(&mut self) -> Option<Request> {
        if !self.summary.is_unsaved {
            return Some(self.leave());
        }
        self.dialogs.push(Dialog::Quit);
        None
    }

    pub fn leave(&mut self) -> Request {
        self.journal.iter_mut().for_each(Journal::clear);
        let file = printable(&self.workspace.project.config_name);
        Request::Quit(match (self.workspace.is_unsaved(), self.has_saved) {
            (true, true) => format!("Your last changes were not saved to {file}\n"),
            (true, false) => format!("{file} was not saved\n"),
            (false, true) => format!("Saved {file}\n"),
            (false, false) => String::new(),
        })
    }

    pub fn save(&mut self, then_quit: bool) -> Option<Request> {
        self.save_to(Target {
            path: self.workspace.project.config_path.clone(),
            format: SaveFormat::Full,
            then_quit,
        })
    }

    pub fn save_to(&mut self, target: Target) -> Option<Request> {
        let is_open_file = self.workspace.is_open_file(&target.path);
        let mut warnings = Vec::new();
        for obstacle in self
            .workspace
            .obstacles()
            .into_iter()
            .filter(|_| is_open_file)
        {
            match obstacle {
                Obstacle::ChangedOnDisk => warnings.push(format!(
                    "{} has changed on disk since it was read.",
                    self.workspace.project.config_name
                )),
                Obstacle::Mismatch(mismatch) if mismatch.is_ruinous => {
                    warnings.extend(lines_of(&mismatch.warning))
                }
                Obstacle::Mismatch(_) => {}
            }
        }
        if target.path.exists() && !(is_open_file && target.format == SaveFormat::Full) {
            warnings.push(format!(
                "{} exists, and would be replaced.",
                target.path.display()
            ));
        }
        if warnings.is_empty() {
            return self.write(target);
        }
        self.dialogs.push(Dialog::Save { warnings, target });
        None
    }

    /// If it fails, the screen stays open and asks for another path.
    pub fn write(
        &mut self,
        Target {
            path,
            format,
            then_quit,
        }: Target,
    ) -> Option<Request> {
        let was_open_file = self.workspace.is_open_file(&path);
        let name = if was_open_file {
            self.workspace.project.config_name.clone()
        } else {
            path.display().to_string()
        };
        match self.workspace.save_as(&path, format) {
            Ok(Saved::Written) => self.tell(format!("Saved {name}")),
            Ok(Saved::Unchanged) => self.tell(format!("{name} is up to date.")),
            Err(error) => {
                self.ask_for_file_to_save(format, then_quit, Some(lines_of(&error).join("; ")));
                return None;
            }
        }
        self.has_saved |= format == SaveFormat::Full;
        if format == SaveFormat::Full && !was_open_file {
            self.move_journal();
        }
        then_quit.then(|| self.leave())
    }

    pub fn ask_for_file_to_save(
        &mut self,
        format: SaveFormat,
        then_quit: bool,
        fault: Option<String>,
    ) {
        let open = Path::new(&self.workspace.project.config_name);
        let suggestion = match format {
            SaveFormat::Full => open.to_owned(),
            SaveFormat::Minimal => open.with_file_name(self.workspace.project.export_names()[0]),
            SaveFormat::Fragment => open.with_file_name(self.workspace.project.export_names()[1]),
        };
        self.dialogs.push(Dialog::Text(
            Purpose::SaveAs { format, then_quit },
            LineEditor::with(&suggestion.to_string_lossy()),
            fault,
        ));
    }

    pub fn ask_for_file_to_open(&mut self) {
        self.dialogs.push(Dialog::Text(
            Purpose::Open,
            LineEditor::with(&self.workspace.project.config_name),
            None,
        ));
    }

    pub fn open_file(&mut self, path: &Path) {
        match self.workspace.open_file(path) {
            Ok(()) => {
                (self.views, self.last_changes, self.has_saved) = Default::default();
                self.tell(format!("Opened {}", path.display()));
                self.greet_file();
            }
            Err(error) => self.dialogs.push(Dialog::Text(
                Purpose::Open,
                LineEditor::with(&path.to_string_lossy()),
                Some(error.message().into()),
            )),
        }
    }

    pub fn generate(&mut self) {
        let has_parts = self.engine().packages().is_some();
        match self.summary.conflicts.len() {
            count @ 1.. if has_parts => {
                self.warn(format!(
                    "Settle {} first; then the build tree can be written.",
                    counted(count, "conflict")
                ));
                return self.show(Topic::Problems);
            }
            // The tree must never be of another configuration than the file.
            _ if has_parts
                && self.workspace.is_unsaved()
                && (self.save(false).is_some() || self.workspace.is_unsaved()) =>
            {
                return;
            }
            _ => {}
        }
        match self.workspace.generate() {
            Ok((changed, all)) => self.tell(format!(
                "Saved, and wrote the build tree: {changed} of {all} files changed. Now run make."
            )),
            Err(error) => self.warn(error.to_string().lines().next().unwrap_or_default()),
        }
    }
}
