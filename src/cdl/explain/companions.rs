//! The packages that newly added ones need in order to work, although no `requires` says so.
//!
//! ecosconfig accepts a package whose parent is missing, and its sources then stop at the parent's
//! header. It also accepts a network stack without the driver framework, below which the board's
//! Ethernet driver stays inactive.

use crate::cdl::model::Model;
use crate::cdl::syntax::entity::Id;

/// Packages that open a framework's devices by name at run time, so that no CDL links the two.
const UNDECLARED_USES: [(&str, &str); 1] = [("CYGPKG_FS_FAT", "CYGPKG_IO_DISK")];

/// Packages whose sources include another's header, although their CDL does not require that one.
const UNDECLARED_NEEDS: [(&str, &str); 1] = [("CYGPKG_NET", "CYGPKG_IO_ETH_DRIVERS")];

impl Model {
    /// `added` are loaded in this model. The packages that are returned are not.
    pub fn companions(&self, added: &[String]) -> Vec<String> {
        let mut found = Vec::new();
        for id in added.iter().filter_map(|name| self.find(name)) {
            found.extend(self.source_of(self.entity(id).parent.as_deref()));
        }
        for (package, needed) in UNDECLARED_NEEDS {
            if added.iter().any(|it| it == package) {
                found.extend(self.source_of(Some(needed)));
            }
        }
        let target = self.repository.targets.get(&self.target);
        let drivers = target.iter().flat_map(|it| &it.packages);
        for driver in drivers.filter_map(|name| self.find(name)) {
            let frameworks = self.missing_for(driver).into_iter();
            found.extend(frameworks.filter(|it| self.is_used_by(it, added)));
        }
        let mut each_once = Vec::new();
        for package in found {
            if !each_once.contains(&package) {
                each_once.push(package);
            }
        }
        each_once
    }

    /// The packages that would give a loaded one its parent, or make its `active_if` hold.
    fn missing_for(&self, package: Id) -> Vec<String> {
        let entity = self.entity(package);
        let mut names = Vec::from_iter(&entity.parent);
        for condition in &entity.active_if {
            names.extend(condition.content.names());
        }
        let each = names.into_iter();
        each.filter_map(|name| self.source_of(Some(name))).collect()
    }

    /// The package to add for a name that is not loaded.
    fn source_of(&self, name: Option<&str>) -> Option<String> {
        let name = name.filter(|name| !name.is_empty() && self.find(name).is_none())?;
        let definers = self.repository.index().defining(name);
        self.addable(definers).into_iter().next()
    }

    /// Whether the framework has glue for one of the packages. Its own parent does not count.
    fn is_used_by(&self, framework: &str, packages: &[String]) -> bool {
        let index = self.repository.index();
        let has_glue =
            |it: &str| index.reacts_to(framework, it) && index.parent_of(framework) != Some(it);
        packages
            .iter()
            .any(|it| has_glue(it) || UNDECLARED_USES.contains(&(it, framework)))
    }
}
