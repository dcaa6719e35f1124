//! The saved configuration, and the files that the build reads in its place.

mod build_files;
mod glued;
mod prefix;
mod read;
mod sdkconfig;
mod value;
mod write;

pub use prefix::{PrefixSample, evident_prefix, settings};
pub use read::{Parsed, Reading, read};
pub use value::evident_value;
