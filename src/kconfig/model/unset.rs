//! Variables that the tree read while they were not set.
//!
//! conf takes such a variable as empty, without a word. That is harmless under the project's make,
//! which sets all that it needs, but otherwise it can give a wrong file.

use serde::{Deserialize, Serialize};

/// One line's use of one variable.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UnsetVariable {
    pub name: String,
    pub file: String,
    pub line: u32,
    pub usage: VariableUsage,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum VariableUsage {
    /// In the name of an optional file, which was not found.
    SkippedFile(String),
    /// In a string that is one of the option's defaults.
    DefaultText { option: String, text: String },
    /// In another attribute of the option, such as a probe or a condition.
    Attribute { option: String },
    /// In a macro, or in a condition on several entries.
    Elsewhere,
    /// In a title or a prompt, or in the name of a file that was found all the same.
    Harmless,
}
