use std::fmt;
use std::io;
use std::path::Path;

use super::printable;

pub type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

/// A message for the user, with its place where it has one. Boxed so that `Result`s stay small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    severity: Severity,
    message: String,
    place: Option<(String, u32)>,
    quoted: Option<String>,
    notes: Vec<String>,
}

/// A generated line can be megabytes long; nobody reads that in an error.
const MAX_QUOTE_LENGTH: usize = 240;

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            severity,
            message: message.into(),
            place: None,
            quoted: None,
            notes: Vec::new(),
        }))
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    /// "cannot `verb` `path`: cause".
    pub fn io(verb: &str, path: &Path, cause: &io::Error) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::error(format!("cannot {verb} {}: {cause}", path.display()))
    }

    pub fn at(mut self, file: &str, line: u32) -> Self {
        self.0.place = Some((file.to_owned(), line));
        self
    }

    /// For text that was typed, and so has no file.
    pub fn unplaced(mut self) -> Self {
        self.0.place = None;
        self
    }

    pub fn quoting(mut self, line: &str) -> Self {
        self.0.quoted = Some(shortened(line.trim()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn place(&self) -> Option<(&str, u32)> {
        self.0
            .place
            .as_ref()
            .map(|(file, line)| (file.as_str(), *line))
    }

    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTE_LENGTH) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Details {
            severity,
            message,
            place,
            quoted,
            notes,
        } = &*self.0;
        if let Some((file, line)) = place {
            write!(out, "{}:{line}: ", printable(file))?;
        }
        let severity = match severity {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        };
        write!(out, "{severity}: {}", printable(&shortened(message)))?;
        if let Some(quoted) = quoted {
            write!(out, "\n    | {}", printable(quoted))?;
        }
        notes
            .iter()
            .try_for_each(|note| write!(out, "\n  {}", printable(note)))
    }
}

impl std::error::Error for Diagnostic {}
