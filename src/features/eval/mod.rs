//! Decisions, and what follows from them.

mod config;
mod product;
mod semantics;

pub use config::{Config, Standing, State};
pub use product::range;
