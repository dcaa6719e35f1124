//! Finds a Kconfig tree, and works out the dialect and the variables that its make would use.
//!
//! Facts about a project are data, in `assets/profiles`. What the kernel's Makefiles compute is
//! code, in `linux/`. Finding a project creates no folder of its own accord.

mod after_saving;
mod applications;
mod architectures;
mod as_make;
mod demo;
mod dialect;
mod dialect_choice;
mod evidence;
mod foreign;
mod info;
mod kernel_source;
mod learned;
mod linux;
mod locate;
mod merits;
mod open;
mod other_architecture;
mod other_builds;
mod pattern;
mod profile;
mod start;
mod toolchain;
mod under_make;
mod usual;
mod variables;
mod version;
mod weights;

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use super::{ProjectArgs, current_folder};
use crate::kconfig::{Dialect, Environment, Loader, PrefixSample, Probing, Setting, Shell};
use crate::source::{self, Diagnostic, Result, decode, fill_in};
use dialect_choice::dialect_names;
use learned::Learned;
use locate::{Location, locate};
pub use other_builds::{ArchitectureModel, OtherBuilds};
pub use profile::KnownRename;
use profile::Profile;
pub use toolchain::{MissingTool, ToolRemedy};
pub use under_make::MakeRun;

const LINUX: &str = "linux";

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
    origin: Origin,
    pub setting: Setting,
    pub config_path: PathBuf,
    /// The configuration's path as the user would write it.
    pub config_name: String,
    /// A command that the environment rests on, but which was not allowed to run.
    pub skipped_command: Option<String>,
}

/// Where the variables come from.
#[derive(Clone)]
enum Origin {
    /// The command line and the environment, with what the profile makes of them.
    User,
    /// make itself, under `yconfig make`.
    Make { uses_kconfiglib: bool },
    /// An earlier `yconfig make`.
    Learned {
        learned: Box<Learned>,
        doubt: Option<Diagnostic>,
    },
}

impl Origin {
    fn uses_kconfiglib(&self) -> bool {
        match self {
            Origin::User => false,
            Origin::Make { uses_kconfiglib } => *uses_kconfiglib,
            Origin::Learned { learned, .. } => learned.uses_kconfiglib,
        }
    }
}

impl KconfigProject {
    pub fn find(args: &ProjectArgs) -> Result<KconfigProject> {
        let here = current_folder()?;
        let mut environment = process_environment();
        environment.extend(args.variables.iter().cloned());
        let profiles = Profile::all()?;
        if let Some(learned) = Learned::find(args, &here, &environment)? {
            return KconfigProject::as_learned(learned, environment, args, &profiles);
        }
        let location = match applications::find(args, &here, &environment)? {
            Some(application) => {
                environment.extend(application.variables);
                environment.extend(args.variables.iter().cloned());
                application.location
            }
            None => locate(&profiles, args, &here, &environment)?,
        };
        KconfigProject::at(location, environment, Origin::User, args, &profiles)
    }

    fn as_learned(
        learned: Learned,
        mut environment: Environment,
        args: &ProjectArgs,
        profiles: &[Profile],
    ) -> Result<KconfigProject> {
        // They do not count as given: the file may have been made anew since, for another target.
        let given = environment.keys().cloned().collect();
        let variables = learned.variables_besides(args, &environment);
        let location = learned.location.clone();
        let origin = Origin::Learned {
            doubt: learned.doubt(args, &environment),
            learned: Box::new(learned),
        };
        let mut args = args.clone();
        args.variables.extend(variables.clone());
        environment.extend(variables);
        let mut project = KconfigProject::at(location, environment, origin, &args, profiles)?;
        project.given = given;
        Ok(project)
    }

    fn at(
        Location { tree, folder, top }: Location,
        environment: Environment,
        origin: Origin,
        args: &ProjectArgs,
        profiles: &[Profile],
    ) -> Result<KconfigProject> {
        let dialect_names = dialect_names(args, &tree, &origin, profiles)?;
        let profile = Profile::of_dialect(profiles, dialect_names[0])?;
        let mut generated: Vec<(String, String)> = profile.generated.clone().into_iter().collect();
        if let Origin::Learned { learned, .. } = &origin {
            let advice = format!("if make generates it, run `{}` again", learned.command());
            generated.push((String::new(), advice));
        } else if matches!(origin, Origin::User)
            && !profile.is_tree(&tree)
            && tree.join("Makefile").exists()
        {
            generated.push((
                String::new(),
                "if make generates it, run `yconfig make`".into(),
            ));
        }
        let mut project = KconfigProject {
            profile: profile.clone(),
            is_recognized: profile.is_tree(&tree),
            dialects: Vec::new(),
            is_dialect_given: args.dialect.is_some(),
            top,
            probing: args.probing,
            given: environment.keys().cloned().collect(),
            origin,
            setting: Setting {
                folder,
                tree,
                environment,
                generated,
                built_in: Vec::new(),
            },
            config_path: PathBuf::new(),
            config_name: String::new(),
            skipped_command: None,
        };
        match project.origin {
            Origin::Make { .. } => {}
            Origin::User if !project.is_recognized => {
                usual::add_variables(&project.setting.tree, &mut project.setting.environment);
            }
            _ if project.is_recognized && !project.is_called_by_make() => {
                project.stand_in_for_make(&args.variables)?;
            }
            _ => {}
        }
        for name in dialect_names {
            let dialect = project.dialect(Profile::of_dialect(profiles, name)?, name)?;
            project.dialects.push(dialect);
        }
        project.place_config(args.config.as_deref(), &current_folder()?);
        Ok(project)
    }

    /// The template with each `${NAME}` replaced by that variable.
    fn filled_in(&self, template: &str) -> String {
        fill_in(template, |name| self.variable(name).map(str::to_owned))
    }

    pub fn variable(&self, name: &str) -> Option<&str> {
        self.setting.environment.get(name).map(String::as_str)
    }

    fn is_linux(&self) -> bool {
        self.is_recognized && self.profile.name == LINUX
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
        self.loader_for(None)
    }

    /// `defconfig` is the file to start from, where that is not the configuration.
    pub fn loader_for(&self, defconfig: Option<&str>) -> Loader {
        let setting = self.setting.clone();
        let rules = if self.is_recognized {
            self.profile.probes.as_ref()
        } else {
            None
        };
        let shell = Shell::new(&setting.folder, &setting.environment, self.probing, rules);
        Loader::new(&self.top, self.dialects.clone(), setting, shell)
            .with_prefix_of(self.prefix_samples(defconfig))
            .with_parse_cache(matches!(self.probing, Probing::Cached | Probing::Deferred))
    }

    /// Only an unknown project's prefix is a guess, which its files know better.
    fn prefix_samples(&self, defconfig: Option<&str>) -> Vec<PrefixSample> {
        if self.is_recognized || self.variable("CONFIG_").is_some() {
            return Vec::new();
        }
        let defconfig = defconfig.map(|name| self.setting.folder.join(name));
        let paths = defconfig.iter().chain([&self.config_path]);
        let files = paths.filter_map(|path| source::read_regular(path).ok());
        let makefile = source::read_regular(&self.setting.tree.join("Makefile"));
        files
            .map(PrefixSample::Saved)
            .chain(makefile.map(PrefixSample::Makefile))
            .collect()
    }
}

fn process_environment() -> Environment {
    std::env::vars_os()
        .map(|(name, value)| (decode(name.into_vec()), decode(value.into_vec())))
        .collect()
}
