//! What fills the middle of the screen: the tree, and all that can cover it.
//!
//! A list with a pane implements [`View`]. A page of text only implements [`Topic`], and the
//! [`Pager`] makes a view of it. No view opens another: it returns a `Command`.

mod batch;
mod changes;
mod code;
mod details;
mod effects;
mod fixes;
mod help;
mod machine;
mod outline;
mod packages;
mod pager;
mod problems;
mod search;
mod tree;
mod view;
mod why;

pub use batch::Batch;
pub use changes::Changes;
pub use code::Code;
pub use details::Details;
pub use effects::Effects;
pub use fixes::{Fixes, WholeFix, describe_aim};
#[cfg(test)]
pub use help::GUIDE;
pub use help::Help;
pub use machine::Machine;
pub use packages::PackagesView;
pub use pager::{Pager, Topic};
pub use problems::Problems;
pub use search::SearchView;
pub use tree::TreeView;
pub use view::{Response, View};
pub use why::Why;
