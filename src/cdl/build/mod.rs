//! The build tree: configuration headers and makefiles, as texts for the caller to write.
//!
//! Only entities that are active and enabled contribute. The headers must have the same
//! preprocessor lines as ecosconfig 3's, in the same order. The makefiles need only build the
//! same files; `makefiles` lists what that takes.

mod files;
mod headers;
mod makefiles;
mod sources;

pub use files::build_tree;
pub use headers::defined_macros;
