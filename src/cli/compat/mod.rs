//! Stand-ins for the projects' own tools, with their flags, their output and their exit codes.

pub mod conf;
pub mod conf_flags;
pub mod ecosconfig;
