//! Recognises a file that is no configuration of this model: another project's, or one whose
//! names have another prefix. Saving over it would lose all of it.

use crate::kconfig::{evident_prefix, settings};
use crate::model::Schema;
use crate::project::mismatch::Mismatch;
use crate::source::Diagnostic;

/// A shorter file may well hold nothing but options that have been removed.
const MIN_SETTINGS: usize = 10;
/// A file is foreign if less than one setting in this many is understood.
const SETTINGS_PER_UNDERSTOOD: usize = 10;

/// `understood` is the number of the file's lines that gave an option a value.
pub fn mismatch(
    file: &str,
    text: &str,
    understood: usize,
    schema: &dyn Schema,
) -> Option<Mismatch> {
    let count = settings(text).count();
    if understood * SETTINGS_PER_UNDERSTOOD >= count {
        return None;
    }
    // A line that is only malformed has the model's own prefix, or none, and both are found.
    let prefix = evident_prefix(text, "", |name| schema.find(name).is_some());
    let advice = match prefix.filter(|prefix| !prefix.is_empty()) {
        Some(prefix) => format!("its names begin with {prefix}; add CONFIG_={prefix} to read them"),
        None if count < MIN_SETTINGS => return None,
        None => {
            "if it is another project's file, move it away, or name another with --config".into()
        }
    };
    let message = format!("this model understands {understood} of the {count} settings in {file}");
    Some(Mismatch {
        warning: Diagnostic::warning(message).note(advice),
        is_ruinous: true,
    })
}
