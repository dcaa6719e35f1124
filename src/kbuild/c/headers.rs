//! The headers of a tree. Each is read at most once, and only its definitions are kept.
//!
//! Every path that was tried is recorded, found or not, since the cache must know when any changes.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::text::{Macro, cleaned, directives, enumerators};
use crate::kbuild::paths::{joined, split};
use crate::source::Stamp;

/// Bigger headers are lists of a chip's registers, which take hundreds of megabytes in all.
const MAX_HEADER_SIZE: u64 = 400_000;
/// Makefiles add folders near a driver to the search path. This many above it are tried.
const MAX_FOLDERS_ABOVE: usize = 3;

pub struct Headers<'a> {
    tree: &'a Path,
    /// Where `<...>` is looked for.
    system: Vec<String>,
    by_path: FxHashMap<String, Option<Rc<Header>>>,
    pub tried: BTreeMap<String, Option<Stamp>>,
}

pub struct Header {
    pub path: String,
    /// Where a name has several definitions, the first.
    pub macros: FxHashMap<Box<str>, Macro>,
    /// Whether it may define a table of IDs.
    pub has_table: bool,
    included: Vec<String>,
    /// The paths that those lead to.
    found: OnceCell<Vec<String>>,
}

impl<'a> Headers<'a> {
    pub fn new(tree: &'a Path, arch: &str) -> Headers<'a> {
        let mut system = Vec::new();
        for folder in ["include", "include/uapi"] {
            system.extend([folder.into(), format!("arch/{arch}/{folder}")]);
        }
        Headers {
            tree,
            system,
            by_path: FxHashMap::default(),
            tried: BTreeMap::new(),
        }
    }

    fn exists(&mut self, path: &str) -> bool {
        if !self.tried.contains_key(path) {
            let stamp = Stamp::before_reading(&self.tree.join(path));
            self.tried.insert(path.into(), stamp);
        }
        self.tried[path].is_some()
    }

    /// The path that an `#include` in the file `from` leads to. `included` starts with `"` or `<`.
    pub fn find(&mut self, included: &str, from: &str) -> Option<String> {
        let (quote, name) = included.split_at(1);
        let mut folder = split(from).0;
        let mut near = vec![folder.to_owned()];
        if !folder.starts_with("include") && !name.starts_with("asm/") {
            for _ in 0..MAX_FOLDERS_ABOVE {
                near.push(format!("{folder}/include"));
                folder = split(folder).0;
                near.push(folder.into());
            }
        }
        let system = self.system.clone();
        let folders = if quote == "<" {
            [system, near]
        } else {
            [near, system]
        };
        let mut paths = folders.iter().flatten().map(|it| joined(it, name));
        paths.find(|path| self.exists(path))
    }

    /// The cleaned text of a file that `find` has found.
    pub fn text(&self, path: &str) -> Option<String> {
        if self.tried.get(path)?.as_ref()?.size > MAX_HEADER_SIZE {
            return None;
        }
        Some(cleaned(&std::fs::read(self.tree.join(path)).ok()?))
    }

    pub fn get(&mut self, path: &str) -> Option<Rc<Header>> {
        if let Some(known) = self.by_path.get(path) {
            return known.clone();
        }
        let header = self.text(path).map(|text| Rc::new(Header::of(path, &text)));
        self.by_path.insert(path.into(), header.clone());
        header
    }

    /// The paths of the headers that this one includes.
    pub fn included_by<'h>(&mut self, header: &'h Header) -> &'h [String] {
        header.found.get_or_init(|| {
            let included = header.included.iter();
            let found = included.filter_map(|name| self.find(name, &header.path));
            found.collect()
        })
    }
}

impl Header {
    fn of(path: &str, text: &str) -> Header {
        let (mut definitions, mut included) = (Vec::new(), Vec::new());
        for directive in directives(text) {
            definitions.extend(directive.definition());
            included.extend(directive.included().map(String::from));
        }
        definitions.extend(enumerators(text));
        let mut macros = FxHashMap::default();
        for (name, definition) in definitions {
            macros.entry(name.into()).or_insert(definition);
        }
        let is_array = |after: &str| {
            let line = after.lines().next().unwrap_or_default();
            line.contains('[') && line.contains('=')
        };
        Header {
            path: path.into(),
            macros,
            has_table: text.split("_device_id ").skip(1).any(is_array),
            included,
            found: OnceCell::new(),
        }
    }
}
