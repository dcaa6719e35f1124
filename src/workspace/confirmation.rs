//! A model may open on remembered answers of its probes. This waits for the real ones, and moves
//! the edits to a corrected model if one differs.

use std::sync::Arc;
use std::sync::mpsc::Receiver;

use super::{Waker, Workspace, run_in_background};
use crate::project::{Confirm, Confirmed};
use crate::source::{Diagnostic, Result};

/// Whether the probes that the model rests on have been run again.
pub(super) enum Confirmation {
    Waiting(Confirm),
    Running(Receiver<Result<Confirmed>>),
    Failed(Diagnostic),
    Done,
}

impl Workspace {
    pub fn confirm_in_background(&mut self, waker: Waker) {
        self.confirmation = match std::mem::replace(&mut self.confirmation, Confirmation::Done) {
            Confirmation::Waiting(confirm) => {
                Confirmation::Running(run_in_background(&waker, || confirm(&mut |_, _| {})))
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
}
