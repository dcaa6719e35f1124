//! From the text of a TVL or UVL model to a checked `Model`.
//!
//! Each language has a nom grammar that gives a syntax tree, and then resolves the names in that.
//! The two share the grammar of expressions and the type checker.

mod expression;
mod term;
pub mod tvl;
mod typing;
pub mod uvl;
