//! Options and values from the words of a command line, such as `NET` or `WIFI=m`.

use super::output::report;
use super::progress::Progress;
use crate::model::{Goal, OptionId, Value, goal_from, resolve};
use crate::solver::Aim;
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use crate::workspace::code::{Target, doubts};

/// Splits at the first `=` that is not inside a name's quotes, as in `Label("a=b")=y`.
pub fn split(word: &str) -> (&str, Option<&str>) {
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (index, character) in word.char_indices() {
        match character {
            '=' if !is_quoted => return (word[..index].trim(), Some(&word[index + 1..])),
            '"' if !is_escaped => is_quoted = !is_quoted,
            _ => {}
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    (word.trim(), None)
}

/// `NAME`, or `NAME=VALUE`. In a model that takes new facts, the name may be one.
pub fn subject(workspace: &mut Workspace, word: &str) -> Result<(OptionId, Option<Value>)> {
    let (name, text) = split(word);
    workspace.admit(name)?;
    match text {
        Some(text) => {
            let goal = goal_from(workspace.engine(), name, text)?;
            Ok((goal.option, Some(goal.value)))
        }
        None => Ok((resolve(workspace.engine(), name)?, None)),
    }
}

pub fn subjects(
    workspace: &mut Workspace,
    words: &[String],
) -> Result<Vec<(OptionId, Option<Value>)>> {
    words.iter().map(|word| subject(workspace, word)).collect()
}

/// `NAME=VALUE` words, and words for code, such as `module:wireguard`.
pub fn aim(workspace: &mut Workspace, words: &[String]) -> Result<Aim> {
    let (mut targets, mut assignments) = (Vec::new(), Vec::new());
    for word in words {
        match Target::with_level(word)? {
            Some(target) => targets.push(target),
            None => assignments.push(word.clone()),
        }
    }
    let goals = goals(workspace, &assignments)?;
    let aim = workspace.aim(goals, &targets, &mut Progress::of_devices())?;
    report(&doubts(&aim));
    Ok(aim)
}

/// `NAME=VALUE` words, each option once.
fn goals(workspace: &mut Workspace, words: &[String]) -> Result<Vec<Goal>> {
    let mut goals: Vec<Goal> = Vec::new();
    for word in words {
        let (option, Some(value)) = subject(workspace, word)? else {
            return Err(Diagnostic::error(format!(
                "{word} needs a value, as in {word}=y"
            )));
        };
        match goals.iter().find(|earlier| earlier.option == option) {
            None => goals.push(Goal::new(option, value)),
            Some(earlier) if earlier.value == value => {}
            Some(_) => {
                let name = workspace.engine().name(option);
                return Err(Diagnostic::error(format!("{name} is given two values")));
            }
        }
    }
    Ok(goals)
}

/// The words of `--keep`. A bare name stands for the option's present value.
pub fn keeps(workspace: &mut Workspace, words: &[String]) -> Result<Vec<Goal>> {
    let mut keeps = Vec::new();
    for (option, value) in subjects(workspace, words)? {
        let present = || workspace.engine().value(option).clone();
        keeps.push(Goal::new(option, value.unwrap_or_else(present)));
    }
    Ok(keeps)
}
