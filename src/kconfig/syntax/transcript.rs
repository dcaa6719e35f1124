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
pub struct Transcript {
    variables: BTreeMap<String, Option<String>>,
    exchanges: Vec<Exchange>,
}

#[derive(Serialize, Deserialize)]
enum Exchange {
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

/// A host that passes each question on to another.
pub struct Recorder<'h> {
    host: &'h mut dyn Host,
    transcript: RefCell<Transcript>,
    has_called_python: bool,
}

impl Transcript {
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
        for exchange in &self.exchanges {
            let is_same = match exchange {
                Exchange::File { name, hash } => {
                    let (path, text) = host.open(name).ok()?;
                    let is_same = hash_of(&text) == *hash;
                    files.push((path, text));
                    is_same
                }
                Exchange::MissingFile { name } => host.open(name).is_err_and(|it| is_missing(&it)),
                Exchange::Glob { pattern, names } => host.glob(pattern) == *names,
                Exchange::Shell {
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
        let mut exchanges = self.exchanges.iter();
        exchanges.any(|it| matches!(it, Exchange::Shell { .. }))
    }
}

impl<'h> Recorder<'h> {
    pub fn new(host: &'h mut dyn Host) -> Self {
        Recorder {
            host,
            transcript: RefCell::default(),
            has_called_python: false,
        }
    }

    /// For a parse that has succeeded. `None` if it called Python, which has a state of its own.
    pub fn finish(self) -> Option<Transcript> {
        (!self.has_called_python).then(|| self.transcript.into_inner())
    }

    fn note(&mut self, exchange: Exchange) {
        self.transcript.get_mut().exchanges.push(exchange);
    }
}

impl Host for Recorder<'_> {
    fn open(&mut self, name: &str) -> io::Result<(PathBuf, String)> {
        let (opened, name) = (self.host.open(name), name.to_owned());
        self.note(match &opened {
            Ok((_, text)) => Exchange::File {
                name,
                hash: hash_of(text),
            },
            // Any other failure ends the parse.
            Err(_) => Exchange::MissingFile { name },
        });
        opened
    }

    fn glob(&mut self, pattern: &str) -> Vec<String> {
        let names = self.host.glob(pattern);
        self.note(Exchange::Glob {
            pattern: pattern.into(),
            names: names.clone(),
        });
        names
    }

    fn variable(&self, name: &str) -> Option<&str> {
        let value = self.host.variable(name);
        let variables = &mut self.transcript.borrow_mut().variables;
        variables.insert(name.into(), value.map(String::from));
        value
    }

    fn shell(&mut self, command: &str, may_guess: bool) -> Result<String> {
        let answer = self.host.shell(command, may_guess)?;
        self.note(Exchange::Shell {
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
