//! From text to syntax trees.

mod grammar;

pub use grammar::*;
