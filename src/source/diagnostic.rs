//! Messages for the user: errors, warnings and notes.
//!
//! The first line is always `file:line: error: message`, which editors and scripts read. Below it
//! come the source line, with carets if the faulty part is known, and then any notes. There are two
//! ways to get carets: [`Sources::error_at`] takes a range of bytes, and [`Diagnostic::underline`]
//! takes the faulty text.

mod snippet;

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Place, Sources, Span, printable, shortened};

pub type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

/// The kind of a message, for a command that has more to say on that itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Topic {
    Other,
    /// A line of a file names an option that the model lacks.
    UnknownName,
    /// All the other lines that do.
    UnknownNames,
    /// Loading alone changes much of a file.
    ManyChanges,
    ForgottenValues,
}

/// A message for the user, with its place where it has one. Boxed so that `Result`s stay small.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Details {
    severity: Severity,
    topic: Topic,
    message: String,
    place: Option<(String, u32)>,
    /// The source line, whole.
    quoted: Option<String>,
    /// The bytes of that line that get carets.
    marked: Option<Range<usize>>,
    notes: Vec<String>,
}

/// A piece of a loaded file: the line on which it starts, and its bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub place: Place,
    pub span: Span,
}

/// A generated line can be megabytes long; nobody reads that in an error.
const MAX_QUOTE_LENGTH: usize = 240;

impl From<Place> for Location {
    /// With an empty span.
    fn from(place: Place) -> Location {
        let span = Span::default();
        Location { place, span }
    }
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            severity,
            topic: Topic::Other,
            message: message.into(),
            place: None,
            quoted: None,
            marked: None,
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

    /// Shows this source line below the message.
    pub fn quoting(mut self, line: &str) -> Self {
        self.0.quoted = Some(line.to_owned());
        self.0.marked = None;
        self
    }

    /// Shows the line of `text` on which a range of its bytes starts, with carets under the range.
    pub fn quoting_range(self, text: &str, range: Range<usize>) -> Self {
        let (before, after) = text.split_at_checked(range.start).unwrap_or((text, ""));
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = before.len() + after.find('\n').unwrap_or(after.len());
        let mut quoted = self.quoting(&text[line_start..line_end]);
        quoted.0.marked = Some(before.len() - line_start..range.end.saturating_sub(line_start));
        quoted
    }

    /// Puts carets under the first `part` of the quoted line, or under all of the line if it has no
    /// such part. An empty `part` stands for the end of the line.
    pub fn underline(mut self, part: &str) -> Self {
        if let Some(line) = &self.0.quoted {
            let end = line.trim_end().len();
            self.0.marked = Some(match line.find(part) {
                _ if part.is_empty() => end..end,
                Some(start) => start..start + part.len(),
                None => line.len() - line.trim_start().len()..end,
            });
        }
        self
    }

    pub fn as_warning(&self) -> Diagnostic {
        let mut warning = self.clone();
        warning.0.severity = Severity::Warning;
        warning
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub fn about(mut self, topic: Topic) -> Self {
        self.0.topic = topic;
        self
    }

    pub fn topic(&self) -> Topic {
        self.0.topic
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

impl Sources {
    /// An error with carets under the location.
    pub fn error_at(&self, location: Location, message: impl Into<String>) -> Diagnostic {
        self.locate_at(Diagnostic::error(message), location)
    }

    /// As [`Sources::locate`], and an error gets carets under the location.
    pub fn locate_at(&self, diagnostic: Diagnostic, location: Location) -> Diagnostic {
        let Location { place, span } = location;
        let placed = self.locate(diagnostic, place);
        if placed.severity() != Severity::Error {
            return placed;
        }
        let text = &self.file(place.file).text;
        placed.quoting_range(text, span.start as usize..span.end as usize)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Details {
            severity,
            message,
            place,
            quoted,
            marked,
            notes,
            ..
        } = &*self.0;
        if let Some((file, line)) = place {
            write!(out, "{}:{line}: ", printable(file))?;
        }
        let severity = match severity {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        };
        let message = shortened(message, MAX_QUOTE_LENGTH);
        write!(out, "{severity}: {}", printable(&message))?;
        match (quoted, marked) {
            (Some(quoted), Some(marked)) => {
                let line = place.as_ref().map_or(1, |(_, line)| *line);
                write!(out, "\n{}", snippet::render(quoted, line, marked.clone()))?;
            }
            (Some(quoted), None) => {
                let quoted = shortened(quoted.trim(), MAX_QUOTE_LENGTH);
                write!(out, "\n    | {}", printable(&quoted))?
            }
            (None, _) => {}
        }
        for note in notes {
            write!(out, "\n  {}", printable(note))?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}

#[cfg(test)]
mod tests {
    use super::*;

    fn underlined(line: &str, part: &str) -> String {
        let error = Diagnostic::error("bad").at("Kconfig", 7);
        error.quoting(line).underline(part).to_string()
    }

    #[test]
    fn carets_stand_under_the_part() {
        let head = "Kconfig:7: error: bad\n  |\n7 | depends on B\n";
        for (part, carets) in [
            ("on", "  |         ^^"),
            ("", "  |             ^"),
            ("absent", "  | ^^^^^^^^^^^^"),
        ] {
            assert_eq!(
                underlined("\tdepends on B ", part),
                format!("{head}{carets}")
            );
        }
    }

    #[test]
    fn control_and_wide_characters_do_not_move_the_carets() {
        let shown = underlined("\x1b[2J\t日本 x", "x");
        assert!(
            shown.ends_with("7 | ^[[2J 日本 x\n  |            ^"),
            "{shown}"
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_carets() {
        let filler = "é".repeat(100_000);
        let shown = underlined(&format!("{filler}HERE{filler}"), "HERE");
        let lines: Vec<&str> = shown.lines().collect();
        let column = |line: &str, mark| line.chars().position(|c| c == mark);
        assert_eq!(column(lines[2], 'H'), column(lines[3], '^'));
        assert!(shown.len() < 600, "{shown}");
    }

    #[test]
    fn no_range_is_out_of_bounds() {
        let text = "é\n\n \u{301}\r\nb";
        for start in 0..text.len() + 2 {
            for end in 0..text.len() + 2 {
                let shown = Diagnostic::error("bad").quoting_range(text, start..end);
                assert!(shown.to_string().starts_with("error: bad\n"));
            }
        }
    }
}
