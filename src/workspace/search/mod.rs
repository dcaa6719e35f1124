//! Finding options by what people type, fast enough to do on every key.
//!
//! `query` reads what was typed, `texts` holds what can be found, and `index` ranks the matches.

mod index;
mod query;
mod texts;

pub use index::{Found, Index};
