//! Goes through every folder that make could enter in any configuration of one architecture.
//!
//! The walk is depth first, and drops a listing that leads back to a folder above it, so the
//! folders form an acyclic graph.

use rustc_hash::FxHashMap;

use super::folder::{Contents, LISTS, Listing, Object, contents};
use super::make::{Context, Run, Variables};
use super::paths::normalized;
use crate::model::Tri;

/// The lists of folders in the top Makefile and in an architecture's. Linux 6.1 moved most of their
/// entries to the top Kbuild, and `init`, `net` and `virt` went before that.
const ROOT_LISTS: [&str; 6] = ["init", "core", "drivers", "net", "libs", "virt"];

/// A symbolic link could otherwise lead on for ever.
const MAX_DEPTH: usize = 24;

pub struct Folder {
    pub path: String,
    /// Each folder whose makefile lists this one, by its index. The top has none.
    pub parents: Vec<(usize, Listing)>,
}

#[derive(Default)]
pub struct Walk {
    /// The top comes first.
    pub folders: Vec<Folder>,
    /// Each with the index of the folder whose makefile lists it.
    pub objects: Vec<(usize, Object)>,
    by_path: FxHashMap<String, usize>,
    /// The folders on the way to the one that is being read.
    stack: Vec<usize>,
}

pub fn walk(context: &mut Context, arch: &str) -> Walk {
    let (roots, exports) = roots(context, arch);
    let mut walk = Walk::default();
    walk.enter(context, "", &exports, roots);
    walk
}

/// The folders that the top Makefile and the architecture's add, and the variables that they export.
fn roots(context: &mut Context, arch: &str) -> (Vec<(String, Listing)>, Variables) {
    let mut run = start(context, "", Variables::default());
    for list in ROOT_LISTS {
        run.define(&format!("{list}-y"), "");
    }
    // Most of the top Makefile is about how make was called, so only its lists are read.
    run.collect("Makefile", |line| {
        let (list, rest) = line.split_once('-').unwrap_or_default();
        ROOT_LISTS.contains(&list) && !rest.contains(['%', ','])
    });
    run.include(&format!("arch/{arch}/Makefile"));
    let mut roots: Vec<(String, Listing)> = Vec::new();
    let names = ROOT_LISTS.map(|list| format!("{list}-y"));
    for name in names.iter().map(String::as_str).chain(["drivers-m"]) {
        for word in run.folders(name) {
            let path = normalized(&word.text);
            let known = roots.iter().position(|(known, _)| *known == path);
            let index = known.unwrap_or(roots.len());
            if known.is_none() {
                roots.push((path, Listing::default()));
            }
            roots[index].1.add(Tri::Y, &word.when, word.place);
        }
    }
    (roots, run.exports())
}

/// Paths are kept relative to the tree. `$(src)` then means the same with `$(srctree)/` before it,
/// as it was written until Linux 6.9, and without.
fn start<'c, 'a>(context: &'c mut Context<'a>, folder: &str, inherited: Variables) -> Run<'c, 'a> {
    let mut run = Run::new(context, inherited);
    for name in ["srctree", "objtree", "srcroot", "abs_srctree"] {
        run.define(name, ".");
    }
    for name in ["src", "obj"] {
        run.define(name, if folder.is_empty() { "." } else { folder });
    }
    for (list, ..) in LISTS {
        run.define(list, "");
    }
    run
}

impl Walk {
    /// `more` are folders below it that its own makefile does not list. Returns its index.
    fn enter(
        &mut self,
        context: &mut Context,
        path: &str,
        inherited: &Variables,
        more: Vec<(String, Listing)>,
    ) -> usize {
        let index = self.folders.len();
        self.by_path.insert(path.into(), index);
        self.folders.push(Folder {
            path: path.into(),
            parents: Vec::new(),
        });
        let mut run = start(context, path, inherited.clone());
        if !run.include(&format!("./{path}/Kbuild")) && !path.is_empty() {
            run.include(&format!("{path}/Makefile"));
        }
        let Contents { folders, objects } = contents(&mut run, path);
        let exports = run.exports();
        self.objects
            .extend(objects.into_iter().map(|object| (index, object)));

        self.stack.push(index);
        for (below, listing) in folders.into_iter().chain(more) {
            let child = match self.by_path.get(&below) {
                Some(known) if self.stack.contains(known) => continue,
                Some(known) => *known,
                None if self.stack.len() > MAX_DEPTH => continue,
                None => self.enter(context, &below, &exports, Vec::new()),
            };
            self.folders[child].parents.push((index, listing));
        }
        self.stack.pop();
        index
    }
}
