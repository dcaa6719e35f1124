//! The saved file: TOML with a format version, the decisions, and one product that has them.
//!
//! Reading a saved file and saving it again changes nothing, and no comment of the user's is lost.

mod comments;
mod read;
mod write;

pub use comments::Comments;
pub use read::read;
pub use write::{quoted, render};
