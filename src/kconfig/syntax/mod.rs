//! Kconfig text to a `Model`. Files, variables and the shell are reached only through a `Host`.

mod attributes;
mod builder;
mod capping;
mod expression;
mod help;
mod lexer;
mod macros;
mod statements;
mod submenus;
mod validate;

use std::io;
use std::path::PathBuf;

use super::Dialect;
use super::model::Model;
use crate::source::{Diagnostic, Result};

pub use help::help_text;

/// What a Kconfig tree may ask of the world.
pub trait Host {
    fn open(&mut self, name: &str) -> io::Result<(PathBuf, String)>;
    /// The names of the files that match a pattern, sorted.
    fn glob(&mut self, pattern: &str) -> Vec<String>;
    fn variable(&self, name: &str) -> Option<&str>;
    /// The output of a command. If `may_guess`, the host may answer before it knows, and parse
    /// again should it turn out wrong.
    fn shell(&mut self, command: &str, may_guess: bool) -> Result<String>;
    /// What to advise when a file is missing.
    fn advice(&self, _missing: &str) -> Option<String> {
        None
    }
}

/// What parsing said besides its result.
#[derive(Default)]
pub struct Remarks {
    pub warnings: Vec<Diagnostic>,
    /// The texts of `$(info,...)`.
    pub messages: Vec<String>,
    /// The error is about syntax that another dialect has.
    pub wrong_dialect: bool,
}

pub fn parse(
    top: &str,
    dialect: &Dialect,
    host: &mut dyn Host,
    remarks: &mut Remarks,
) -> Result<Model> {
    let mut parser = statements::Parser::new(dialect, host, remarks);
    parser.read_top(top)?;
    let model = parser.finish();
    validate::validate(&model, &mut remarks.warnings)?;
    Ok(model)
}
