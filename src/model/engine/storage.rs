//! A configuration as the text of its saved file. Reading and writing the file is the caller's job.

use super::Evaluation;
use crate::model::{Goal, OptionId};
use crate::source::{Diagnostic, Severity};

pub trait Storage: Evaluation {
    /// Reads a saved file or a fragment, taking the evident meaning of each line.
    fn read(&self, file: &str, text: &str) -> Contents;
    /// Forgets all inputs and steps, and starts from these.
    fn load(&mut self, requests: &[SavedLine]);
    /// Whether the saved file has a line for the option.
    fn is_saved(&self, option: OptionId) -> bool;
    fn render(&self, format: Format) -> String;

    /// Forgets all inputs and steps, and starts from a saved file.
    fn load_file(&mut self, file: &str, text: &str) -> Contents {
        let contents = self.read(file, text);
        if contents.failure().is_none() {
            self.load(&contents.requests);
        }
        contents
    }

    /// As `read`, but a line means only what the project's own tool makes of it.
    fn read_strictly(&self, file: &str, text: &str) -> Contents {
        self.read(file, text)
    }

    /// As `load`, for merged fragments. With `is_rest_off`, a switch that has no line is turned
    /// off, and not left to its default.
    fn load_merged(&mut self, requests: &[SavedLine], _is_rest_off: bool) {
        self.load(requests);
    }

    /// The line of a fragment that asks for this value, without its end.
    fn line_for(&self, goal: &Goal) -> String {
        self.assignment(goal)
    }

    /// Whether saving would leave a file with these bytes as it is.
    fn is_saved_as(&self, bytes: &[u8]) -> bool {
        *crate::source::encode(&self.render(Format::Full)) == *bytes
    }

    fn file_kind(&self) -> FileKind {
        FileKind::Values
    }
}

/// What a line of the saved file stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A value, whoever set it, as in a `.config`. Loading the file makes an input of each.
    Values,
    /// Something that the user set. All other values are worked out again on loading.
    Inputs,
}

/// What was read from a saved file or a fragment.
#[derive(Clone, Default)]
pub struct Contents {
    pub requests: Vec<SavedLine>,
    pub diagnostics: Vec<Diagnostic>,
    /// Names that were given a value, but are unknown or cannot take it, with their lines.
    pub refused: Vec<(String, u32)>,
    /// Every line about a name that the model lacks, even one that turns it off.
    pub unknown: Vec<UnknownLine>,
    /// Requests that the project's own tool would lose, such as an m for what is now a bool.
    pub salvaged: Vec<SavedLine>,
    /// The requests that are y only because the line said m, which a bool cannot be.
    pub raised: Vec<SavedLine>,
    /// The parts that the file wants the model to be made of.
    pub parts: Vec<String>,
    /// What the file records as having followed from its requests.
    pub results: Vec<SavedLine>,
}

/// One line of a saved file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedLine {
    pub goal: Goal,
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownLine {
    pub name: String,
    /// As it is spelled in the file. "is not set" is `n`.
    pub value: String,
    pub line: u32,
}

#[derive(Clone, Copy)]
pub enum Format<'a> {
    Full,
    /// Only what differs from the defaults.
    Minimal,
    Fragment(&'a [OptionId]),
}

impl Contents {
    /// The error that made the file unreadable. Loading such a file changes nothing.
    pub fn failure(&self) -> Option<&Diagnostic> {
        self.diagnostics
            .iter()
            .find(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    pub fn checked(self) -> Result<Contents, Diagnostic> {
        self.failure().cloned().map_or(Ok(self), Err)
    }
}

impl From<Diagnostic> for Contents {
    fn from(failure: Diagnostic) -> Contents {
        Contents {
            diagnostics: vec![failure],
            ..Contents::default()
        }
    }
}
