//! What the loaded packages define, in the order in which they were loaded.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::entity::{Entity, Id};
use super::expr::Name;
use super::tcl::Tcl;
use crate::source::Sources;

#[derive(Default)]
pub struct Definitions {
    pub sources: Sources,
    pub packages: Vec<Package>,
    pub entities: Vec<Entity>,
    pub names: FxHashMap<Name, Id>,
}

#[derive(Default)]
pub struct Package {
    /// The first is the package itself.
    pub entities: Range<Id>,
    pub release: Release,
    pub define_header: Option<String>,
    pub include_dir: Option<String>,
    pub include_files: Option<Vec<String>>,
    pub library: Option<String>,
    /// The variables and procedures that its scripts left, which its `define_proc`s may use.
    pub tcl: Tcl,
}

/// One installed version of a package or a template.
#[derive(Clone, Default)]
pub struct Release {
    pub version: String,
    /// Which of the repository's stores has it.
    pub store: usize,
    /// The package's folder, or the template's file, within that store.
    pub path: String,
}
