//! Signs that a saved file was not made for the model or the setting that is in force.

use crate::source::Diagnostic;

#[derive(Clone)]
pub struct Mismatch {
    pub warning: Diagnostic,
    /// The user did not ask for the difference, and saving would wreck the configuration.
    pub is_ruinous: bool,
}

impl Mismatch {
    /// `variable` chooses the architecture, and `is_meant` says that the user has set it.
    pub fn of_architecture(
        file: &str,
        variable: &str,
        then: &str,
        now: &str,
        is_meant: bool,
    ) -> Mismatch {
        let mut warning = Diagnostic::warning(format!(
            "{file} was made for the architecture {then}, but {now} is in force"
        ));
        if !is_meant {
            warning = warning.note(format!(
                "add {variable}={then} to keep it as it is, or {variable}={now} to convert it"
            ));
        }
        Mismatch {
            warning,
            is_ruinous: !is_meant,
        }
    }

    pub fn refusal(&self) -> Diagnostic {
        let error = Diagnostic::error(format!("nothing was saved: {}", self.warning.message()));
        self.warning.notes().iter().fold(error, Diagnostic::note)
    }
}
