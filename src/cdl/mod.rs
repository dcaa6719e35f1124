//! eCos's Component Definition Language.
//!
//! A `Setup` names packages and values, as a savefile does. Running the packages' scripts gives a
//! `Model`, evaluating the values on it a `State`, and a `Config` holds all three. Each folder
//! uses only those before it:
//!
//! `syntax`, `repository`, `model`, `eval`, `infer`, `savefile`, `build`, `explain`, `encode`,
//! `engine`.
//!
//! Where the paper on CDL and ecosconfig differ, this follows ecosconfig. "ecosconfig 3" in a
//! comment is that of eCos's main line since release 3.0.

mod build;
mod encode;
mod engine;
mod eval;
mod explain;
mod infer;
mod model;
mod repository;
mod savefile;
mod syntax;

pub use engine::{Config, Summary, weights};
pub use infer::LoadOrder;
pub use repository::{Repository, Store};
pub use savefile::Setup;

#[cfg(test)]
mod tests;
