//! The use cases of the projects' own tools, which yconfig stands in for.
//!
//! Each must match one tool byte for byte, so unlike the rest of the workspace it names a language.

pub mod conf;
pub mod ecos;
