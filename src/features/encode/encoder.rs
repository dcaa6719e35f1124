//! The state of an encoding that is being built. The other files here add their methods to it.

use std::sync::Arc;

use super::fraction::Fraction;
use super::grid::Grid;
use crate::features::model::{Model, ROOT};
use crate::model::OptionId;
use crate::solver::{Formula, Lit};
use crate::source::{Location, Result};

pub const MAX_VARIABLES: i32 = 4_000_000;
pub const MAX_BITS: u64 = 512;

/// The value of an item or an expression, as literals.
#[derive(Clone)]
pub enum Encoded {
    Switch(Lit),
    Number(Fraction),
    /// Exactly one holds (one-hot).
    Symbols(Vec<(Arc<str>, Lit)>),
}

/// `Encoding` describes the fields that end up in it.
pub struct Encoder<'a> {
    pub model: &'a Model,
    pub formula: Formula,
    pub grid: Grid,
    pub items: Vec<Encoded>,
    pub free: Vec<(OptionId, Lit)>,
    pub made_up: Vec<(Arc<str>, Fraction, char)>,
    /// For each comparison that can be approximate, the literal that holds while it is.
    pub approximations: Vec<Lit>,
    /// Once this is set, results are placeholders, until `check_size` reports it.
    pub is_too_large: bool,
}

impl<'a> Encoder<'a> {
    pub fn new(model: &'a Model, grid: Grid) -> Encoder<'a> {
        Encoder {
            model,
            formula: Formula::recording(),
            grid,
            items: Vec::new(),
            free: Vec::new(),
            made_up: Vec::new(),
            approximations: Vec::new(),
            is_too_large: false,
        }
    }

    /// The error points at the location, or else at the root.
    pub fn check_size(&self, location: Option<Location>) -> Result<()> {
        if !self.is_too_large && self.formula.variable_count() <= MAX_VARIABLES {
            return Ok(());
        }
        let fault = format!(
            "this is past the limits of {MAX_BITS} bits for a number and {MAX_VARIABLES} variables"
        );
        let location = location.unwrap_or(self.model.item(ROOT).location);
        Err(self.model.sources.error_at(location, fault))
    }
}
