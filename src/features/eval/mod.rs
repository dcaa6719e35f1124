//! A configuration: the user's decisions, and all that follows from them.

mod config;
mod count;
mod product;
mod semantics;
mod state;

pub use config::Config;
pub use product::range;
pub use state::{State, Status};
