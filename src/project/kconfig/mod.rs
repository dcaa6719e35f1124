//! Finds a Kconfig tree, its dialect and its environment, from the profiles in `assets/profiles`.

mod demo;
mod locate;
mod open;
mod profile;
mod start;
mod variables;
mod weights;

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use super::{ProjectArgs, current_folder};
use crate::kconfig::{Dialect, Environment, Loader, Probing, Setting, Shell};
use crate::source::{self, Diagnostic, Result, decode};
use locate::{Location, locate};
use profile::Profile;

#[derive(Clone)]
pub struct KconfigProject {
    profile: Profile,
    /// The tree is the profile's project, and not just written in its dialect.
    is_recognized: bool,
    dialects: Vec<Dialect>,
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

/// Tried in turn on a project that has no profile, each when the files use syntax that the last lacks.
const FALLBACK_DIALECTS: [&str; 5] = [
    "linux",
    "linux-6.1",
    "linux-5.4",
    "linux-4.17",
    "kconfiglib",
];

impl KconfigProject {
    pub fn find(args: &ProjectArgs) -> Result<KconfigProject> {
        let here = current_folder()?;
        let inherited = std::env::vars_os()
            .map(|(name, value)| (decode(name.into_vec()), decode(value.into_vec())));
        let (here, mut environment) = (
            &*here,
            inherited
                .chain(args.variables.iter().cloned())
                .collect::<Environment>(),
        );
        let given: BTreeSet<String> = environment.keys().cloned().collect();
        let profiles = Profile::all()?;
        let Location {
            tree,
            mut folder,
            top,
        } = locate(
            &profiles,
            args.model.as_deref(),
            here,
            &environment,
            args.in_place,
        )?;
        let recognized = profiles.iter().find(|profile| profile.is_tree(&tree));
        let named = args
            .dialect
            .as_deref()
            .map(|name| profile_of(&profiles, name))
            .transpose()?;
        let profile = named
            .or(recognized)
            .map_or_else(|| profile_of(&profiles, FALLBACK_DIALECTS[0]), Ok)?;
        let is_recognized = profile.is_tree(&tree);
        let mut skipped_command = None;
        if is_recognized && !profile.set_by_make.iter().all(|name| given.contains(name)) {
            if let Some(output) = profile
                .output_variables
                .iter()
                .find_map(|name| environment.get(name).filter(|path| !path.is_empty()))
            {
                folder = folder.join(output);
            }
            environment.remove("CONFIG_");
            environment.extend(facts(&tree, &folder));
            let fixed = args.variables.iter().map(|(name, _)| &**name).collect();
            skipped_command = variables::derive(
                &profile.variables,
                fixed,
                &tree,
                args.probing,
                &mut environment,
            )?;
        }
        let names = match (&args.dialect, recognized) {
            (Some(name), _) => vec![&**name],
            (None, Some(profile)) => vec![&*profile.name],
            (None, None) => FALLBACK_DIALECTS.into(),
        };
        let dialect = |name: &str| {
            let owner = profile_of(&profiles, name)?;
            let is_insisted_on = args.dialect.is_some() && name != owner.name;
            let mut dialect =
                owner.dialect(name, (!is_insisted_on).then_some(&tree), &environment)?;
            dialect.prefix = environment
                .get("CONFIG_")
                .cloned()
                .unwrap_or(dialect.prefix);
            Ok(dialect)
        };
        let dialects = names.into_iter().map(dialect).collect::<Result<_>>()?;
        let usual_config = || {
            folder.join(
                environment
                    .get(&profile.config_variable)
                    .map_or(".config", |name| name),
            )
        };
        let config_path = args
            .config
            .as_ref()
            .map_or_else(usual_config, |path| here.join(path));
        Ok(KconfigProject {
            config_name: config_path
                .strip_prefix(here)
                .unwrap_or(&config_path)
                .display()
                .to_string(),
            setting: Setting {
                folder,
                tree,
                environment,
                generated: profile.generated.clone().into_iter().collect(),
                built_in: Vec::new(),
            },
            profile: profile.clone(),
            probing: args.probing,
            is_recognized,
            dialects,
            top,
            given,
            config_path,
            skipped_command,
        })
    }

    pub fn variable(&self, name: &str) -> Option<&str> {
        self.setting.environment.get(name).map(String::as_str)
    }

    pub fn loader(&self) -> Loader {
        let rules = self.profile.probes.as_ref().filter(|_| self.is_recognized);
        let shell = Shell::new(
            &self.setting.folder,
            &self.setting.environment,
            self.probing,
            rules,
        );
        Loader::new(
            &self.top,
            self.dialects.clone(),
            self.setting.clone(),
            shell,
        )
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

fn profile_of<'p>(profiles: &'p [Profile], dialect: &str) -> Result<&'p Profile> {
    profiles
        .iter()
        .find(|profile| profile.dialect_names().any(|name| name == dialect))
        .ok_or_else(|| {
            let names: Vec<&str> = profiles.iter().flat_map(Profile::dialect_names).collect();
            Diagnostic::error(format!("there is no dialect {dialect}"))
                .note(format!("the dialects are {}", names.join(", ")))
        })
}

/// What a profile's rules start from.
fn facts(tree: &Path, folder: &Path) -> [(String, String); 4] {
    let system = rustix::system::uname();
    let absolute = |path: &Path| {
        path.canonicalize()
            .unwrap_or(path.into())
            .display()
            .to_string()
    };
    [
        ("yconfig_tree", absolute(tree)),
        ("yconfig_folder", absolute(folder)),
        ("yconfig_machine", system.machine().to_string_lossy().into()),
        ("yconfig_release", system.release().to_string_lossy().into()),
    ]
    .map(|(name, value)| (name.to_owned(), value))
}
