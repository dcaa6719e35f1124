//! Does what a known project's Makefile does before it runs conf.

use std::collections::BTreeSet;
use std::path::Path;

use super::variables::{self, Host};
use super::{KconfigProject, Origin, linux};
use crate::kconfig::Setting;
use crate::project::current_folder;
use crate::source::{self, Diagnostic, Result};

impl KconfigProject {
    pub(super) fn is_called_by_make(&self) -> bool {
        let names = &self.profile.set_by_make;
        match self.origin {
            Origin::User => names.iter().all(|it| self.given.contains(it)),
            Origin::Make { .. } => true,
            Origin::Learned { .. } => false,
        }
    }

    /// Moves to the output folder, and exports make's variables. `words` are the `VAR=value`s.
    pub(super) fn stand_in_for_make(&mut self, words: &[(String, String)]) -> Result<()> {
        let overridden: BTreeSet<&str> = words.iter().map(|(name, _)| name.as_str()).collect();
        // A learned location is in the output folder already.
        if let (Origin::User, Some(output)) = (&self.origin, self.output_folder(&overridden)) {
            self.setting.folder = self.setting.folder.join(output);
        }
        let is_linux = self.is_linux();
        if is_linux
            && self.top == self.profile.top
            && let Some(top) = self
                .variable("KBUILD_KCONFIG")
                .filter(|top| !top.is_empty())
        {
            self.top = top.into();
        }
        let (tree, environment) = (&self.setting.tree, &mut self.setting.environment);
        environment.remove("CONFIG_");
        let host = Host::current();
        self.skipped_command = if is_linux {
            linux::export_variables(tree, &host, &overridden, self.probing, environment)?
        } else {
            for (name, path) in [
                ("yconfig_tree", tree),
                ("yconfig_folder", &self.setting.folder),
                ("yconfig_here", &current_folder()?),
            ] {
                environment.insert(name.into(), source::resolved(path).display().to_string());
            }
            environment.insert("yconfig_machine".into(), host.machine);
            let rules = &self.profile.variables;
            variables::export_variables(rules, tree, &overridden, self.probing, environment)?
        };
        Ok(())
    }

    /// As in make, a `VAR=value` word beats the environment, even if it is empty.
    fn output_folder(&self, overridden: &BTreeSet<&str>) -> Option<&str> {
        let names = || self.profile.output_variables.iter().map(String::as_str);
        let is_set = |name: &&str| self.variable(name).is_some_and(|path| !path.is_empty());
        let name = names()
            .find(|name| overridden.contains(name))
            .or_else(|| names().find(is_set))?;
        self.variable(name).filter(|path| !path.is_empty())
    }

    /// Makes the folder that `O=` names and that of the configuration, if they are missing, as
    /// make does.
    pub fn create_output_folder(&self) -> Result<()> {
        let Setting { folder, tree, .. } = &self.setting;
        let create = |folder: &Path| {
            std::fs::create_dir_all(folder)
                .map_err(|cause| Diagnostic::io("create", folder, &cause))
        };
        if !folder.exists() {
            create(folder)?;
            if let Some(link) = &self.profile.link_to_tree {
                // Without the link the folder still works, with --model.
                let _ = std::os::unix::fs::symlink(source::resolved(tree), folder.join(link));
            }
        }
        // A folder that the user has named, and that is missing, is more likely a slip.
        let variable = &self.profile.config_variable;
        if let Some(name) = self.variable(variable)
            && !self.given.contains(variable)
            && folder.join(name) == self.config_path
        {
            create(&self.config_path.with_file_name(""))?;
        }
        Ok(())
    }
}
