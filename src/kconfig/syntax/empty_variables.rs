//! Keeps track of the variables that gave no text: to warn of what came of them, and to name them
//! in an error.

use std::borrow::Cow;

use super::ast::{Attribute, Expression, Line, Statement};
use crate::kconfig::model::unset::{UnsetVariable, VariableUsage};
use crate::model::listed;
use crate::source::{Class, Diagnostic};

const MAX_KEPT: usize = 10_000;
const MAX_SUSPECTS: usize = 6;

#[derive(Default)]
pub struct EmptyVariables {
    /// Those of the line being read, each with whether it is set at all.
    in_line: Vec<(String, bool)>,
    pub unset: Vec<UnsetVariable>,
}

impl EmptyVariables {
    pub fn begin_line(&mut self) {
        self.in_line.clear();
    }

    pub fn note(&mut self, name: &str, is_set: bool) {
        // `$(2)` in a function that was given one argument is no variable.
        let is_argument = name.bytes().all(|byte| byte.is_ascii_digit());
        if !is_argument && self.in_line.iter().all(|(known, _)| known != name) {
            self.in_line.push((name.into(), is_set));
        }
    }

    /// Files the line's unset variables. `usage` is only called if there is one.
    pub fn record(&mut self, file: &str, line: u32, usage: impl Fn() -> VariableUsage) {
        for (name, is_set) in &self.in_line {
            if !is_set && self.unset.len() < MAX_KEPT {
                self.unset.push(UnsetVariable {
                    name: name.clone(),
                    file: file.into(),
                    line,
                    usage: usage(),
                });
            }
        }
    }

    /// Adds the likely cause to an error in the line. If the line `expands` something but read no
    /// such variable itself, the text may have come from an earlier one, through a macro or a symbol.
    pub fn blame(&self, mut error: Diagnostic, expands: bool) -> Diagnostic {
        for (name, is_set) in &self.in_line {
            let state = if *is_set { "empty" } else { "not set" };
            error = error.note(format!("the variable {name} is {state}"));
        }
        let mut suspects: Vec<&str> = Vec::new();
        if self.in_line.is_empty() && expands {
            for UnsetVariable { name, usage, .. } in self.unset.iter().rev() {
                let is_stored = matches!(
                    usage,
                    VariableUsage::Elsewhere | VariableUsage::Attribute { .. }
                );
                if is_stored && suspects.len() < MAX_SUSPECTS && !suspects.contains(&&**name) {
                    suspects.push(name);
                }
            }
        }
        if !suspects.is_empty() {
            let names = listed(&suspects);
            error = error.note(format!("earlier lines read {names}, which nothing has set"));
        } else if self.in_line.is_empty() {
            return error;
        }
        error.note("give variables as VAR=value, or run `yconfig make` to learn them from make")
    }
}

/// What a line does with its text. `option` is that of the entry which it stands in.
pub fn usage_in(line: &Line, option: Option<&str>) -> VariableUsage {
    use Attribute::{Default, Prompt, Type};
    match (line, option) {
        (
            Line::Statement(Statement::MainMenu(_) | Statement::Menu(_) | Statement::Comment(_)),
            _,
        ) => VariableUsage::Harmless,
        (Line::Attribute(Prompt(prompt) | Type(_, Some(prompt))), _)
            if prompt.condition.is_none() =>
        {
            VariableUsage::Harmless
        }
        (Line::Attribute(Default(_, Expression::Symbol(text), _)), Some(option))
            if text.class == Class::Quoted && matches!(text.value, Cow::Owned(_)) =>
        {
            VariableUsage::DefaultText {
                option: option.into(),
                text: text.value.to_string(),
            }
        }
        (Line::Attribute(_), Some(option)) => VariableUsage::Attribute {
            option: option.into(),
        },
        _ => VariableUsage::Elsewhere,
    }
}
