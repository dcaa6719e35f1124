//! A cap on warnings, so that a file of junk lines costs little more memory than its text.

use super::{Diagnostic, Severity};

pub const MAX_WARNINGS: usize = 200;

/// Adds the warning while there is room. The first one that is left out becomes a note.
pub fn push_warning(warnings: &mut Vec<Diagnostic>, warning: Diagnostic) {
    if warnings.len() < MAX_WARNINGS {
        warnings.push(warning);
    } else if warnings.len() == MAX_WARNINGS {
        let message = format!("only the first {MAX_WARNINGS} warnings are shown");
        warnings.push(Diagnostic::new(Severity::Note, message));
    }
}
