//! `ecos.ecc`, and the `.ecm` and `.ect` files that have the same form.
//!
//! A file is read into a `Setup`, which knows everything by name and needs no model. Commands such
//! as `add` edit the setup, and `bind` then puts its values on a model. Reading back what `write`
//! wrote gives the same setup, and no user value is dropped without a word.

mod bind;
mod comments;
mod edit;
mod import;
mod read;
mod setup;
mod write;

pub use bind::{bind, with_values};
pub use setup::Setup;
pub use write::write;
