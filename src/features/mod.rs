//! Feature models: TVL and UVL as two syntaxes over one semantics.
//!
//! A configuration is a list of decisions. What they force, and what they leave open, is found by
//! the solver on one encoding of the whole model. `eval::semantics` confirms each finished product.

mod encode;
mod engine;
mod eval;
mod explain;
mod menu;
mod model;
mod savefile;
mod syntax;

use crate::source::{Diagnostic, File, Result};
pub use eval::Config;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Tvl,
    Uvl,
}

/// The model without any decision, and its warnings. Includes and imports are read from disk.
pub fn open(syntax: Syntax, file: File) -> Result<(Config, Vec<Diagnostic>)> {
    let mut model = match syntax {
        Syntax::Tvl => syntax::tvl::load(file)?,
        Syntax::Uvl => syntax::uvl::load(file)?,
    };
    let warnings = std::mem::take(&mut model.warnings);
    Ok((Config::new(model)?, warnings))
}

#[cfg(test)]
mod tests;
