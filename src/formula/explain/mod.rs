//! Explanation.

pub mod diagnosis;
