//! Evaluation: from the user's values to the value of every symbol.
//!
//! It is incremental. The model's symbols and conditions are sorted topologically once, and a change
//! recomputes only what lies behind it in that order. The result always equals a fresh evaluation.

pub mod config;
mod evaluate;
pub mod schedule;

pub use config::Config;
