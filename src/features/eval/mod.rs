//! A configuration: the user's decisions, and all that follows from them.

mod bounds;
mod config;
mod count;
mod history;
mod product;
mod semantics;
mod state;
mod task;

pub use config::Config;
pub use product::range;
pub use state::{State, Status};
pub use task::Task;
