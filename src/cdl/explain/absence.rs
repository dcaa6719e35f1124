//! Where a name that is not loaded would come from: a package to add, or other hardware.
//!
//! A package for other hardware is never suggested: adding it would not give the board the device.

use std::cmp::Reverse;

use crate::cdl::model::Model;
use crate::cdl::syntax::entity::Id;
use crate::model::{Fact, Reason, abridged};
use crate::source::Place;

/// By eCos's convention, the packages of architectures, CPUs and boards are named so.
const HAL_PREFIX: &str = "CYGPKG_HAL_";
const MAX_PARENT_DEPTH: usize = 4;
const MAX_NAMED_TARGETS: usize = 2;

impl Model {
    /// Why a name that an expression uses is 0.
    pub fn absence(&self, name: &str, place: Option<Place>) -> Reason {
        let own = [name.to_owned()];
        let definers = match self.repository.packages.contains_key(name) {
            true => &own,
            false => self.repository.index().defining(name),
        };
        let parts = self.addable(definers);
        if parts.is_empty() && !definers.is_empty() {
            let text = format!(
                "this target's hardware lacks {name}{}",
                self.targets_with(definers)
            );
            return Reason::note(text, place);
        }
        let name = name.into();
        Reason::new(Fact::Absent { name, parts }, place)
    }

    /// The same for a name that the user asks for, or `None` if no package has it. The user may
    /// have any driver by naming it, but not a second CPU or board.
    pub fn absence_by_name(&self, name: &str) -> Option<Reason> {
        let is_package = !self.repository.releases(name).is_empty();
        if is_package && !name.starts_with(HAL_PREFIX) {
            let (name, parts) = (name.into(), vec![name.into()]);
            return Some(Reason::new(Fact::Absent { name, parts }, None));
        }
        let is_known = is_package || !self.repository.index().defining(name).is_empty();
        is_known.then(|| self.absence(name, None))
    }

    /// Where more implementers of an interface would come from, if anywhere.
    pub fn other_implementers(&self, interface: Id) -> Option<Reason> {
        let name = &self.entity(interface).name;
        let mut packages = self.repository.index().implementing(name).to_vec();
        packages.retain(|package| self.find(package).is_none());
        let parts = self.addable(&packages);
        if !parts.is_empty() {
            return Some(Reason::new(Fact::Elsewhere(parts), None));
        }
        if packages.is_empty() || !self.links[interface].implementers.is_empty() {
            return None;
        }
        let text = format!(
            "this target's hardware lacks it{}",
            self.targets_with(&packages)
        );
        Some(Reason::note(text, None))
    }

    /// Those of the packages that could be added for this target, the likeliest first.
    pub fn addable(&self, packages: &[String]) -> Vec<String> {
        let mut packages = packages.to_vec();
        packages.retain(|name| self.find(name).is_none() && !self.is_for_other_hardware(name, 0));
        if packages.len() > 1 {
            let index = self.repository.index();
            packages.sort_by_cached_key(|name| {
                let lacks_parent = index
                    .parent_of(name)
                    .is_some_and(|up| self.find(up).is_none());
                let is_hardware = self.repository.packages[name].is_hardware;
                (is_hardware, lacks_parent, Reverse(index.popularity(name)))
            });
        }
        packages
    }

    fn is_for_other_hardware(&self, package: &str, depth: usize) -> bool {
        let targets = &self.repository.targets;
        let is_in = |packages: &[String]| packages.iter().any(|name| name == package);
        if targets
            .get(&self.target)
            .is_some_and(|own| is_in(&own.packages))
        {
            return false;
        }
        let is_hardware = self.repository.packages[package].is_hardware;
        let has_target = || targets.values().any(|target| is_in(&target.packages));
        if package.starts_with(HAL_PREFIX) || (is_hardware && has_target()) {
            return true;
        }
        if is_hardware && self.is_for_other_architecture(package) {
            return true;
        }
        // A driver that no target lists still belongs to the board that it is placed below.
        if !is_hardware || depth == MAX_PARENT_DEPTH {
            return false;
        }
        let index = self.repository.index();
        let Some(parent) = index
            .parent_of(package)
            .filter(|name| self.find(name).is_none())
        else {
            return false;
        };
        let definers = index.defining(parent);
        let is_foreign = |other: &String| self.is_for_other_hardware(other, depth + 1);
        !definers.is_empty() && definers.iter().all(is_foreign)
    }

    /// A driver's folder, such as `devs/flash/synth`, names the architecture that it is for, if any.
    fn is_for_other_architecture(&self, package: &str) -> bool {
        let packages = &self.repository.packages;
        let folders = Vec::from_iter(packages[package].directory.split('/'));
        let mut are_loaded = Vec::new();
        for (name, listing) in packages {
            let architecture = listing
                .directory
                .strip_prefix("hal/")
                .and_then(|it| it.strip_suffix("/arch"));
            if architecture.is_some_and(|it| folders.contains(&it)) {
                are_loaded.push(self.find(name).is_some());
            }
        }
        !are_loaded.is_empty() && !are_loaded.contains(&true)
    }

    /// The end of a sentence that names some targets which have any of the packages.
    fn targets_with(&self, packages: &[String]) -> String {
        let mut names = Vec::new();
        for (name, target) in &self.repository.targets {
            if target
                .packages
                .iter()
                .any(|package| packages.contains(package))
            {
                names.push(name);
            }
        }
        let listed = abridged(names.iter(), MAX_NAMED_TARGETS, ", ");
        match names.len() {
            0 => format!("; it is in {}, which no target has", packages[0]),
            1 => format!("; the target {listed} has it"),
            _ => format!("; the targets {listed} have it"),
        }
    }
}
