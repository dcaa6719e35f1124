//! The files of a tree that a diff, or a series of them, leaves changed.
//!
//! | File | Job |
//! | --- | --- |
//! | `lines` | Takes off colors, and the encoding of mails |
//! | `headers` | The names of the files, from unified and context diffs and git's own lines |
//! | `locate` | From such a name to a path in the tree |
//! | `series` | What is left after all renames and deletions |

mod headers;
mod lines;
mod locate;
mod series;
#[cfg(test)]
mod tests;

pub use series::{Touched, touched_files};
