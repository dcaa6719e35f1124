pub mod order;
pub mod search;
