//! eCos's Component Definition Language: repositories, evaluation, inference, savefiles and build trees.
//!
//! A `Setup` names packages and values. Running the packages' scripts gives a `Model`, and the two
//! together a `Config`. Where the paper and libcdl differ, this follows libcdl.

mod build;
mod catalogue;
mod config;
mod datum;
mod encode;
mod engine;
mod entity;
mod explain;
mod expr;
mod given;
mod grammar;
mod infer;
mod model;
mod properties;
mod providers;
mod repository;
mod resolve;
mod ripple;
mod savefile;
mod schedule;
mod script;
mod setup;
mod solvable;
mod state;
mod store;
mod summary;
mod tcl;
mod version;
mod weights;

pub use build::Layout;
pub use config::Config;
pub use repository::Repository;
pub use resolve::Arrival;
pub use setup::Setup;
pub use store::Store;
pub use weights::weights;

#[cfg(test)]
mod tests;
