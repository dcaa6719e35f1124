//! A checked domain, and the compiler that makes one from its syntax tree.

pub mod body;
mod compile;
mod compile_body;
pub mod domain;
mod plan;
mod strata;
