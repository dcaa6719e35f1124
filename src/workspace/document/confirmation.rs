//! A model may open on remembered answers of its probes. This waits for the real ones, and moves
//! the edits to a corrected model if one differs.

use std::sync::Arc;
use std::sync::mpsc::Receiver;

use super::Workspace;
use crate::model::Goal;
use crate::project::{Confirm, Confirmed};
use crate::source::{Diagnostic, Result};
use crate::workspace::{Waker, run_in_background};

/// Whether the probes that the model rests on have been run again.
pub(super) enum Confirmation {
    Waiting(Confirm),
    Running(Receiver<(Confirm, Result<Confirmed>)>),
    /// With the means to try again, if that could help.
    Failed(Diagnostic, Option<Confirm>),
    Done,
}

/// What came of checking the toolchain.
pub enum ToolchainNews {
    Unchanged,
    /// The model was read again. This has a line for each edit that held before, and does not now.
    Changed(Vec<String>),
    Failed(Diagnostic),
}

impl Workspace {
    /// Starts the check of the toolchain, or starts it again if it has failed.
    pub fn confirm_in_background(&mut self, waker: &Waker) {
        if self.confirmation_failure().is_some() {
            // The warning about the failure goes.
            self.generation += 1;
        }
        self.loading.confirmation =
            match std::mem::replace(&mut self.loading.confirmation, Confirmation::Done) {
                Confirmation::Waiting(mut confirm) | Confirmation::Failed(_, Some(mut confirm)) => {
                    Confirmation::Running(run_in_background(waker, || {
                        let outcome = confirm(&mut |_, _| {});
                        (confirm, outcome)
                    }))
                }
                other => other,
            };
    }

    pub fn is_confirming(&self) -> bool {
        matches!(self.loading.confirmation, Confirmation::Running(_))
    }

    /// Why nothing can be saved, if the last check of the toolchain has failed.
    pub fn confirmation_failure(&self) -> Option<&Diagnostic> {
        match &self.loading.confirmation {
            Confirmation::Failed(error, _) => Some(error),
            _ => None,
        }
    }

    /// Takes in the background confirmation, if that has ended.
    pub fn poll_confirmation(&mut self) -> Option<ToolchainNews> {
        let Confirmation::Running(receiver) = &self.loading.confirmation else {
            return None;
        };
        let (confirm, outcome) = receiver.try_recv().ok()?;
        Some(self.conclude(Some(confirm), outcome))
    }

    /// Waits for the probes. If one answers differently now, the edits move to the new model, and
    /// it is an error if one of them is lost on the way.
    pub fn confirm(&mut self, progress: &mut dyn FnMut(usize, usize)) -> Result<()> {
        let news = match std::mem::replace(&mut self.loading.confirmation, Confirmation::Done) {
            Confirmation::Waiting(mut confirm) | Confirmation::Failed(_, Some(mut confirm)) => {
                let outcome = confirm(progress);
                self.conclude(Some(confirm), outcome)
            }
            Confirmation::Running(receiver) => match receiver.recv() {
                Ok((confirm, outcome)) => self.conclude(Some(confirm), outcome),
                Err(_) => {
                    let message = "checking the toolchain ended without a result";
                    self.fail(Diagnostic::error(message), None)
                }
            },
            Confirmation::Failed(error, None) => self.fail(error, None),
            Confirmation::Done => ToolchainNews::Unchanged,
        };
        match news {
            ToolchainNews::Failed(error) => Err(error),
            ToolchainNews::Changed(lost) if !lost.is_empty() => {
                let error =
                    Diagnostic::error("the toolchain has changed, and edits are lost to it");
                Err(lost.into_iter().fold(error, Diagnostic::note))
            }
            _ => Ok(()),
        }
    }

    fn conclude(&mut self, confirm: Option<Confirm>, outcome: Result<Confirmed>) -> ToolchainNews {
        self.loading.confirmation = Confirmation::Done;
        match outcome {
            // A corrected model is handed out only once, so a second try would save the wrong one.
            Ok(confirmed) => {
                (self.take_in(confirmed)).unwrap_or_else(|error| self.fail(error, None))
            }
            Err(error) => self.fail(error, confirm),
        }
    }

    fn fail(&mut self, error: Diagnostic, confirm: Option<Confirm>) -> ToolchainNews {
        self.loading.confirmation = Confirmation::Failed(error.clone(), confirm);
        self.generation += 1;
        ToolchainNews::Failed(error)
    }

    fn take_in(&mut self, confirmed: Confirmed) -> Result<ToolchainNews> {
        let Some((remarks, engine)) = confirmed.corrected else {
            if !confirmed.warnings.is_empty() {
                self.generation += 1;
            }
            self.loading.warnings.extend(confirmed.warnings);
            return Ok(ToolchainNews::Unchanged);
        };
        self.loading.warnings = [remarks, confirmed.warnings].concat();
        let unsaved = self.unsaved();
        let mut holding = Vec::new();
        for edit in self.pending_edits() {
            let goal = edit.value.map(|value| Goal::new(edit.option, value));
            holding.extend(goal.filter(|goal| self.engine.holds(goal)));
        }
        let holding = self.spell_goals(&holding);
        self.set_needs(None)?;
        self.other_builds = self.project.other_builds().map(Arc::new);
        self.engine = engine;
        self.model_generation += 1;
        self.start_from(self.file.start.clone())?;
        self.restore(&unsaved);
        Ok(ToolchainNews::Changed(self.unmet_words(&holding)))
    }
}
