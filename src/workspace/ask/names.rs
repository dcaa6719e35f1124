//! What the words of a request stand for: options, old names of options, or code.

use crate::model::{Engine, Goal, NamedGoal, OptionId, Retired, Tri, goal_from, resolve};
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use crate::workspace::document::retired;
use crate::workspace::kernel::Target;
use crate::workspace::kernel::architectures::{foreign_names, has_architectures};

#[derive(Default)]
pub(super) struct Resolved {
    /// Each option once.
    pub goals: Vec<Goal>,
    pub targets: Vec<(Target, Option<Tri>)>,
    pub renamed: Vec<Retired>,
}

/// The first goal whose name only other architectures define. A name that none has is an error.
pub(super) fn foreign_goal(
    workspace: &Workspace,
    goals: &[NamedGoal],
) -> Result<Option<NamedGoal>> {
    let engine = workspace.engine();
    for NamedGoal { name, value } in goals {
        if Target::parse(name).is_some() {
            continue;
        }
        let Err(unknown) = resolve(engine, name) else {
            continue;
        };
        let mut renames = workspace.project.known_renames().iter();
        if let Some(rename) = renames.find(|it| it.old == engine.bare_name(&name.to_uppercase()))
            && engine.find(&rename.new).is_some()
        {
            let error = Diagnostic::error(format!("there is no option {name}"));
            return Err(error.note(format!("it is now called {}", rename.new)));
        }
        if !has_architectures(workspace) || retired(engine, name, None)?.is_some() {
            continue;
        }
        let Some(name) = foreign_names(workspace, &[name]).remove(0) else {
            return Err(unknown.note("no other architecture of this tree has it either"));
        };
        if value.as_deref() == Some("n") {
            return Err(unknown.note("only other architectures have it, so here it is off"));
        }
        let value = value.clone();
        return Ok(Some(NamedGoal { name, value }));
    }
    Ok(None)
}

pub(super) fn resolve_goals(workspace: &mut Workspace, words: &[NamedGoal]) -> Result<Resolved> {
    let mut resolved = Resolved::default();
    for word in words {
        if let Some(target) = Target::with_level(&word.to_string())? {
            resolved.targets.push(target);
            continue;
        }
        workspace.admit(&word.name)?;
        let engine = workspace.engine();
        let Some(value) = &word.value else {
            resolve(engine, &word.name)?;
            let message = format!("{word} needs a value, as in {word}=y");
            return Err(Diagnostic::error(message));
        };
        let old = retired(engine, &word.name, Some(value))?.filter(|it| !it.goals.is_empty());
        let goals = match &old {
            Some(old) => old.goals.clone(),
            None => vec![goal_from(engine, &word.name, value)?],
        };
        resolved.renamed.extend(old);
        for goal in goals {
            match resolved.goals.iter().find(|it| it.option == goal.option) {
                None => resolved.goals.push(goal),
                Some(earlier) if *earlier == goal => {}
                Some(_) => {
                    let name = engine.name(goal.option);
                    return Err(Diagnostic::error(format!("{name} is given two values")));
                }
            }
        }
    }
    Ok(resolved)
}

/// The option that a word is about, with its value if it has one. In a model that takes new facts,
/// the name may be one.
pub(super) fn subject(
    workspace: &mut Workspace,
    word: &NamedGoal,
) -> Result<(OptionId, Option<Goal>)> {
    workspace.admit(&word.name)?;
    match &word.value {
        Some(text) => {
            let goal = goal_from(workspace.engine(), &word.name, text)?;
            Ok((goal.option, Some(goal)))
        }
        None => Ok((resolve(workspace.engine(), &word.name)?, None)),
    }
}

/// A name without a value stands for the one that it has in `before`, which may lack some packages.
pub fn kept_values(
    workspace: &mut Workspace,
    before: &dyn Engine,
    words: &[NamedGoal],
) -> Result<Vec<Goal>> {
    let mut keeps = Vec::new();
    for word in words {
        let (option, goal) = subject(workspace, word)?;
        let engine = workspace.engine();
        keeps.push(match (goal, before.find(engine.name(option))) {
            (Some(goal), _) => goal,
            (None, Some(same)) => Goal::new(option, before.value(same).clone()),
            (None, None) => engine.present(option),
        });
    }
    Ok(keeps)
}
