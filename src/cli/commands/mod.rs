//! The commands, each in the file of its name.

pub mod info;
pub mod manual;
