//! A checked domain.

pub mod body;
pub mod domain;
pub mod strata;
