//! Builds the model from parsed lines: symbols, their conditions, and the tree of menus.
//!
//! An entry inherits the conditions of the blocks around it as it is added, so the finished model
//! needs no notion of `if` or of a menu's dependencies.

mod attributes;
mod builder;
mod capping;
mod draft;
mod expressions;
mod outside_defaults;
mod submenus;
mod validate;

pub use builder::Builder;
pub use validate::validate;
