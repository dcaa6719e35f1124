//! Carrying a configuration into a model other than the one that it was saved for, such as a newer
//! kernel's: which options were renamed, and how to get back what is lost.

mod renames;
mod repair;

pub use renames::{Removed, removed_options};
pub use repair::{Repair, Restored, pending_renames, repair_job};
