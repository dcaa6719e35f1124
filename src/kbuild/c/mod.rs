//! Enough of C to read tables of device IDs, and `#include`s, in a tree that has never been built.
//!
//! It is a lazy preprocessor. A macro is expanded, and a header is read, only when a field that
//! matters needs it. No `#if` is decided: each entry keeps the conditions that it stands under.
//!
//! | File | Job |
//! | --- | --- |
//! | `text` | Comments, directives and tokens |
//! | `expression` | Constant expressions |
//! | `conditionals` | The open `#if`s, and what they ask of a configuration |
//! | `headers` | Finds and reads headers, each once |
//! | `file` | One source file: the conditions at each place, and what its names stand for |
//! | `initializer` | The entries of an array of structures |

mod conditionals;
mod expression;
mod file;
mod headers;
mod initializer;
mod text;

pub use conditionals::{Conditionals, Translator, never_holds};
pub use expression::Expression;
pub use file::SourceFile;
pub use headers::Headers;
pub use initializer::{Entry, arguments_at, arrays_of, entries};
pub use text::{Directive, Macro, cleaned, directives, is_name, line_ends, token, tokens};
