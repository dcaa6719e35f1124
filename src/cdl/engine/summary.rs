//! How a configuration differs from a new one for its target and template.

use super::config::Config;
use crate::cdl::savefile::Setup;

pub struct Summary {
    pub target: String,
    pub template: String,
    pub added: Vec<String>,
    pub removed: Vec<String>,
    /// The packages that are not loaded in their newest version, each with the version.
    pub older: Vec<(String, String)>,
}

impl Config {
    pub fn summary(&self) -> Summary {
        let (repository, setup) = (self.repository(), &*self.setup);
        // A target or a template that has left the repository just has no packages.
        let mut usual = Setup::default();
        let _ = usual.set_template(repository, &setup.template, "");
        let _ = usual.set_target(repository, &setup.target);
        let only_in = |one: &Setup, other: &Setup| {
            let names = one.packages.iter().map(|entry| entry.name.clone());
            names.filter(|name| !other.has(name)).collect()
        };
        let mut older = Vec::new();
        for entry in &setup.packages {
            let releases = repository.releases(&entry.name);
            if releases
                .first()
                .is_none_or(|newest| newest.version != entry.version)
            {
                older.push((entry.name.clone(), entry.version.clone()));
            }
        }
        Summary {
            target: setup.target.clone(),
            template: setup.template.clone(),
            added: only_in(setup, &usual),
            removed: only_in(&usual, setup),
            older,
        }
    }
}
