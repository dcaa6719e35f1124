//! eCos's Component Definition Language: repositories, evaluation, inference, savefiles and build trees.
//!
//! A `Setup` names packages and values. Running the packages' scripts gives a `Model`, and the two
//! together a `Config`. Where the paper and libcdl differ, this follows libcdl.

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

pub use build::Layout;
pub use engine::config::Config;
pub use engine::resolve::Arrival;
pub use engine::weights::weights;
pub use repository::database::Repository;
pub use repository::store::Store;
pub use savefile::setup::Setup;

#[cfg(test)]
mod tests;
