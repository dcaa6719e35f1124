//! The warning that a model has read variables which nothing set.

pub use crate::kconfig::UnsetVariable;
use crate::kconfig::VariableUsage;
use crate::model::{Engine, Kind, listed};
use crate::source::{Diagnostic, quoted};

/// Past this many variables, the others are only named.
const MAX_EXPLAINED: usize = 8;

/// What the unset variable does to this configuration, if anything.
pub fn effect(variable: &UnsetVariable, engine: &dyn Engine) -> Option<String> {
    match &variable.usage {
        VariableUsage::SkippedFile(file) if file.is_empty() => Some("a file is skipped".into()),
        VariableUsage::SkippedFile(file) => Some(format!("{file} is skipped")),
        VariableUsage::DefaultText { option, text } => {
            let id = engine.find(option)?;
            if engine.kind(id) != Kind::String {
                return Some(format!("{option} may be wrong"));
            }
            let is_in_force = engine.is_saved(id) && engine.value(id).as_str() == text;
            is_in_force.then(|| format!("{option} is {}", quoted(text)))
        }
        VariableUsage::Attribute { option } => Some(format!("{option} may be wrong")),
        VariableUsage::Elsewhere => Some("what rests on that line may be wrong".into()),
        VariableUsage::Harmless => None,
    }
}

/// Names each variable that changes a value or skips a file, with its first such use.
pub fn warning(variables: &[UnsetVariable], engine: &dyn Engine) -> Option<Diagnostic> {
    let mut names: Vec<&str> = Vec::new();
    let mut notes = Vec::new();
    for variable in variables {
        let UnsetVariable {
            name, file, line, ..
        } = variable;
        if !names.contains(&name.as_str())
            && let Some(effect) = effect(variable, engine)
        {
            names.push(name);
            notes.push(format!("without {name}, {effect} ({file}:{line})"));
        }
    }
    let first = names.first()?;
    let verb = if names.len() == 1 { "is" } else { "are" };
    let message = format!("the model reads {}, which {verb} not set", listed(&names));
    notes.truncate(MAX_EXPLAINED);
    notes.push(format!(
        "add {first}=VALUE ({first}= if it is to be empty); if make sets it, run `yconfig make`"
    ));
    let warning = Diagnostic::warning(message);
    Some(notes.into_iter().fold(warning, Diagnostic::note))
}
