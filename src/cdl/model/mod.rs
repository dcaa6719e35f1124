//! The loaded packages joined into one model: the hierarchy, who refers to whom, the menus, and
//! the order of evaluation. A model never changes; other packages make another one.

mod facet;
mod links;
mod loaded;
mod menus;
mod schedule;

pub use facet::{Facet, id_of, option_of};
pub use loaded::Model;
pub use schedule::{Aspect, Group, Task};
