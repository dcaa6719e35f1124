//! A component repository: the packages and targets of its `ecos.db`, and its templates.
//!
//! This is the only part of `cdl` that reads files.

mod contents;
mod database;
mod index;
mod store;

pub use contents::Repository;
pub use database::{Listing, Preset};
pub use store::Store;
