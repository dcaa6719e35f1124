//! Carrying a configuration into a model other than the one that it was saved for, such as a newer
//! kernel's: what loading it changes, which options were renamed, and how to get back what is lost.

mod renames;
mod repair;
mod retired;
mod review;

pub use renames::Removed;
pub use repair::{Repair, Restored};
pub use retired::{add_lost_successors, carry_over};
pub use review::{LoadChange, is_loss};
