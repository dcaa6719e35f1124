pub mod datum;
pub mod entity;
pub mod expr;
pub mod infix;
pub mod properties;
pub mod script;
pub mod tcl;
pub mod version;
