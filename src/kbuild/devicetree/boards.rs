//! The boards of a kernel's tree, and reading one that is given by its name or its path.
//!
//! A board is a `.dts` in `arch/*/boot/dts`, or one that a makefile there composes of a board and
//! overlays, as in `name-dtbs := board.dtb camera.dtbo`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::preprocessor::preprocess;
use super::tree::Devicetree;
use super::{blob, draft};
use crate::kbuild::make::Invocation;
use crate::kbuild::paths::{joined, split};
use crate::model::unknown_name;
use crate::source::{self, Diagnostic, Result};

const SUFFIXES: [&str; 4] = [".dts", ".dtb", ".dtso", ".dtbo"];
/// Ends symbolic links, and compositions, that lead back to themselves.
const MAX_DEPTH: usize = 6;

pub struct Board {
    /// Such as `rk3588-rock-5b`.
    pub name: String,
    pub tree: Devicetree,
    /// The folder of `arch/` that its source is in. A blob does not tell.
    pub arch: Option<String>,
}

pub struct Boards<'a> {
    pub(super) tree: &'a Path,
    /// Where two architectures have a board of one name, this one's is meant.
    pub(super) arch: &'a str,
}

/// By their paths from the top of the tree, without a suffix. A composed one has the paths of its
/// parts, each with `.dtb` or `.dtbo`.
type Listed = BTreeMap<String, Vec<String>>;

impl<'a> Boards<'a> {
    pub fn of(tree: &'a Path, arch: &'a str) -> Boards<'a> {
        Boards { tree, arch }
    }

    /// Whether a file is a devicetree's, by its name or by how it starts.
    pub fn is_devicetree(path: &Path, bytes: &[u8]) -> bool {
        let name = path.to_string_lossy();
        let is_source = || memchr::memmem::find(bytes, b"/dts-v1/;").is_some();
        stem(&name) != name || name.ends_with(".dtsi") || blob::is_blob(bytes) || is_source()
    }

    /// The board in a blob or a source. `bytes` are what the file holds.
    pub fn read(&self, path: &Path, bytes: Vec<u8>) -> Result<Board> {
        let file = source::name_in_words(path);
        let name = stem(split(&file).1).to_owned();
        if blob::is_blob(&bytes) || file.ends_with(".dtb") || file.ends_with(".dtbo") {
            let tree = blob::read(&file, &bytes)?;
            let is_fragment = |node: super::tree::Node| node.child("__overlay__").is_some();
            if tree.root().children().any(is_fragment) {
                return self.composed_with(&file, &name);
            }
            let arch = None;
            return Ok(Board { name, tree, arch });
        }
        let text = source::text_from(bytes).map_err(|it| Diagnostic::io("read", path, &it))?;
        let Some(tree) = draft::compose(&[preprocess(self.tree, path, text)?])? else {
            return self.composed_with(&file, &name);
        };
        let resolved = source::resolved(path);
        let inside = resolved.strip_prefix(source::resolved(self.tree)).ok();
        let arch = inside.and_then(|it| Some(arch_of(it.to_str()?)?.to_owned()));
        Ok(Board { name, tree, arch })
    }

    /// The board of this name, which may have its vendor's folder before it and a suffix after it.
    pub fn named(&self, name: &str) -> Result<Board> {
        let listed = self.listed();
        let ending = format!("/{}", stem(name));
        let mut found = Vec::from_iter(listed.keys());
        found.retain(|it| format!("/{it}").ends_with(&ending));
        if found.iter().any(|it| arch_of(it) == Some(self.arch)) {
            found.retain(|it| arch_of(it) == Some(self.arch));
        }
        match found[..] {
            [] => {
                let mut known = Vec::from_iter(listed.keys());
                known.sort_by_key(|it| arch_of(it) != Some(self.arch));
                let known = known.iter().map(|it| split(it).1);
                Err(unknown_name("file or board", stem(name), known))
            }
            [first, second, ..] if arch_of(first) == arch_of(second) => {
                let error = Diagnostic::error(format!("several boards are called {name}"));
                Err(error.note(format!("name {first} or {second}")))
            }
            // arm64 comes after arm, which only borrows such a board.
            [.., last] => self.build(last, &listed),
        }
    }

    /// The architectures that have a board of this name.
    pub fn architectures_with(&self, name: &str) -> Vec<String> {
        let listed = self.listed();
        let paths = listed.keys().filter(|path| split(path).1 == name);
        paths.filter_map(|it| Some(arch_of(it)?.into())).collect()
    }

    /// An overlay stands for the board that is composed with it, if there is only one.
    fn composed_with(&self, file: &str, overlay: &str) -> Result<Board> {
        let listed = self.listed();
        let is_overlay = |part: &String| split(part).1.strip_suffix(".dtbo") == Some(overlay);
        let users = listed.iter().filter(|it| it.1.iter().any(is_overlay));
        let users = Vec::from_iter(users.map(|(path, _)| path));
        if let [only] = users[..] {
            return self.build(only, &listed);
        }
        let error = Diagnostic::error(format!("{file} is an overlay, and no whole board"));
        let names = Vec::from_iter(users.iter().map(|path| split(path).1));
        Err(error.note(match names.join(", ") {
            names if names.is_empty() => {
                format!("compose one in its makefile: NAME-dtbs := BOARD.dtb {overlay}.dtbo")
            }
            names => format!("these boards are composed with it: {names}"),
        }))
    }

    fn build(&self, board: &str, listed: &Listed) -> Result<Board> {
        let mut parts = vec![format!("{board}.dtb")];
        for _ in 0..MAX_DEPTH {
            match listed.get(stem(&parts[0])) {
                Some(own) if !own.is_empty() => drop(parts.splice(..1, own.iter().cloned())),
                _ => break,
            }
        }
        let mut layers = Vec::new();
        for part in &parts {
            let path = self.source_of(part);
            let text = source::read_regular(&path);
            let text = text.map_err(|cause| Diagnostic::io("read", &path, &cause))?;
            layers.push(preprocess(self.tree, &path, text)?);
        }
        let name = split(board).1.to_owned();
        let arch = arch_of(board).map(String::from);
        match draft::compose(&layers)? {
            Some(tree) => Ok(Board { name, tree, arch }),
            // Until Linux 6.2, an overlay's source was a `.dts` too.
            None if parts.len() == 1 => self.composed_with(board, &name),
            None => Err(Diagnostic::error(format!(
                "{name} is composed of overlays alone"
            ))),
        }
    }

    fn source_of(&self, part: &str) -> PathBuf {
        let overlay = self.tree.join(format!("{}.dtso", stem(part)));
        if part.ends_with(".dtbo") && overlay.exists() {
            return overlay;
        }
        overlay.with_extension("dts")
    }

    fn listed(&self) -> Listed {
        let mut listed = Listed::new();
        for arch in self.names_in("arch") {
            self.list(&format!("arch/{arch}/boot/dts"), 0, &mut listed);
        }
        listed
    }

    /// The paths of this architecture's boards, without a suffix.
    pub(super) fn own_boards(&self) -> Vec<String> {
        let mut listed = Listed::new();
        self.list(&format!("arch/{}/boot/dts", self.arch), 0, &mut listed);
        listed.into_keys().collect()
    }

    fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.tree.join(folder)).into_iter();
        let names = entries.flatten().flatten().map(|entry| entry.file_name());
        names.filter_map(|name| name.into_string().ok()).collect()
    }

    fn list(&self, folder: &str, depth: usize, listed: &mut Listed) {
        for name in self.names_in(folder) {
            if let Some(board) = name.strip_suffix(".dts") {
                listed.entry(joined(folder, board)).or_default();
            } else if name == "Makefile" {
                listed.extend(self.composed_in(folder));
            } else if !name.contains('.') && depth < MAX_DEPTH {
                self.list(&joined(folder, &name), depth + 1, listed);
            }
        }
    }

    fn composed_in(&self, folder: &str) -> Listed {
        let makefile = source::read_regular(&self.tree.join(folder).join("Makefile"));
        let makefile = makefile.unwrap_or_default();
        let words = makefile.split(|c: char| c.is_whitespace() || ":+=".contains(c));
        let variables = Vec::from_iter(words.filter(|word| word.ends_with("-dtbs")));
        let mut composed = Listed::new();
        if variables.is_empty() {
            return composed;
        }
        let make = Invocation {
            tree: self.tree,
            environment: &BTreeMap::new(),
            fixed: Vec::new(),
            commands: Vec::new(),
        };
        for (variable, parts) in make.assigned(&makefile, &variables) {
            let board = joined(folder, variable.trim_end_matches("-dtbs"));
            let parts = parts.split_whitespace().map(|part| joined(folder, part));
            composed.insert(board, parts.collect());
        }
        composed
    }
}

fn stem(name: &str) -> &str {
    let mut stems = SUFFIXES.iter().filter_map(|it| name.strip_suffix(it));
    stems.next().unwrap_or(name)
}

fn arch_of(path: &str) -> Option<&str> {
    path.strip_prefix("arch/")?.split('/').next()
}
