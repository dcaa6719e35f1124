pub mod loaded;
pub mod schedule;
