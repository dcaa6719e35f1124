//! What passes between the parser and the program around it. The parser itself does no I/O.

use std::io;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::source::{Diagnostic, Result};

/// What a Kconfig tree may ask of the world.
pub trait Host {
    fn open(&mut self, name: &str) -> io::Result<(PathBuf, String)>;
    /// The names of the files that match a pattern, sorted.
    fn glob(&mut self, pattern: &str) -> Vec<String>;
    fn variable(&self, name: &str) -> Option<&str>;
    /// The output of a command. If `may_guess`, the host may answer before it knows, and parse
    /// again should it turn out wrong.
    fn shell(&mut self, command: &str, may_guess: bool) -> Result<String>;
    /// The result of a function written in Python, or `None` if there is none of that name.
    fn function(&mut self, call: &Call) -> Result<Option<Returned>>;
    /// How to name a file to the user, who knows where the tree is.
    fn short_name<'n>(&self, name: &'n str) -> &'n str;
    /// What to advise when a file is missing.
    fn advice(&self, missing: &str) -> Option<String>;
}

pub struct Call<'a> {
    pub name: &'a str,
    pub arguments: &'a [String],
    pub file: &'a str,
    pub line: u32,
}

#[derive(Clone, Default)]
pub struct Returned {
    pub value: String,
    /// Functions print their warnings.
    pub printed: String,
}

/// What parsing said besides its result.
#[derive(Default, Serialize, Deserialize)]
pub struct Remarks {
    pub warnings: Vec<Diagnostic>,
    /// The texts of `$(info,...)`.
    pub messages: Vec<String>,
    /// The error is about syntax that another dialect has.
    pub wrong_dialect: bool,
    /// How far parsing got.
    pub lines_read: usize,
}
