//! One fragment's text. An edit leaves every other line as it is, to the byte.

use std::path::{Path, PathBuf};

use similar::TextDiff;

use crate::source::{self, Backup, Diagnostic, Result};
use crate::workspace::document::regular_file_bytes;

/// To conf it is a part of the first line, which then means nothing.
pub(super) const BYTE_ORDER_MARK: char = '\u{FEFF}';
/// The unchanged lines that a diff shows around each change.
const CONTEXT: usize = 2;
const NEEDS_COMMENT_END: &str = " needs the next line";
const GUARD_COMMENT_START: &str = "# Keeps the next option from being changed by ";

#[derive(Clone)]
pub(super) struct FragmentFile {
    /// As the user knows it.
    pub name: String,
    pub path: PathBuf,
    /// `None` if there is no such file yet.
    on_disk: Option<Vec<u8>>,
    /// With their ends.
    lines: Vec<String>,
}

/// New lines, without their ends, for a place that is given by the number of a line.
pub(super) enum LineEdit {
    /// A comment at the end of the old line stays, on a line of its own. One that yconfig has put
    /// above it goes.
    Replace(u32, Vec<String>),
    /// Above the line; or below it, if a comment stands above.
    Beside(u32, Vec<String>),
    Append(Vec<String>),
}

impl FragmentFile {
    pub fn read(name: &str, path: &Path) -> Result<FragmentFile> {
        let cannot = |cause| Diagnostic::io("read", path, &cause);
        let readable = source::read_regular(path).map_err(cannot)?;
        let file = FragmentFile::as_on_disk(name, path);
        if file.text().trim_start_matches(BYTE_ORDER_MARK).trim_end() != readable.trim_end() {
            let error = Diagnostic::error(format!(
                "conf cannot read {name}: it is in UTF-16, is compressed, or ends its lines with CR alone"
            ));
            return Err(error.note("save it as plain UTF-8, with LF"));
        }
        Ok(file)
    }

    /// If there is no such file, it is empty, and saving an edit creates it.
    pub fn as_on_disk(name: &str, path: &Path) -> FragmentFile {
        let mut file = FragmentFile {
            name: name.into(),
            path: path.into(),
            on_disk: regular_file_bytes(path),
            lines: Vec::new(),
        };
        file.take_back_edits();
        file
    }

    /// Takes back the edits, and takes in those that others have saved.
    pub fn reset(&mut self) -> Result<()> {
        if self.has_changed_on_disk() {
            *self = FragmentFile::read(&self.name, &self.path)?;
        }
        self.take_back_edits();
        Ok(())
    }

    fn take_back_edits(&mut self) {
        let text = self.original();
        self.lines = text.split_inclusive('\n').map(String::from).collect();
    }

    fn original(&self) -> String {
        source::decode(self.on_disk.clone().unwrap_or_default())
    }

    /// For an engine to read: with plain line ends.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for line in &self.lines {
            text += without_end(line);
            text.push('\n');
        }
        text
    }

    /// Without its end.
    pub fn line(&self, number: u32) -> &str {
        without_end(&self.lines[number as usize - 1])
    }

    /// All numbers are those from before any of the edits.
    pub fn edit(&mut self, edits: Vec<LineEdit>) {
        let mut above = vec![Vec::new(); self.lines.len()];
        let mut below = above.clone();
        let mut at_end = Vec::new();
        let mut replacements = vec![None; self.lines.len()];
        for edit in edits {
            match edit {
                LineEdit::Replace(number, mut new) => {
                    new.splice(..0, trailing_comment(self.line(number)).map(String::from));
                    replacements[number as usize - 1] = Some(new);
                    if number > 1 && is_own_comment(self.line(number - 1)) {
                        replacements[number as usize - 2] = Some(Vec::new());
                    }
                }
                LineEdit::Beside(number, new) => {
                    let goes_below = match number {
                        1 => self.line(1).starts_with(BYTE_ORDER_MARK),
                        _ => is_comment(self.line(number - 1)),
                    };
                    let side = if goes_below { &mut below } else { &mut above };
                    side[number as usize - 1].extend(new);
                }
                LineEdit::Append(new) => at_end.extend(new),
            }
        }
        let is_crlf = self.lines.first().is_some_and(|it| it.ends_with("\r\n"));
        let end = if is_crlf { "\r\n" } else { "\n" };
        let ended = |text: &String| format!("{text}{end}");
        let mut lines = Vec::new();
        for (index, line) in std::mem::take(&mut self.lines).into_iter().enumerate() {
            lines.extend(above[index].iter().map(ended));
            match &replacements[index] {
                Some(new) => lines.extend(new.iter().map(ended)),
                None => lines.push(line),
            }
            lines.extend(below[index].iter().map(ended));
        }
        lines.extend(at_end.iter().map(ended));
        // Only the last line may lack an end.
        for line in lines.iter_mut().rev().skip(1) {
            if !line.ends_with('\n') {
                *line += end;
            }
        }
        self.lines = lines;
    }

    pub fn is_edited(&self) -> bool {
        self.lines.concat() != self.original()
    }

    pub fn has_guards(&self) -> bool {
        self.lines
            .iter()
            .any(|it| it.starts_with(GUARD_COMMENT_START))
    }

    pub fn has_changed_on_disk(&self) -> bool {
        regular_file_bytes(&self.path) != self.on_disk
    }

    pub fn check_writable(&self) -> Result<()> {
        let metadata = self.path.metadata();
        if metadata.is_ok_and(|it| it.permissions().readonly()) {
            let message = format!("nothing was written: {} is read-only", self.name);
            return Err(Diagnostic::error(message));
        }
        Ok(())
    }

    /// It keeps no backup, which a pattern might take for another fragment.
    pub fn save(&mut self) -> Result<()> {
        source::save(&self.path, &self.lines.concat(), Backup::None)?;
        self.on_disk = regular_file_bytes(&self.path);
        Ok(())
    }

    /// Empty if nothing was edited.
    pub fn diff(&self) -> String {
        let old = self.original();
        let new = self.lines.concat();
        let diff = TextDiff::from_lines(&old, &new);
        let mut unified = diff.unified_diff();
        unified
            .context_radius(CONTEXT)
            .header(&self.name, &self.name);
        unified.to_string()
    }
}

/// What stands above a prerequisite. merge_config.sh would take a name with its prefix for a line.
pub(super) fn needs_comment(option: &str) -> String {
    format!("# {option}{NEEDS_COMMENT_END}")
}

/// What stands above a guard: a line that only keeps `cause` from changing an option.
pub(super) fn guard_comment(cause: &str) -> String {
    format!("{GUARD_COMMENT_START}{cause}")
}

fn is_own_comment(line: &str) -> bool {
    let option = line
        .strip_prefix("# ")
        .and_then(|it| it.strip_suffix(NEEDS_COMMENT_END));
    option.is_some_and(|it| !it.contains(' ')) || line.starts_with(GUARD_COMMENT_START)
}

fn without_end(line: &str) -> &str {
    line.trim_end_matches(['\r', '\n'])
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches(BYTE_ORDER_MARK);
    line.starts_with('#') && !line.ends_with(" is not set")
}

fn trailing_comment(line: &str) -> Option<&str> {
    let line = line.trim();
    let mut is_quoted = false;
    let mut previous = '#';
    for (index, character) in line.char_indices() {
        if character == '#' && !is_quoted && previous.is_whitespace() {
            return Some(&line[index..]);
        }
        is_quoted ^= character == '"' && previous != '\\';
        previous = character;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(before: &str, edit: LineEdit, after: &str) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.conf");
        std::fs::write(&path, before).unwrap();
        let mut file = FragmentFile::read("a.conf", &path).unwrap();
        file.edit(vec![edit]);
        file.save().unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), after);
    }

    #[test]
    fn an_edit_keeps_ends_marks_and_comments() {
        use LineEdit::{Append, Beside, Replace};
        let new = || vec!["N=y".to_owned()];
        check("A=y\r\nB=y\r\n", Beside(2, new()), "A=y\r\nN=y\r\nB=y\r\n");
        check("# on A\nA=y", Beside(2, new()), "# on A\nA=y\nN=y\n");
        check("\u{FEFF}A=y\n", Beside(1, new()), "\u{FEFF}A=y\nN=y\n");
        check("\u{FEFF}A=y\nB=y\n", Replace(1, Vec::new()), "B=y\n");
        check("A=y # why\nB=y", Replace(1, new()), "# why\nN=y\nB=y");
        check("A=\"a # b\"\nB=y\n", Replace(1, Vec::new()), "B=y\n");
        check(
            "# B needs the next line\nA=y\nB=y\n",
            Replace(2, Vec::new()),
            "B=y\n",
        );
        check("", Append(new()), "N=y\n");
    }
}
