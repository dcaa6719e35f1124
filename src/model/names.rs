//! Finding an option from a name that may be misspelled.

use super::{Engine, OptionId};
use crate::source::{Diagnostic, Result};

const MOST_SUGGESTIONS: usize = 4;

/// Whether one key too many, too few, wrong or swapped turns `meant` into `typed`.
pub fn is_slip_of(typed: &str, meant: &str) -> bool {
    let (typed, meant) = (typed.as_bytes(), meant.as_bytes());
    if typed.len().abs_diff(meant.len()) > 1 {
        return false;
    }
    let start = typed.iter().zip(meant).take_while(|(a, b)| a == b).count();
    let (typed, meant) = (&typed[start..], &meant[start..]);
    let end = typed.iter().rev().zip(meant.iter().rev()).take_while(|(a, b)| a == b).count();
    match (&typed[..typed.len() - end], &meant[..meant.len() - end]) {
        ([a, b], [c, d]) => a == d && b == c,
        (typed, meant) => typed.len() <= 1 && meant.len() <= 1,
    }
}

/// The option of that name, in any case, or an error that lists the near misses.
pub fn resolve(engine: &dyn Engine, name: &str) -> Result<OptionId> {
    let capitals = name.to_uppercase();
    if let Some(option) = engine.find(name).or_else(|| engine.find(&capitals)) {
        return Ok(option);
    }
    let bare = engine.bare_name(&capitals);
    let likeness = |option: &OptionId| {
        let candidate = engine.name(*option).to_uppercase();
        let spelling = strsim::normalized_damerau_levenshtein(bare, &candidate);
        (if candidate.contains(bare) { spelling.max(0.6) + spelling / 100.0 } else { spelling }, *option)
    };
    let mut near: Vec<(f64, OptionId)> =
        engine.options().iter().map(likeness).filter(|(score, _)| *score >= 0.6).collect();
    near.sort_by(|a, b| b.0.total_cmp(&a.0));
    let names: Vec<&str> = near.iter().take(MOST_SUGGESTIONS).map(|(_, option)| engine.name(*option)).collect();
    let error = Diagnostic::error(format!("there is no option {name}"));
    Err(if names.is_empty() { error } else { error.note(format!("did you mean {}?", names.join(", "))) })
}
