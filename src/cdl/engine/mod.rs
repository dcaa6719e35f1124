//! A CDL configuration behind the traits that every language has, and behind the solver's.
//!
//! To the rest of yconfig an entity is off unless it is active and enabled, and then it is on, or
//! has its data as its value.

mod config;
mod evaluation;
mod explanation;
mod packages;
mod resolve;
mod schema;
mod solvable;
mod storage;
mod summary;
mod weights;

pub use config::Config;
pub use summary::Summary;
pub use weights::weights;
