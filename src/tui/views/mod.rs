//! What fills the middle of the screen.

pub mod outline;
pub mod picker;
pub mod search;
