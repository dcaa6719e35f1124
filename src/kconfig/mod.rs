//! The Kconfig language: syntax, macros and probes, dialects, evaluation, .config and autoconf,
//! and the encoding for the solver.

mod conf;
mod config;
mod dialect;
mod dotconfig;
mod encode;
mod engine;
mod evaluate;
mod explain;
mod expr;
#[cfg(test)]
mod fix_tests;
mod loader;
mod model;
mod number;
mod probes;
mod schedule;
mod simplify;
mod solvable;
mod syntax;
#[cfg(test)]
mod tests;

pub use conf::{Asking, Console, Fill, Odds};
pub use config::Config;
pub use dialect::Dialect;
pub use dotconfig::{Parsed, Reading, read as read_config};
pub use loader::{Loaded, Loader, Setting};
pub use probes::{CacheState, Environment, ProbeRules, Probing, Shell, find_program, run_command};
