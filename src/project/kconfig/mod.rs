//! Finds a Kconfig tree, and works out the dialect and the variables that its make would use.
//!
//! Facts about a project are data, in `assets/profiles`. What the kernel's Makefiles compute is
//! code, in `linux/`. Finding a project creates no folder of its own accord.

mod applications;
mod architectures;
mod demo;
mod dialect;
mod evidence;
mod foreign;
mod info;
mod kernel_source;
mod linux;
mod locate;
mod open;
mod pattern;
mod profile;
mod start;
mod toolchain;
mod variables;
mod version;
mod weights;

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use super::{ProjectArgs, current_folder};
use crate::kconfig::{Dialect, Environment, Loader, Probing, ReadAhead, Setting, Shell};
use crate::source::{self, Diagnostic, Result, decode};
use locate::{Location, locate};
use profile::Profile;
pub use toolchain::FreeToolchainModel;
use variables::Host;
use version::Version;

const LINUX: &str = "linux";

/// Tried in turn on a project that has no profile, until one has the syntax that its files use.
const FALLBACK_DIALECTS: [&str; 7] = [
    LINUX,
    "linux-6.1",
    "linux-5.4",
    "linux-4.17",
    "kconfiglib",
    "esp-idf",
    "openwrt",
];

#[derive(Clone)]
pub struct KconfigProject {
    profile: Profile,
    /// The tree is the profile's project, and not just written in its dialect.
    is_recognized: bool,
    dialects: Vec<Dialect>,
    /// The user named the dialect.
    is_dialect_given: bool,
    top: String,
    probing: Probing,
    /// The variables that the user or make gave, as opposed to those worked out here.
    given: BTreeSet<String>,
    pub setting: Setting,
    pub config_path: PathBuf,
    /// The configuration's path as the user would write it.
    pub config_name: String,
    /// A command that the environment rests on, but which was not allowed to run.
    pub skipped_command: Option<String>,
}

impl KconfigProject {
    pub fn find(args: &ProjectArgs) -> Result<KconfigProject> {
        let here = current_folder()?;
        let mut environment = process_environment();
        environment.extend(args.variables.iter().cloned());
        let profiles = Profile::all()?;
        let Location { tree, folder, top } = match applications::find(args, &here, &environment)? {
            Some(application) => {
                environment.extend(application.variables);
                environment.extend(args.variables.iter().cloned());
                application.location
            }
            None => locate(&profiles, args, &here, &environment)?,
        };
        let recognized = profiles.iter().find(|profile| profile.is_tree(&tree));
        let dialect_names = match (&args.dialect, recognized) {
            (Some(name), _) => vec![name.as_str()],
            (None, Some(profile)) => vec![profile.name.as_str()],
            (None, None) => FALLBACK_DIALECTS.into(),
        };
        let profile = Profile::of_dialect(&profiles, dialect_names[0])?;

        let mut project = KconfigProject {
            profile: profile.clone(),
            is_recognized: profile.is_tree(&tree),
            dialects: Vec::new(),
            is_dialect_given: args.dialect.is_some(),
            top,
            probing: args.probing,
            given: environment.keys().cloned().collect(),
            setting: Setting {
                folder,
                tree,
                environment,
                generated: profile.generated.clone().into_iter().collect(),
                built_in: Vec::new(),
            },
            config_path: PathBuf::new(),
            config_name: String::new(),
            skipped_command: None,
        };
        if project.is_recognized && !project.is_called_by_make() {
            project.stand_in_for_make(&args.variables)?;
        }
        for name in dialect_names {
            let dialect = project.dialect(Profile::of_dialect(&profiles, name)?, name)?;
            project.dialects.push(dialect);
        }
        project.place_config(args.config.as_deref(), &here);
        Ok(project)
    }

    pub fn variable(&self, name: &str) -> Option<&str> {
        self.setting.environment.get(name).map(String::as_str)
    }

    fn is_linux(&self) -> bool {
        self.is_recognized && self.profile.name == LINUX
    }

    fn is_called_by_make(&self) -> bool {
        let mut names = self.profile.set_by_make.iter();
        names.all(|name| self.given.contains(name))
    }

    /// Does what the project's Makefile does before it runs conf. `words` are the `VAR=value`s.
    fn stand_in_for_make(&mut self, words: &[(String, String)]) -> Result<()> {
        let overridden: BTreeSet<&str> = words.iter().map(|(name, _)| name.as_str()).collect();
        if let Some(output) = self.output_folder(&overridden) {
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
        self.skipped_command = if is_linux {
            let host = Host::current();
            linux::export_variables(tree, &host, &overridden, self.probing, environment)?
        } else {
            for (name, path) in [
                ("yconfig_tree", tree),
                ("yconfig_folder", &self.setting.folder),
            ] {
                environment.insert(name.into(), source::resolved(path).display().to_string());
            }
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

    fn version(&self) -> Option<Version> {
        Version::parse(self.variable("KERNELVERSION")?)
    }

    fn dialect(&self, owner: &Profile, name: &str) -> Result<Dialect> {
        // Naming one version's dialect is the way to overrule the tree's own conf.
        let is_final = self.is_dialect_given && name != owner.name;
        let tree = (!is_final).then_some(self.setting.tree.as_path());
        let mut dialect = owner.dialect(name, self.version(), tree)?;
        if let Some(prefix) = self.variable("CONFIG_") {
            dialect.prefix = prefix.into();
        }
        Ok(dialect)
    }

    fn place_config(&mut self, named: Option<&Path>, here: &Path) {
        let usual = self.variable(&self.profile.config_variable);
        let usual = usual.or(self.profile.config_name.as_deref());
        self.config_path = match named {
            Some(path) => here.join(path),
            None => self.setting.folder.join(usual.unwrap_or(".config")),
        };
        let short = self.config_path.strip_prefix(here);
        self.config_name = short.unwrap_or(&self.config_path).display().to_string();
    }

    pub fn loader(&self) -> Loader {
        let setting = self.setting.clone();
        let rules = if self.is_recognized {
            self.profile.probes.as_ref()
        } else {
            None
        };
        // First, so that it goes on while the shell looks at the toolchain.
        let read_ahead = ReadAhead::start(&self.top, &setting);
        let shell = Shell::new(&setting.folder, &setting.environment, self.probing, rules);
        Loader::new(&self.top, self.dialects.clone(), setting, shell)
            .with_files_from(read_ahead)
            .with_parse_cache(matches!(self.probing, Probing::Cached | Probing::Deferred))
    }

    /// Makes the folder that `O=` names, if it is missing, as make does.
    pub fn create_output_folder(&self) -> Result<()> {
        let Setting { folder, tree, .. } = &self.setting;
        if folder.exists() {
            return Ok(());
        }
        std::fs::create_dir_all(folder)
            .map_err(|cause| Diagnostic::io("create", folder, &cause))?;
        if let Some(link) = &self.profile.link_to_tree {
            // Without the link the folder still works, with --model.
            let _ = std::os::unix::fs::symlink(source::resolved(tree), folder.join(link));
        }
        Ok(())
    }
}

fn process_environment() -> Environment {
    std::env::vars_os()
        .map(|(name, value)| (decode(name.into_vec()), decode(value.into_vec())))
        .collect()
}
