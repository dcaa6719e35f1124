//! A tree-walking interpreter for as much of Tcl as CDL needs.
//!
//! A script can compute and call its host, and nothing else: no command runs a program or touches
//! a file, and a budget of steps ends any loop.

mod arithmetic;
mod control;
mod format;
mod interpreter;
mod lexer;
mod lists;
mod stop;
mod strings;
mod variables;
mod word;

pub use format::format;
pub use interpreter::{Host, Tcl, run_text};
pub use lexer::escape;
pub use lists::{quote, split_list};
pub use stop::{Outcome, Stop, error, usage};
pub use word::Word;

#[cfg(test)]
mod tests;
