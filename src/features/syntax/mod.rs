//! TVL and UVL: from text to a checked model.

mod expression;
pub mod tvl;
mod typing;
pub mod uvl;
