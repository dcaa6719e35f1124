//! A terminal configurator that says why an option is locked, and unlocks it.
//!
//! The interface is the `yconfig` program; `docs/architecture.md` maps the code.

mod cdl;
mod cli;
mod features;
mod formula;
mod kconfig;
mod model;
mod project;
mod solver;
mod source;
mod tui;
mod workspace;

pub use cli::main;
