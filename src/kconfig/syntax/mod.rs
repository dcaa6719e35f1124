//! From the text of a Kconfig tree to a [`Model`].
//!
//! Kconfig is read a line at a time, because a line can define a macro that changes how the next
//! one is split into tokens.
//!
//! | File | Its job |
//! | --- | --- |
//! | `lexer`, `macros`, `help` | One line to tokens, with `$(...)` expanded on the way |
//! | `grammar`, `ast` | Those tokens to a statement or an attribute, in any dialect |
//! | `extensions` | Whether the dialect at hand has that syntax |
//! | `reader` | The loop over lines and sourced files |
//! | `empty_variables` | Which variables gave no text, and where |
//! | `build/` | Statements to symbols, conditions and menus |
//! | `host`, `inputs` | The only way to files, variables and the shell, and a record of its use |
//!
//! A new keyword needs a rule in `grammar`, a variant in `ast`, and its effect in `build/`.

mod ast;
mod build;
mod empty_variables;
mod extensions;
mod grammar;
mod help;
mod host;
mod inputs;
mod lexer;
mod macros;
mod reader;
mod token;

use super::Dialect;
use super::model::Model;
use crate::source::Result;

pub use help::help_text;
pub use host::{Call, Host, Remarks, Returned};
pub use inputs::{ParseInputs, RecordingHost};

/// Reads the file `top`, and all that it sources.
pub fn parse(
    top: &str,
    dialect: &Dialect,
    host: &mut dyn Host,
    remarks: &mut Remarks,
) -> Result<Model> {
    let model = reader::Reader::new(dialect, host, remarks).read(top)?;
    build::validate(&model, &mut remarks.warnings)?;
    Ok(model)
}
