//! Changing a setup's target, template and packages, with the effects that ecosconfig 3 gives
//! these commands.

use super::setup::{Action, PackageEntry, Scope, Setup, Statement};
use crate::cdl::repository::{Preset, Repository};
use crate::source::{Diagnostic, Result, Topic};

impl Setup {
    pub fn set_target(&mut self, repository: &Repository, name: &str) -> Result<()> {
        let name = repository.target_named(name)?;
        let target = &repository.targets[name];
        self.target = name.into();
        let unloaded = self.unload(|entry| entry.for_hardware);
        for package in &target.packages {
            if self.has(package) {
                continue;
            }
            if repository.releases(package).is_empty() {
                self.warnings.push(Diagnostic::warning(format!(
                    "the target {name} has the package {package}, which is not installed"
                )));
                continue;
            }
            self.packages.push(PackageEntry {
                for_hardware: true,
                ..PackageEntry::new(package, "")
            });
        }
        self.unpark();
        self.forget_values_of(&unloaded);

        // Switches are set before data, wherever they stand in `ecos.db`.
        let mut presets = target.presets.clone();
        presets.sort_by_key(|(_, preset)| matches!(preset, Preset::Data(_)));
        for (option, preset) in presets {
            self.statements.push(Statement {
                option,
                action: Action::Preset(preset, self.packages.len()),
                scope: Scope::Any,
                line: None,
            });
        }
        Ok(())
    }

    /// An empty `version` is the newest.
    pub fn set_template(
        &mut self,
        repository: &Repository,
        name: &str,
        version: &str,
    ) -> Result<()> {
        let (file, text) = repository.read_template(name, version)?;
        let unloaded = self.unload(|entry| entry.for_template);
        let first_new = self.packages.len();
        // The template has these too, but they describe the template.
        let own = (
            self.name.clone(),
            self.description.clone(),
            self.target.clone(),
        );
        self.import(repository, &file, &text)?;
        (self.name, self.description, self.target) = own;

        self.forget_values_of(&unloaded);
        for entry in &mut self.packages[first_new..] {
            entry.for_template = true;
        }
        self.template = name.into();
        Ok(())
    }

    pub fn add(&mut self, repository: &Repository, name: &str) -> Result<()> {
        let name = repository.package_named(name)?;
        if self.has(name) {
            let message = format!("the package {name} is already loaded");
            return Err(Diagnostic::error(message));
        }
        self.packages.push(PackageEntry::new(name, ""));
        self.unpark();
        Ok(())
    }

    pub fn remove(&mut self, repository: &Repository, name: &str) -> Result<()> {
        let name = self.loaded(repository, name)?;
        self.unload(|entry| entry.name == name);
        Ok(())
    }

    /// The package then comes last, and no longer belongs to the target or the template.
    pub fn set_version(
        &mut self,
        repository: &Repository,
        name: &str,
        version: &str,
    ) -> Result<()> {
        let name = self.loaded(repository, name)?;
        let releases = repository.releases(name);
        if releases.iter().all(|release| release.version != version) {
            let message = format!("version {version} of {name} is not installed");
            return Err(Diagnostic::error(message));
        }
        let unloaded = self.unload(|entry| entry.name == name);
        self.packages.push(PackageEntry::new(name, version));
        self.forget_values_of(&unloaded);
        Ok(())
    }

    /// The own name of a package, which must be loaded.
    fn loaded<'r>(&self, repository: &'r Repository, name: &str) -> Result<&'r str> {
        let name = repository.package_named(name)?;
        if !self.has(name) {
            return Err(Diagnostic::error(format!(
                "the package {name} is not loaded"
            )));
        }
        Ok(name)
    }

    fn unload(&mut self, goes: impl Fn(&PackageEntry) -> bool) -> Vec<String> {
        let gone = self.packages.extract_if(.., |entry| goes(entry));
        gone.map(|entry| entry.name).collect()
    }

    /// ecosconfig forgets the values of a package that it unloads and loads again. So does this,
    /// but it names them.
    fn forget_values_of(&mut self, unloaded: &[String]) {
        let reloaded = unloaded.iter().filter(|name| self.has(name));
        let scopes: Vec<Scope> = reloaded.cloned().map(Scope::Package).collect();
        let mut names = Vec::new();
        for statement in self
            .statements
            .extract_if(.., |each| scopes.contains(&each.scope))
        {
            if statement.action.is_user_value() {
                names.push(statement.option);
            }
        }
        if !names.is_empty() {
            let message = "packages were loaded again, which forgets these user values";
            self.warnings.push(
                Diagnostic::warning(message)
                    .about(Topic::ForgottenValues)
                    .note(names.join(" ")),
            );
        }
    }
}
