//! A model's facts, and all that the domain's rules and queries make of them.

pub mod candidates;
pub mod config;
pub mod evaluate;
pub mod facts;
pub mod universe;
