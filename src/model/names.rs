//! Finding an option from a name that may be misspelled.

use super::{Engine, Goal, OptionId};
use crate::source::{Diagnostic, Result};

const MAX_SUGGESTIONS: usize = 4;

/// Whether one key too many, too few, wrong or swapped turns `meant` into `typed`.
pub fn is_slip_of(typed: &str, meant: &str) -> bool {
    let (typed, meant) = (typed.as_bytes(), meant.as_bytes());
    if typed.len().abs_diff(meant.len()) > 1 {
        return false;
    }
    let start = typed.iter().zip(meant).take_while(|(a, b)| a == b).count();
    let (typed, meant) = (&typed[start..], &meant[start..]);
    let end = typed
        .iter()
        .rev()
        .zip(meant.iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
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
    Err(match engine.hint_for_unknown(&capitals) {
        Some(hint) => Diagnostic::error(format!("there is no option {name} here")).note(hint),
        None => {
            let error = Diagnostic::error(format!("there is no option {name}"));
            suggesting(
                error,
                engine.bare_name(&capitals),
                engine.options().iter().map(|option| engine.name(*option)),
            )
        }
    })
}

/// From a name and a value as the user typed them.
pub fn goal_from(engine: &dyn Engine, name: &str, text: &str) -> Result<Goal> {
    let option = resolve(engine, name)?;
    let value = engine
        .parse_value(option, text)
        .map_err(|fault| Diagnostic::error(format!("{}: {fault}", engine.name(option))))?;
    Ok(Goal::new(option, value))
}

/// "there is no `what` `name`", with the near misses among the known names.
pub fn unknown_name<'a>(
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    suggesting(
        Diagnostic::error(format!("there is no {what} {name}")),
        name,
        known,
    )
}

fn suggesting<'a>(
    error: Diagnostic,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let names = near_misses(name, known);
    if names.is_empty() {
        error
    } else {
        error.note(format!("did you mean {}?", names.join(", ")))
    }
}

/// The few known names that are most like it, the likeliest first.
pub fn near_misses<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let capitals = &name.to_uppercase();
    let likeness = |name: &'a str| {
        let candidate = name.to_uppercase();
        let spelling = strsim::normalized_damerau_levenshtein(capitals, &candidate);
        (
            if candidate.contains(capitals) {
                spelling.max(0.6) + spelling / 100.0
            } else {
                spelling
            },
            name,
        )
    };
    let mut near: Vec<(f64, &str)> = known
        .map(likeness)
        .filter(|(score, _)| *score >= 0.6)
        .collect();
    near.sort_by(|a, b| b.0.total_cmp(&a.0));
    near.dedup();
    near.iter()
        .take(MAX_SUGGESTIONS)
        .map(|(_, name)| *name)
        .collect()
}
