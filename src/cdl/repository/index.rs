//! Which package of the whole repository would bring a name that is not loaded.

use rustc_hash::FxHashMap;

use crate::cdl::Repository;
use crate::cdl::syntax::expr::Name;
use crate::cdl::syntax::script::Definitions;

#[derive(Default)]
pub struct Providers {
    definers: FxHashMap<Name, Vec<String>>,
    implementers: FxHashMap<Name, Vec<String>>,
    /// For each package, the names that it looks for a parent by.
    parents: FxHashMap<String, Name>,
}

impl Providers {
    /// A package that cannot be read provides nothing.
    pub fn survey(repository: &Repository) -> Providers {
        let mut providers = Providers::default();
        for package in repository.packages.keys() {
            let Some(release) = repository.releases(package).into_iter().next() else {
                continue;
            };
            let mut definitions = Definitions::default();
            if definitions.load(repository, package, release).is_err() {
                continue;
            }
            providers.parents.extend(
                definitions.entities[0]
                    .parent
                    .clone()
                    .map(|parent| (package.clone(), parent)),
            );
            for entity in definitions.entities {
                providers
                    .definers
                    .entry(entity.name)
                    .or_default()
                    .push(package.clone());
                for interface in entity.implements {
                    let packages = providers.implementers.entry(interface).or_default();
                    packages.extend((packages.last() != Some(package)).then(|| package.clone()));
                }
            }
        }
        providers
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
        self.parents
            .get(package)
            .map(|name| &**name)
            .filter(|name| !name.is_empty())
    }
}
