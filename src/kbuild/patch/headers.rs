//! What the headers of a diff say of each file. Hunks are only counted, so as to be skipped.

use super::lines::Line;
use crate::source::{self, Diagnostic, Result};

const NO_FILE: &str = "/dev/null";
const CONTEXT_HUNK: &str = "***************";
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// The names are as the diff spells them, with whatever folders it puts first.
#[derive(Default)]
pub struct FileChange {
    pub old: String,
    pub new: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Edited,
    /// Also a copy.
    Created,
    Deleted,
    Renamed,
}

/// One of the two lines that name a file, and when it was written.
struct Side<'a> {
    name: String,
    time: &'a str,
}

/// The changes, in order. `file` is the diff's own name.
pub fn changes(file: &str, lines: &[Line]) -> Result<Vec<FileChange>> {
    let mut changes = Vec::new();
    // What git's own lines have said. They are all there is for a pure rename or an empty file.
    let mut announced: Option<FileChange> = None;
    let mut is_in_file = false;
    let mut index = 0;
    while let Some(Line { number, text }) = lines.get(index) {
        let rest = &lines[index..];
        index += 1;
        if let Some(names) = text.strip_prefix("diff --git ") {
            changes.extend(announced.replace(announcement(names)));
            is_in_file = false;
        } else if let Some(change) = file_header(rest) {
            changes.push(match announced.take() {
                Some(git) if git.kind == Kind::Renamed => git,
                Some(git) if git.kind == Kind::Created => FileChange {
                    kind: git.kind,
                    ..change
                },
                _ => change,
            });
            is_in_file = true;
            index += 1;
        } else if let Some(lengths) = hunk_lengths(text) {
            if !is_in_file {
                let error =
                    Diagnostic::error("no `---` and `+++` lines name the file of this hunk");
                return Err(error.at(file, *number).quoting(text));
            }
            index += hunk_size(&rest[1..], lengths);
        } else if let Some(change) = &mut announced
            && !take_git_line(change, text)
        {
            changes.extend(announced.take());
        }
    }
    changes.extend(announced);
    Ok(changes)
}

/// From `a/NAME b/NAME`. Two names with blanks in them can be told apart only by their lengths,
/// and where they differ, further lines give them.
fn announcement(names: &str) -> FileChange {
    let halves = names.split_at_checked(names.len() / 2);
    let halves = halves.filter(|(_, new)| new.starts_with(' '));
    let (old, new) = halves.or(names.split_once(' ')).unwrap_or((names, names));
    FileChange {
        old: unquoted(old),
        new: unquoted(new.trim_start()),
        kind: Kind::Edited,
    }
}

/// Returns whether the line is one of those that git puts below `diff --git`.
fn take_git_line(change: &mut FileChange, line: &str) -> bool {
    let words: Vec<&str> = line.splitn(3, ' ').collect();
    // git puts no folder before these names, as it does before all others.
    let name = |text| format!("a/{}", unquoted(text));
    match words[..] {
        ["new", "file", _] => change.kind = Kind::Created,
        ["deleted", "file", _] => change.kind = Kind::Deleted,
        ["rename" | "copy", "from", old] => change.old = name(old),
        [verb @ ("rename" | "copy"), "to", new] => {
            change.new = name(new);
            if verb == "copy" {
                // The file that was copied is not changed.
                change.old = name(new);
            }
            change.kind = if verb == "copy" {
                Kind::Created
            } else {
                Kind::Renamed
            };
        }
        ["old" | "new", "mode", _] | ["index" | "similarity" | "dissimilarity", ..] => {}
        _ => return false,
    }
    true
}

/// `---` and `+++` in a unified diff; `***` and `---` in a context diff.
fn file_header(lines: &[Line]) -> Option<FileChange> {
    let text = |index: usize| lines.get(index).map_or("", |line| line.text.as_str());
    let is_context = text(2).starts_with(CONTEXT_HUNK);
    let [old_mark, new_mark] = if is_context {
        ["*** ", "--- "]
    } else {
        ["--- ", "+++ "]
    };
    let old = Side::of(text(0).strip_prefix(old_mark)?);
    let new = Side::of(text(1).strip_prefix(new_mark)?);
    // `diff -N` dates an absent file to 1970, but some trees have all their files dated so.
    let is_absent = |side: &Side, other: &Side, range| {
        let is_empty = text(2).contains(range) || (is_context && !other.is_dated_as_absent());
        side.name == NO_FILE || (side.is_dated_as_absent() && is_empty)
    };
    let kind = if is_absent(&new, &old, " +0,0 @@") {
        Kind::Deleted
    } else if is_absent(&old, &new, "@@ -0,0 ") {
        Kind::Created
    } else {
        Kind::Edited
    };
    let or_other = |side: &Side, other: &Side| match &*side.name {
        NO_FILE => other.name.clone(),
        name => name.into(),
    };
    Some(FileChange {
        old: or_other(&old, &new),
        new: or_other(&new, &old),
        kind,
    })
}

impl Side<'_> {
    fn of(header: &str) -> Side<'_> {
        // A tab goes before the time, but a terminal or an editor may have made blanks of it.
        let mut blanks = header.match_indices(' ').map(|(index, _)| index);
        let end = header
            .find('\t')
            .or_else(|| blanks.find(|at| is_time(&header[at + 1..])));
        let (name, time) = header.split_at(end.unwrap_or(header.len()));
        Side {
            name: unquoted(name.trim()),
            time,
        }
    }

    fn is_dated_as_absent(&self) -> bool {
        // The last is Subversion's word for it.
        let marks = ["1970-01-01 ", "1969-12-31 ", "(nonexistent)"];
        let ends = [" 1970", " 1969"];
        marks.iter().any(|it| self.time.contains(it))
            || ends.iter().any(|it| self.time.ends_with(it))
    }
}

fn is_time(text: &str) -> bool {
    let word = text.split(' ').next().unwrap_or_default();
    let is_date = word.len() == 10
        && word
            .split('-')
            .filter(|it| it.parse::<u16>().is_ok())
            .count()
            == 3;
    is_date
        || WEEKDAYS.contains(&word)
        || ["(revision", "(working", "(nonexistent)"].contains(&word)
}

/// A name with unusual characters is written as a C string, each byte of them in octal.
fn unquoted(name: &str) -> String {
    let Some(inside) = name.strip_prefix('"').and_then(|it| it.strip_suffix('"')) else {
        return name.into();
    };
    let inside = source::encode(inside);
    let mut rest = &inside[..];
    let mut bytes = Vec::new();
    loop {
        let (byte, after) = match rest {
            [
                b'\\',
                a @ b'0'..=b'3',
                b @ b'0'..=b'7',
                c @ b'0'..=b'7',
                after @ ..,
            ] => ((a - b'0') * 64 + (b - b'0') * 8 + (c - b'0'), after),
            [b'\\', b't', after @ ..] => (b'\t', after),
            [b'\\', b'n', after @ ..] => (b'\n', after),
            [b'\\', byte, after @ ..] | [byte, after @ ..] => (*byte, after),
            [] => return source::decode(bytes),
        };
        bytes.push(byte);
        rest = after;
    }
}

/// How many lines of the old text and of the new one `@@ -1,5 +1,7 @@` announces.
fn hunk_lengths(line: &str) -> Option<[usize; 2]> {
    let mut ranges = line.strip_prefix("@@ -")?.split(' ');
    let mut length = || match ranges.next()?.split_once(',') {
        Some((_, length)) => length.parse().ok(),
        None => Some(1),
    };
    Some([length()?, length()?])
}

/// How many of the lines belong to the hunk. Some of them may look like headers.
fn hunk_size(lines: &[Line], [mut old, mut new]: [usize; 2]) -> usize {
    for (index, line) in lines.iter().enumerate() {
        // A hunk that was edited by hand may announce more lines than it has.
        let is_next_file = [old, new] != [1, 1]
            && file_header(&lines[index..]).is_some()
            && lines
                .get(index + 2)
                .is_some_and(|it| hunk_lengths(&it.text).is_some());
        match line.text.chars().next() {
            _ if is_next_file => return index,
            Some('-') if old > 0 => old -= 1,
            Some('+') if new > 0 => new -= 1,
            Some(' ') | None if old > 0 && new > 0 => {
                old -= 1;
                new -= 1;
            }
            Some('\\') => {}
            _ => return index,
        }
    }
    lines.len()
}
