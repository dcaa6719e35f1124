//! The macro language of `kconfig-macro-language.rst`: variables, user functions and the built-in
//! functions. Expansion is textual and recursive, within limits on its depth and its size.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ast::Flavor;
use super::empty_variables::EmptyVariables;
use super::host::{Call, Host, Remarks};
use crate::kconfig::Dialect;
use crate::kconfig::model::Probe;
use crate::source::{Diagnostic, Result, push_warning};

const MAX_EXPANSION_DEPTH: usize = 200;
const MAX_EXPANSION_LENGTH: usize = 1 << 20;
/// Bytes read and written by all expansions of one load. Linux needs about a ten-thousandth.
const MAX_WORK: usize = 1 << 30;
const WORK_PER_REFERENCE: usize = 256;
const PYTHON_HINT: &str = "a function written in Python, such as Zephyr's dt_*, needs its module \
                           in scripts/kconfig or on PYTHONPATH; KCONFIG_FUNCTIONS names that";

struct Variable {
    text: Rc<str>,
    is_recursive: bool,
    /// How many expansions of it are under way.
    expanding: u32,
}

pub struct Macros<'a> {
    pub host: &'a mut dyn Host,
    pub remarks: &'a mut Remarks,
    pub file: Rc<str>,
    pub line: u32,
    /// The variables read from the environment, for the build to watch.
    pub environment: Vec<(String, String)>,
    pub empty_variables: EmptyVariables,
    /// The newest command that ran for the token being read.
    pub last_probe: Option<Probe>,
    /// A function may be written in Python, and one that does not exist is an error, not empty.
    has_python: bool,
    /// One that was taken as empty in the line being read.
    unknown_function: Option<String>,
    variables: FxHashMap<String, Variable>,
    depth: usize,
    work: usize,
}

impl<'a> Macros<'a> {
    pub fn new(dialect: &Dialect, host: &'a mut dyn Host, remarks: &'a mut Remarks) -> Self {
        Macros {
            host,
            remarks,
            file: "".into(),
            line: 0,
            environment: Vec::new(),
            empty_variables: EmptyVariables::default(),
            last_probe: None,
            has_python: dialect.kconfiglib_keywords,
            unknown_function: None,
            variables: FxHashMap::default(),
            depth: 0,
            work: 0,
        }
    }

    pub fn assign(&mut self, name: &str, flavor: Flavor, text: &str) -> Result<()> {
        let (old_text, is_recursive) = match (flavor, self.variables.get(name)) {
            (Flavor::Append, Some(old)) => (Some(old.text.clone()), old.is_recursive),
            _ => (None, flavor != Flavor::Simple),
        };
        let mut text = if is_recursive {
            text.to_owned()
        } else {
            self.expand(text, &[], false)?
        };
        if let Some(old_text) = old_text {
            text = format!("{old_text} {text}");
            self.account(text.len())?;
        }
        let variable = Variable {
            text: text.into(),
            is_recursive,
            expanding: 0,
        };
        self.variables.insert(name.to_owned(), variable);
        Ok(())
    }

    /// Expands the reference that `text` starts with, behind its `$`, and returns the rest too.
    pub fn reference<'t>(&mut self, text: &'t str) -> Result<(String, &'t str)> {
        self.reference_with(text, &[], true)
    }

    pub fn environment_variable(&mut self, name: &str) -> Option<String> {
        let value = self.host.variable(name).map(str::to_owned);
        if value.as_ref().is_none_or(String::is_empty) {
            self.empty_variables.note(name, value.is_some());
        }
        let value = value?;
        if self.environment.iter().all(|(known, _)| known != name) {
            self.environment.push((name.to_owned(), value.clone()));
        }
        Some(value)
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        let warning = Diagnostic::warning(message).at(&self.file, self.line);
        push_warning(&mut self.remarks.warnings, warning);
    }

    /// A call that gave nothing is the likely cause of a fault in its line.
    pub fn end_line<T>(&mut self, outcome: Result<T>) -> Result<T> {
        let Some(name) = self.unknown_function.take() else {
            return outcome;
        };
        self.remarks.wrong_dialect |= outcome.is_err();
        outcome.map_err(|error| {
            error
                .note(format!("`{name}` is not defined, and gave no text"))
                .note(PYTHON_HINT)
        })
    }

    fn expand(&mut self, mut text: &str, arguments: &[String], may_guess: bool) -> Result<String> {
        let mut expanded = String::new();
        while let Some((before, after)) = text.split_once('$') {
            let (value, rest) = self.reference_with(after, arguments, may_guess)?;
            expanded.extend([before, &value]);
            self.account(expanded.len())?;
            text = rest;
        }
        expanded.push_str(text);
        Ok(expanded)
    }

    fn account(&mut self, length: usize) -> Result<()> {
        self.work += length + WORK_PER_REFERENCE;
        if length > MAX_EXPANSION_LENGTH {
            return Err(Diagnostic::error(
                "a macro expands to more than the limit of 1 MiB",
            ));
        }
        if self.work > MAX_WORK {
            return Err(Diagnostic::error(
                "macros are expanded more often than the limit allows",
            ));
        }
        Ok(())
    }

    fn reference_with<'t>(
        &mut self,
        text: &'t str,
        arguments: &[String],
        may_guess: bool,
    ) -> Result<(String, &'t str)> {
        let Some(inside) = text.strip_prefix('(') else {
            return Ok(("$".into(), text));
        };
        let (parts, rest) =
            split_call(inside).ok_or_else(|| Diagnostic::error("`$(` has no closing `)`"))?;
        if let [only] = parts[..]
            && let Ok(number @ 1..) = only.parse::<usize>()
            && let Some(argument) = arguments.get(number - 1)
        {
            return Ok((argument.clone(), rest));
        }
        if self.depth >= MAX_EXPANSION_DEPTH {
            return Err(Diagnostic::error(format!(
                "macros are nested deeper than the limit of {MAX_EXPANSION_DEPTH}"
            )));
        }
        self.depth += 1;
        let value = self.call(&parts, arguments, may_guess);
        self.depth -= 1;
        Ok((value?, rest))
    }

    fn call(&mut self, parts: &[&str], outer: &[String], may_guess: bool) -> Result<String> {
        let name = self.expand(parts[0], outer, false)?;
        // An argument may end up in a command, and no command is ever built from a guess.
        let only_reports =
            matches!(&*name, "error-if" | "warning-if") && !self.variables.contains_key(&name);
        let arguments = parts[1..]
            .iter()
            .map(|part| self.expand(part, outer, may_guess && only_reports));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let Some(variable) = self.variables.get_mut(&name) else {
            return self.builtin(&name, &arguments, may_guess);
        };
        if !variable.is_recursive {
            return Ok(variable.text.to_string());
        }
        if variable.expanding > 0 && arguments.is_empty() {
            return Err(Diagnostic::error(format!(
                "the variable `{name}` refers to itself"
            )));
        }
        variable.expanding += 1;
        let text = variable.text.clone();
        let value = self.expand(&text, &arguments, may_guess);
        if let Some(variable) = self.variables.get_mut(&name) {
            variable.expanding -= 1;
        }
        value
    }

    fn builtin(&mut self, name: &str, arguments: &[String], may_guess: bool) -> Result<String> {
        match (name, arguments) {
            ("filename", []) => return Ok(self.file.to_string()),
            ("lineno", []) => return Ok(self.line.to_string()),
            ("shell", [command]) => {
                let answer = self.host.shell(command, may_guess)?;
                self.last_probe = Some(Probe {
                    command: command.clone(),
                    answer: answer.clone(),
                });
                return Ok(answer);
            }
            ("info", [text]) => self.remarks.messages.push(text.clone()),
            ("error-if", [condition, text]) if condition == "y" => {
                return Err(Diagnostic::error(text));
            }
            ("warning-if", [condition, text]) if condition == "y" => self.warn(text),
            ("error-if" | "warning-if", [_, _]) => {}
            ("filename" | "lineno" | "shell" | "info" | "error-if" | "warning-if", _) => {
                let error = Diagnostic::error(format!(
                    "`{name}` cannot take {} arguments",
                    arguments.len()
                ));
                return Err(
                    error.note("a comma separates arguments; put a literal one in a variable")
                );
            }
            (_, []) if !self.has_python || self.host.variable(name).is_some() => {
                return Ok(self.environment_variable(name).unwrap_or_default());
            }
            _ if self.has_python => return self.python(name, arguments),
            _ => self.unknown_function = Some(name.to_owned()),
        }
        Ok(String::new())
    }

    fn python(&mut self, name: &str, arguments: &[String]) -> Result<String> {
        let call = Call {
            name,
            arguments,
            file: &self.file,
            line: self.line,
        };
        match self.host.function(&call)? {
            Some(returned) => {
                for line in returned.printed.lines() {
                    self.warn(line);
                }
                Ok(returned.value)
            }
            // It is a variable that is not set.
            None if arguments.is_empty() => Ok(self.environment_variable(name).unwrap_or_default()),
            None => {
                let message = format!("the function `{name}` is not defined in Kconfig");
                Err(Diagnostic::error(message).note(PYTHON_HINT))
            }
        }
    }
}

/// The comma-separated parts up to the `)` that closes a call on this line, and what follows it.
fn split_call(text: &str) -> Option<(Vec<&str>, &str)> {
    let (mut parts, mut start, mut open) = (Vec::new(), 0, 0);
    for (index, byte) in text.bytes().enumerate() {
        match byte {
            b'\n' => break,
            b'(' => open += 1,
            b')' if open > 0 => open -= 1,
            b')' | b',' if open == 0 => {
                parts.push(&text[start..index]);
                start = index + 1;
                if byte == b')' {
                    return Some((parts, &text[start..]));
                }
            }
            _ => {}
        }
    }
    None
}
