//! Questions that want an answer before anything else happens.
//!
//! One that is answered with a single key is a function in [`questions`]. One that has state of its
//! own, such as typed text, implements [`Dialog`]. No dialog opens another: it returns a `Command`.

mod dialog;
mod fact;
mod fragment;
mod multiple_choice;
mod path;
pub mod questions;
mod value;

pub use dialog::{Dialog, Reply};
pub use fact::FactDialog;
pub use fragment::FragmentDialog;
pub use path::PathDialog;
pub use value::ValueDialog;
