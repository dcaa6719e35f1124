//! Answers as text for people and as JSON for programs. Nothing here decides anything.

pub mod code;
pub mod fixes;
pub mod json;
pub mod remedy;
pub mod text;
mod way_out;
mod wrap;

pub use way_out::{precaution, way_out};
pub use wrap::wrapped;

/// What a command found, in both forms. `--json` picks which is printed.
pub struct Answer {
    /// Whether to exit with 0 rather than 1.
    pub is_yes: bool,
    pub text: String,
    pub json: serde_json::Value,
}

impl Answer {
    /// An answer that is a text and nothing more.
    pub fn plain(text: String) -> Answer {
        Answer {
            is_yes: true,
            json: serde_json::json!({"text": text}),
            text,
        }
    }
}
