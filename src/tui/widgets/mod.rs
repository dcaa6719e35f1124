//! What views and dialogs are drawn with.

pub mod page;
pub mod pane;
pub mod row;
