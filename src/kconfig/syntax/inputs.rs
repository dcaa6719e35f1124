//! All that one parse asked of its host, with the replies.
//!
//! The parser sees the world only through its host. So if a host gives the same replies in the same
//! order, parsing again would give the same model.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

use super::host::{Call, Host, Returned};
use super::reader::is_missing;
use crate::source::Result;

#[derive(Default, Serialize, Deserialize)]
pub struct ParseInputs {
    variables: BTreeMap<String, Option<String>>,
    in_order: Vec<Input>,
}

/// One question to the host, with its reply.
#[derive(Serialize, Deserialize)]
enum Input {
    File {
        name: String,
        hash: u128,
    },
    MissingFile {
        name: String,
    },
    Glob {
        pattern: String,
        names: Vec<String>,
    },
    Shell {
        command: String,
        may_guess: bool,
        answer: String,
    },
}

/// Passes each question on to another host, and notes the reply.
pub struct RecordingHost<'h> {
    host: &'h mut dyn Host,
    inputs: RefCell<ParseInputs>,
    has_called_python: bool,
}

impl ParseInputs {
    /// Asks the host everything again. If all replies are the same, gives the files that it opened.
    ///
    /// It stops at the first difference, and so runs no command that a parse would not.
    pub fn replay(&self, host: &mut dyn Host) -> Option<Vec<(PathBuf, String)>> {
        for (name, value) in &self.variables {
            if host.variable(name) != value.as_deref() {
                return None;
            }
        }
        let mut files = Vec::new();
        for input in &self.in_order {
            let is_same = match input {
                Input::File { name, hash } => {
                    let (path, text) = host.open(name).ok()?;
                    let is_same = hash_of(&text) == *hash;
                    files.push((path, text));
                    is_same
                }
                Input::MissingFile { name } => host.open(name).is_err_and(|it| is_missing(&it)),
                Input::Glob { pattern, names } => host.glob(pattern) == *names,
                Input::Shell {
                    command,
                    may_guess,
                    answer,
                } => host.shell(command, *may_guess).ok()? == *answer,
            };
            if !is_same {
                return None;
            }
        }
        Some(files)
    }

    pub fn has_commands(&self) -> bool {
        let mut inputs = self.in_order.iter();
        inputs.any(|it| matches!(it, Input::Shell { .. }))
    }
}

impl<'h> RecordingHost<'h> {
    pub fn new(host: &'h mut dyn Host) -> Self {
        RecordingHost {
            host,
            inputs: RefCell::default(),
            has_called_python: false,
        }
    }

    /// For a parse that has succeeded. `None` if it called Python, which has a state of its own.
    pub fn finish(self) -> Option<ParseInputs> {
        (!self.has_called_python).then(|| self.inputs.into_inner())
    }

    fn note(&mut self, input: Input) {
        self.inputs.get_mut().in_order.push(input);
    }
}

impl Host for RecordingHost<'_> {
    fn open(&mut self, name: &str) -> io::Result<(PathBuf, String)> {
        let (opened, name) = (self.host.open(name), name.to_owned());
        self.note(match &opened {
            Ok((_, text)) => Input::File {
                name,
                hash: hash_of(text),
            },
            // Any other failure ends the parse.
            Err(_) => Input::MissingFile { name },
        });
        opened
    }

    fn glob(&mut self, pattern: &str) -> Vec<String> {
        let names = self.host.glob(pattern);
        self.note(Input::Glob {
            pattern: pattern.into(),
            names: names.clone(),
        });
        names
    }

    fn variable(&self, name: &str) -> Option<&str> {
        let value = self.host.variable(name);
        let variables = &mut self.inputs.borrow_mut().variables;
        variables.insert(name.into(), value.map(String::from));
        value
    }

    fn shell(&mut self, command: &str, may_guess: bool) -> Result<String> {
        let answer = self.host.shell(command, may_guess)?;
        self.note(Input::Shell {
            command: command.into(),
            may_guess,
            answer: answer.clone(),
        });
        Ok(answer)
    }

    fn function(&mut self, call: &Call) -> Result<Option<Returned>> {
        self.has_called_python = true;
        self.host.function(call)
    }

    fn short_name<'n>(&self, name: &'n str) -> &'n str {
        self.host.short_name(name)
    }

    fn advice(&self, missing: &str) -> Option<String> {
        self.host.advice(missing)
    }
}

fn hash_of(text: &str) -> u128 {
    XxHash3_128::oneshot(text.as_bytes())
}
