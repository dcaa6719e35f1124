//! The terminal.

pub mod input;
pub mod painter;
pub mod terminal;
