//! What the loaded packages define, in the order in which they were loaded.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::entity::{Entity, Id};
use super::expr::Name;
use super::tcl::Tcl;
use crate::source::Sources;

pub const MAX_ENTITIES: usize = 200_000;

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

impl Definitions {
    /// Whether no name is in both, and there is room.
    pub fn can_append(&self, other: &Definitions) -> bool {
        self.entities.len() + other.entities.len() <= MAX_ENTITIES
            && other
                .names
                .keys()
                .all(|name| !self.names.contains_key(name))
    }

    /// Gives what loading the other's packages after these would.
    pub fn append(&mut self, other: Definitions) {
        let (entities_before, packages_before) = (self.entities.len(), self.packages.len());
        let relocate = self.sources.append(other.sources);
        for mut entity in other.entities {
            entity.package += packages_before;
            entity.container = entity.container.map(|id| id + entities_before);
            entity.each_place(&relocate);
            self.names.insert(entity.name.clone(), self.entities.len());
            self.entities.push(entity);
        }
        for mut package in other.packages {
            package.entities.start += entities_before;
            package.entities.end += entities_before;
            package.tcl.each_place(&relocate);
            self.packages.push(package);
        }
    }
}
