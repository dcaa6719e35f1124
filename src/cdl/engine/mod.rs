pub mod config;
pub mod evaluation;
pub mod packages;
pub mod resolve;
pub mod solvable;
pub mod summary;
pub mod weights;
