//! The saved configuration, and the files that the build reads in its place.

mod build_files;
mod glued;
mod read;
mod sdkconfig;
mod value;
mod write;

pub use read::{Parsed, Reading, read};
pub use value::evident_value;
