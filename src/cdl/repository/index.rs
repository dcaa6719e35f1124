//! An inverted index of the whole repository: which packages define or implement a name.
//!
//! It answers questions about what is not loaded.

use rustc_hash::FxHashMap;

use crate::cdl::syntax::entity::Class;
use crate::cdl::syntax::expr::Name;
use crate::cdl::syntax::package::Definitions;

#[derive(Default)]
pub struct PackageIndex {
    definers: FxHashMap<Name, Vec<String>>,
    implementers: FxHashMap<Name, Vec<String>>,
    /// The `parent` property of each package that has one.
    parents: FxHashMap<String, Name>,
    /// For each package, the names in the `active_if` of its components that have sources.
    activators: FxHashMap<String, Vec<Name>>,
    template_counts: FxHashMap<String, usize>,
}

/// All that the index needs of one package, so that its definitions can be dropped at once.
pub(super) struct PackageExports {
    parent: Option<Name>,
    names: Vec<Name>,
    interfaces: Vec<Name>,
    activators: Vec<Name>,
}

impl PackageExports {
    /// The definitions are those of one package, which is their first entity.
    pub fn of(definitions: Definitions) -> PackageExports {
        let parent = definitions.entities[0].parent.clone();
        let (mut names, mut interfaces) = (Vec::new(), Vec::new());
        let mut activators = Vec::new();
        for entity in definitions.entities {
            if entity.class == Class::Component && !entity.build.compiles.is_empty() {
                let conditions = entity.active_if.iter();
                activators.extend(conditions.flat_map(|it| it.content.names()).cloned());
            }
            names.push(entity.name);
            interfaces.extend(entity.implements);
        }
        PackageExports {
            parent: parent.filter(|name| !name.is_empty()),
            names,
            interfaces,
            activators,
        }
    }
}

impl PackageIndex {
    pub(super) fn add_package(&mut self, package: &str, exports: PackageExports) {
        if let Some(parent) = exports.parent {
            self.parents.insert(package.into(), parent);
        }
        self.activators.insert(package.into(), exports.activators);
        for name in exports.names {
            self.definers.entry(name).or_default().push(package.into());
        }
        for interface in exports.interfaces {
            let packages = self.implementers.entry(interface).or_default();
            if packages.last().is_none_or(|last| last != package) {
                packages.push(package.into());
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

    /// Every name, with the packages that define it, in no order.
    pub fn definitions(&self) -> impl Iterator<Item = (&str, &[String])> {
        self.definers
            .iter()
            .map(|(name, packages)| (&**name, &**packages))
    }

    pub fn implementing(&self, interface: &str) -> &[String] {
        self.implementers
            .get(interface)
            .map_or(&[], |packages| packages)
    }

    pub fn parent_of(&self, package: &str) -> Option<&str> {
        self.parents.get(package).map(|name| &**name)
    }

    /// Whether the package has sources that are compiled only with, or without, the other one.
    pub fn reacts_to(&self, package: &str, other: &str) -> bool {
        let mut names = self.activators.get(package).into_iter().flatten();
        names.any(|name| **name == *other)
    }

    /// How many templates have the package.
    pub fn popularity(&self, package: &str) -> usize {
        self.template_counts.get(package).copied().unwrap_or(0)
    }
}
