//! Enough of C to read a table of device IDs from a tree that has never been built.
//!
//! It is a lazy preprocessor. A macro is expanded, and a header is read, only when a field that
//! matters needs it. No `#if` is decided: each entry keeps the conditions that it stands under.
//!
//! | File | Job |
//! | --- | --- |
//! | `text` | Comments, directives and tokens |
//! | `expression` | Constant expressions |
//! | `headers` | Finds and reads headers, each once |
//! | `file` | One source file: its conditionals, and what its names stand for |
//! | `initializer` | The entries of an array of structures |

mod expression;
mod file;
mod headers;
mod initializer;
mod text;

pub use expression::Expression;
pub use file::SourceFile;
pub use headers::Headers;
pub use initializer::{Entry, arguments_at, entries};
pub use text::{is_name, tokens};
