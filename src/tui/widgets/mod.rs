//! What views and dialogs draw with, on top of ratatui's `List`, `Paragraph` and `Block`.
//!
//! A model's text may hold control characters. All of it reaches the screen through `text::span`
//! or a [`Page`], which make it printable.

mod fragment_lines;
mod hints;
mod line_editor;
mod list;
mod page;
pub mod pane;
mod prompt;
pub mod row;
mod status_bar;
mod tag;
pub mod text;

pub use hints::{Hint, draw_hints};
pub use line_editor::LineEditor;
pub use list::{Scroll, draw_list, movement};
pub use page::Page;
pub use prompt::Prompt;
pub use status_bar::StatusBar;
pub use text::inset;
