//! Signs that a saved file was not made for the model or the setting that is in force.

use crate::source::Diagnostic;

#[derive(Clone)]
pub struct Mismatch {
    pub warning: Diagnostic,
    /// The user did not ask for the difference, and saving would wreck the configuration.
    pub is_ruinous: bool,
}

impl Mismatch {
    pub fn refusal(&self) -> Diagnostic {
        let error = Diagnostic::error(format!("nothing was saved: {}", self.warning.message()));
        self.warning.notes().iter().fold(error, Diagnostic::note)
    }
}
