//! CDL's expressions: their tree, their grammar, and their value.

mod evaluate;
mod operators;
mod parse;
mod tree;

pub use evaluate::Environment;
pub use operators::{Binary, Evaluated, Unary, edit_for_search};
pub use parse::{parse_goal, parse_list, parse_single};
pub use tree::{Expr, LegalValue, Name, Query};

#[cfg(test)]
mod tests;
