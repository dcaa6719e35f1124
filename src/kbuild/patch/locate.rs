//! From a name in a diff to a path in the tree, as `patch -p` does, but with no number given.

use std::path::Path;

use crate::kbuild::paths::{normalized, source_stem, split};
use crate::source::{Diagnostic, Severity};

pub struct Locator<'a> {
    pub tree: &'a Path,
    /// The sources that the makefiles list, without their suffixes.
    pub stems: &'a [&'a str],
    /// What was guessed, for the user to see.
    pub notes: Vec<Diagnostic>,
    pub has_noted_depth: bool,
}

/// A path in the tree, which need not exist.
struct Found {
    path: String,
    /// How many folders were dropped from the name. `None` if some were added.
    depth: Option<usize>,
}

impl Locator<'_> {
    pub fn exists(&self, path: &str) -> bool {
        self.tree.join(path).is_file()
    }

    /// The path of a file that the tree may not have yet. `other` is the diff's other name for it.
    pub fn path_of(&mut self, name: &str, other: &str) -> String {
        let mut found = self.stripped(name, other);
        let is_in_tree = found
            .path
            .split_once('/')
            .is_some_and(|(top, _)| self.tree.join(top).is_dir());
        if !is_in_tree
            && !self.exists(&found.path)
            && let Some(path) = self.only_ending_in(name)
        {
            found = Found { path, depth: None };
        }
        self.noted(name, found)
    }

    /// The path of a file that was edited. Of two names, as in `diff -u a.c a.c.new`, it is the one
    /// that the tree has, or else the shorter.
    pub fn edited(&mut self, old: &str, new: &str) -> String {
        let mut names = [new, old];
        names.sort_by_key(|name| split(name).1.len());
        for (name, other) in [(names[0], names[1]), (names[1], names[0])] {
            let found = self.stripped(name, other);
            if self.exists(&found.path) {
                return self.noted(name, found);
            }
        }
        for name in names {
            if let Some(path) = self.only_ending_in(name) {
                return self.noted(name, Found { path, depth: None });
            }
        }
        self.path_of(names[0], names[1])
    }

    /// Drops as few folders as it takes for the rest to start as a path of the tree does.
    fn stripped(&self, name: &str, other: &str) -> Found {
        let name = normalized(name);
        let parts: Vec<&str> = name.split('/').collect();
        let starts_well =
            |start: &[&str]| !start.contains(&"..") && self.tree.join(start.join("/")).exists();
        // The top folders have common names, such as `kernel`, so two that fit count for more.
        let fits_from =
            |first: usize| Some(first + parts[first..].windows(2).position(starts_well)?);
        // The two copies that were compared may lie within the tree, in the folders that differ.
        let ends = parts.iter().rev().zip(other.rsplit('/'));
        let shared = ends.take_while(|(ours, theirs)| *ours == theirs).count();
        let depth = fits_from(parts.len() - shared).or_else(|| fits_from(0));
        let depth = depth.or_else(|| parts.windows(2).position(|it| starts_well(&it[..1])));
        let depth = depth.unwrap_or(usize::from(parts.len() > 1));
        Found {
            path: parts[depth..].join("/"),
            depth: Some(depth),
        }
    }

    /// The one source whose path ends in the name, for a diff that was made in a folder of the tree.
    fn only_ending_in(&self, name: &str) -> Option<String> {
        let name = normalized(name);
        let below = name.split_once('/').map(|(_, rest)| rest);
        for end in [Some(&*name), below].into_iter().flatten() {
            let end_stem = format!("/{}", source_stem(end)?);
            let suffix = &end[end_stem.len() - 1..];
            let stems = self.stems.iter().filter(|stem| stem.ends_with(&end_stem));
            let mut paths: Vec<String> = stems.map(|stem| format!("{stem}{suffix}")).collect();
            paths.retain(|path| self.exists(path));
            if !paths.is_empty() {
                return (paths.len() == 1).then(|| paths.remove(0));
            }
        }
        None
    }

    /// Says so if the path is not simply the name, with or without its first folder.
    fn noted(&mut self, name: &str, found: Found) -> String {
        let is_news = match found.depth {
            Some(0 | 1) => false,
            // The other files of the diff will have the same folders before them.
            Some(_) => !std::mem::replace(&mut self.has_noted_depth, true),
            None => true,
        };
        let message = format!("the patch's {name} is taken for {}", found.path);
        let note = Diagnostic::new(Severity::Note, message);
        if is_news && !self.notes.contains(&note) {
            self.notes.push(note);
        }
        found.path
    }
}
