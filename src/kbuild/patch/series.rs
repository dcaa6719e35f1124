//! The files that are left after a series of changes.
//!
//! The tree may be as it was before the series or after it, and `git log -p` prints the last change
//! first. So where a file has had several names, the tree says which of them counts.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::headers::{Kind, changes};
use super::lines::{Line, plain_lines};
use super::locate::Locator;
use crate::source::{Diagnostic, Result};

#[derive(Default)]
pub struct Touched {
    /// From the top of the tree, in order, each once.
    pub files: Vec<String>,
    /// Those of the files that the diff adds, and the tree does not have yet.
    pub unapplied: FxHashSet<String>,
    pub deleted: Vec<String>,
    pub notes: Vec<Diagnostic>,
}

#[derive(Default)]
struct History {
    /// Every name that a change has left, in order.
    names: Vec<String>,
    /// The last change under each name.
    last: FxHashMap<String, Kind>,
    created: FxHashSet<String>,
    /// The names that were deleted, or renamed, at some time.
    given_up: FxHashSet<String>,
    earlier_names: FxHashMap<String, String>,
}

/// `file` is the diff's own name, and `stems` are the tree's sources without their suffixes.
pub fn touched_files(file: &str, diff: &str, tree: &Path, stems: &[&str]) -> Result<Touched> {
    let lines = plain_lines(file, diff)?;
    let mut locator = Locator {
        tree,
        stems,
        notes: Vec::new(),
        has_noted_depth: false,
    };
    let mut indented = lines.iter().filter(|line| !line.text.starts_with("diff "));
    if let Some(line) = indented.find(|it| {
        it.text
            .trim_start_matches([' ', '\t', '>', '|'])
            .starts_with("diff --git ")
    }) {
        let warning = Diagnostic::warning("a diff that is indented or quoted is passed over");
        locator
            .notes
            .push(warning.at(file, line.number).quoting(&line.text));
    }
    let mut history = History::default();
    for change in changes(file, &lines)? {
        let path = match change.kind {
            Kind::Edited => locator.edited(&change.old, &change.new),
            Kind::Deleted => locator.path_of(&change.old, &change.new),
            Kind::Created => locator.path_of(&change.new, &change.old),
            Kind::Renamed => locator.path_of(&change.new, &change.new),
        };
        match change.kind {
            Kind::Edited => {}
            Kind::Created => drop(history.created.insert(path.clone())),
            Kind::Deleted => drop(history.given_up.insert(path.clone())),
            Kind::Renamed => {
                let old = locator.path_of(&change.old, &change.old);
                history.given_up.insert(old.clone());
                history.earlier_names.insert(path.clone(), old);
            }
        }
        if history.last.insert(path.clone(), change.kind).is_none() {
            history.names.push(path);
        }
    }
    if history.names.is_empty() {
        return Err(no_diff(file, &lines));
    }
    let mut touched = history.outcome(&locator);
    touched.notes = locator.notes;
    Ok(touched)
}

impl History {
    fn outcome(&self, locator: &Locator) -> Touched {
        let mut touched = Touched::default();
        let mut seen = FxHashSet::default();
        for name in &self.names {
            if self.last[name] == Kind::Deleted {
                touched.deleted.push(name.clone());
                continue;
            }
            if self.given_up.contains(name) && !locator.exists(name) {
                continue;
            }
            let earlier = |it: &&String| self.earlier_names.get(*it);
            // Two files may swap their names, which makes a loop.
            let names = std::iter::successors(Some(name), earlier);
            let names: Vec<&String> = names.take(self.earlier_names.len() + 1).collect();
            let present = names.iter().find(|it| locator.exists(it));
            if present.is_none() && names.iter().any(|it| self.created.contains(*it)) {
                touched.unapplied.insert(name.clone());
            }
            let path = *present.unwrap_or(&name);
            if seen.insert(path) {
                touched.files.push(path.clone());
            }
        }
        touched
    }
}

fn no_diff(file: &str, lines: &[Line]) -> Diagnostic {
    let error = Diagnostic::error("the patch changes no file");
    for Line { number, text } in lines {
        let bare = text.trim_start_matches([' ', '\t', '>', '|', '*']);
        let cause = if bare.starts_with("diff --git ") || bare.starts_with("+++ ") {
            "its lines are indented or quoted, as by a reply or by `git log --graph`"
        } else if is_plain_hunk(text) {
            "this is diff's plain format, which names no file: run diff with -u"
        } else {
            continue;
        };
        return error.at(file, *number).quoting(text).note(cause);
    }
    error.note("it should be a unified or context diff, as `git diff` prints")
}

/// Such as `3,4c3`.
fn is_plain_hunk(line: &str) -> bool {
    let is_range = |text: &str| text.split(',').all(|it| it.parse::<u32>().is_ok());
    let ranges = line.split_once(['a', 'c', 'd']);
    ranges.is_some_and(|(old, new)| is_range(old) && is_range(new))
}
