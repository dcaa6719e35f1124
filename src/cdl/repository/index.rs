//! An inverted index of the whole repository: which packages define or implement a name.
//!
//! It answers questions about what is not loaded.

use rustc_hash::FxHashMap;

use crate::cdl::syntax::entity::Entity;
use crate::cdl::syntax::expr::Name;

#[derive(Default)]
pub struct PackageIndex {
    definers: FxHashMap<Name, Vec<String>>,
    implementers: FxHashMap<Name, Vec<String>>,
    /// The `parent` property of each package that has one.
    parents: FxHashMap<String, Name>,
    template_counts: FxHashMap<String, usize>,
}

impl PackageIndex {
    /// The first of the entities is the package itself.
    pub(super) fn add_package(&mut self, package: &str, entities: Vec<Entity>) {
        if let Some(parent) = entities[0].parent.clone().filter(|name| !name.is_empty()) {
            self.parents.insert(package.into(), parent);
        }
        for entity in entities {
            self.definers
                .entry(entity.name)
                .or_default()
                .push(package.into());
            for interface in entity.implements {
                let packages = self.implementers.entry(interface).or_default();
                if packages.last().is_none_or(|last| last != package) {
                    packages.push(package.into());
                }
            }
        }
    }

    /// The counts only rank suggestions, so reading the `package` lines is close enough.
    pub(super) fn add_template(&mut self, text: &str) {
        for line in text.lines() {
            let mut words = line
                .split_whitespace()
                .filter(|word| !word.starts_with('-'));
            if let (Some("package"), Some(name)) = (words.next(), words.next()) {
                *self.template_counts.entry(name.into()).or_default() += 1;
            }
        }
    }

    pub fn defining(&self, name: &str) -> &[String] {
        self.definers.get(name).map_or(&[], |packages| packages)
    }

    pub fn implementing(&self, interface: &str) -> &[String] {
        self.implementers
            .get(interface)
            .map_or(&[], |packages| packages)
    }

    pub fn parent_of(&self, package: &str) -> Option<&str> {
        self.parents.get(package).map(|name| &**name)
    }

    /// How many templates have the package.
    pub fn popularity(&self, package: &str) -> usize {
        self.template_counts.get(package).copied().unwrap_or(0)
    }
}
