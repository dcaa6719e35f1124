//! From a package's CDL scripts to the entities that they define.
//!
//! A script is a Tcl program (`tcl`) whose commands declare entities (`script`, `properties`), and
//! some properties hold expressions in a language of CDL's own (`expr`). Nothing here opens a
//! file: the caller hands in the texts.

pub mod datum;
pub mod entity;
pub mod expr;
mod infix;
pub mod package;
mod parsing;
mod properties;
pub mod script;
pub mod tcl;
pub mod version;
