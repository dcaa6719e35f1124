//! The saved file.

mod read;

pub use read::quoted;
