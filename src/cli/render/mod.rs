//! Answers as text for people and as JSON for programs. Nothing here decides anything.

pub mod audit;
pub mod code;
pub mod fixes;
pub mod json;
pub mod merged;
pub mod outcome;
pub mod outcome_json;
pub mod rewrite;
pub mod text;
mod wrap;

use std::collections::BTreeMap;

use serde::Serialize;

pub use wrap::wrapped;

/// What a command found, in both forms. `--json` picks which is printed.
pub struct Answer {
    /// Whether to exit with 0 rather than 1.
    pub is_yes: bool,
    pub text: String,
    pub json: serde_json::Value,
    /// It goes before the text, and is never wrapped.
    pub diff: String,
}

impl Answer {
    pub fn new(is_yes: bool, text: String, json: impl Serialize) -> Answer {
        // That fails only for a map whose keys are not strings.
        let json = serde_json::to_value(json).unwrap_or_default();
        Answer {
            is_yes,
            text,
            json,
            diff: String::new(),
        }
    }

    pub fn after_diff(self, diff: String) -> Answer {
        Answer { diff, ..self }
    }

    /// An answer that is a text and nothing more. In JSON it has this name.
    pub fn plain(name: &str, text: String) -> Answer {
        Answer::new(true, text.clone(), BTreeMap::from([(name, text)]))
    }
}
