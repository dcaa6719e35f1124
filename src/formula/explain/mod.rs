//! Why a query holds or fails.

pub mod diagnosis;
mod reasons;
