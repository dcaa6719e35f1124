//! Recognises a file that is no configuration of this model: another project's, or one whose
//! names have another prefix. Saving over it would lose all of it.

use std::collections::BTreeMap;

use crate::model::Schema;
use crate::project::mismatch::Mismatch;
use crate::source::Diagnostic;

/// A shorter file may well hold nothing but options that have been removed.
const MIN_SETTINGS: usize = 10;
/// A file is foreign if less than one setting in this many is understood.
const SETTINGS_PER_UNDERSTOOD: usize = 10;
/// How many lines are searched for another prefix.
const MAX_SAMPLED: usize = 200;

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
    let advice = match other_prefix(text, schema) {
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

/// The lines that are neither blank nor mere comments, each from its name on.
fn settings(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(str::trim)
        .filter_map(|line| match line.strip_prefix('#') {
            Some(comment) => comment.trim_start().strip_suffix(" is not set"),
            None => (!line.is_empty()).then_some(line),
        })
}

/// The prefix without which most of the file's names would be options of the model.
fn other_prefix<'t>(text: &'t str, schema: &dyn Schema) -> Option<&'t str> {
    let mut votes: BTreeMap<&str, usize> = BTreeMap::new();
    let mut sampled = 0;
    for setting in settings(text).take(MAX_SAMPLED) {
        sampled += 1;
        let name = setting.split('=').next().unwrap_or_default();
        // A line that is only malformed has the model's own prefix, or none.
        if schema.find(name.trim()).is_some() {
            continue;
        }
        for (index, _) in name.match_indices('_').take(3) {
            let (prefix, rest) = name.split_at(index + 1);
            if schema.find(rest).is_some() {
                *votes.entry(prefix).or_default() += 1;
            }
        }
    }
    let (prefix, count) = votes.into_iter().max_by_key(|(_, count)| *count)?;
    // One name alone may be an option that has been renamed.
    (count > 1 && count * 2 > sampled).then_some(prefix)
}
