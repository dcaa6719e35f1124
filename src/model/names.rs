//! Finding an option from a name that may be misspelled.

use std::fmt;

use strsim::{damerau_levenshtein, normalized_damerau_levenshtein};

use super::{Engine, Goal, Kind, OptionId, Value};
use crate::source::{Diagnostic, Result, command_line};

const MAX_SUGGESTIONS: usize = 4;
/// Below this, two names have too little in common for one to be meant by the other.
const MIN_LIKENESS: f64 = 0.6;

/// A goal as the user types it. Unlike a `Goal`, it means the same in every model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct NamedGoal {
    pub name: String,
    pub value: Option<String>,
}

impl NamedGoal {
    /// Splits at the first `=` that is not inside a name's quotes, as in `Label("a=b")=y`.
    pub fn parse(word: &str) -> NamedGoal {
        let mut is_quoted = false;
        let mut is_escaped = false;
        let mut end = word.len();
        for (index, character) in word.char_indices() {
            if character == '=' && !is_quoted {
                end = index;
                break;
            }
            is_quoted ^= character == '"' && !is_escaped;
            is_escaped = character == '\\' && !is_escaped;
        }
        NamedGoal {
            name: word[..end].trim().into(),
            value: word.get(end + 1..).map(String::from),
        }
    }

    pub fn of(engine: &dyn Engine, goal: &Goal) -> NamedGoal {
        NamedGoal {
            name: engine.name(goal.option).into(),
            value: Some(engine.spell(goal.option, &goal.value)),
        }
    }
}

impl fmt::Display for NamedGoal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.value {
            Some(value) => write!(out, "{}={value}", self.name),
            None => out.write_str(&self.name),
        }
    }
}

/// The option with this name, as typed or in capitals.
pub fn find_typed(engine: &dyn Engine, name: &str) -> Option<OptionId> {
    engine
        .find(name)
        .or_else(|| engine.find(&name.to_uppercase()))
}

/// The option of that name, in any case, or an error that lists the likely ones.
pub fn resolve(engine: &dyn Engine, name: &str) -> Result<OptionId> {
    if let Some(option) = find_typed(engine, name) {
        return Ok(option);
    }
    let capitals = name.to_uppercase();
    if let Some(hint) = engine.hint_for_unknown(&capitals) {
        return Err(Diagnostic::error(format!("there is no option {name} here")).note(hint));
    }
    let typed = engine.bare_name(&capitals);
    let names = engine.options().iter().map(|option| engine.name(*option));
    // Names that merely look alike are often unrelated, as ASHMEM and SHMEM are.
    let mut likely: Vec<&str> = names.clone().filter(|it| extends(it, typed)).collect();
    if likely.is_empty() {
        likely.extend(names.filter(|it| is_misspelling(typed, &it.to_uppercase())));
    }
    let error = Diagnostic::error(format!("there is no option {name}"));
    Err(suggesting(error, typed, likely.into_iter()))
}

/// Whether the name starts with what was typed, or has all of its words.
fn extends(name: &str, typed: &str) -> bool {
    let name = name.to_uppercase();
    let has_word = |word| name.split(['_', '.']).any(|own| own == word);
    name.starts_with(typed) || typed.split('_').all(has_word)
}

/// Both must be in the same case.
pub fn is_misspelling(typed: &str, name: &str) -> bool {
    is_slip_of(typed, name, if typed.len() < 10 { 1 } else { 2 })
}

/// Whether so many keys too many, too few, wrong or swapped turn `name` into `typed`. People seldom
/// get the first letter wrong.
pub fn is_slip_of(typed: &str, name: &str, slips: usize) -> bool {
    typed.bytes().next() == name.bytes().next()
        && typed.len().abs_diff(name.len()) <= slips
        && damerau_levenshtein(typed, name) <= slips
}

/// From a name and a value as the user typed them.
pub fn goal_from(engine: &dyn Engine, name: &str, text: &str) -> Result<Goal> {
    let option = resolve(engine, name)?;
    let name = engine.name(option);
    match engine.parse_value(option, text) {
        Ok(value) => Ok(Goal::new(option, value)),
        Err(_) if text == "m" && engine.kind(option) == Kind::Bool => {
            let error =
                Diagnostic::error(format!("{name} is a bool here, so it cannot be a module"));
            Err(error.note(if *engine.value(option) == Value::Y {
                "it is built in already".into()
            } else {
                format!(
                    "to build it in: {}",
                    command_line("set --fix", &[format!("{name}=y")])
                )
            }))
        }
        Err(fault) => Err(Diagnostic::error(format!("{name}: {fault}"))),
    }
}

/// "there is no `what` `name`", with the near misses among the known names.
pub fn unknown_name<'a>(
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let error = Diagnostic::error(format!("there is no {what} {name}"));
    suggesting(error, name, known)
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
    let typed = name.to_uppercase();
    let mut near = Vec::new();
    for candidate in known {
        let capitals = candidate.to_uppercase();
        let mut likeness = normalized_damerau_levenshtein(&typed, &capitals);
        if capitals.contains(&typed) {
            // However long it is, it qualifies; and among such names, the shorter come first.
            likeness = likeness.max(MIN_LIKENESS) + likeness / 100.0;
        }
        if likeness >= MIN_LIKENESS {
            near.push((likeness, candidate));
        }
    }
    near.sort_by(|a, b| b.0.total_cmp(&a.0));
    near.dedup();
    near.truncate(MAX_SUGGESTIONS);
    near.into_iter().map(|(_, name)| name).collect()
}
