//! The project as its own make hands it to mconf, and what of that is worth keeping.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

use super::learned::{FORMAT_VERSION, Learned, OUTPUT_VARIABLES, TARGET_VARIABLES, hash_of};
use super::locate::Location;
use super::profile::Profile;
use super::{KconfigProject, Origin, process_environment};
use crate::kconfig::{Environment, Probing};
use crate::project::{ProjectArgs, current_folder};
use crate::source::{self, Result};

/// These are about one run of make or of the shell.
const PASSING_VARIABLES: [&str; 13] = [
    "MAKEFLAGS",
    "MAKELEVEL",
    "MAKEOVERRIDES",
    "MAKE_TERMERR",
    "MAKE_TERMOUT",
    "MFLAGS",
    "SHELL",
    "CONFIG_SHELL",
    "SHLVL",
    "PWD",
    "OLDPWD",
    "_",
    MakeRun::TARGET_VARIABLE,
];

/// How the user started make.
#[derive(Deserialize, Serialize)]
pub struct MakeRun {
    folder: PathBuf,
    arguments: Vec<String>,
    /// The goal is the project's own menus, and not those of a package that it builds.
    is_for_project: bool,
    /// Hashes of the values, which may be secrets.
    environment: BTreeMap<String, String>,
}

impl MakeRun {
    /// make sets it to the target whose recipe runs.
    pub const TARGET_VARIABLE: &str = "YCONFIG_MAKE_TARGET";

    pub fn starting_here(arguments: &[String], is_for_project: bool) -> Result<MakeRun> {
        let variables = process_environment().into_iter();
        Ok(MakeRun {
            folder: current_folder()?,
            arguments: arguments.into(),
            is_for_project,
            environment: variables.map(|(name, it)| (name, hashed(&it))).collect(),
        })
    }

    fn words(&self) -> impl Iterator<Item = (&str, &str)> {
        let words = self.arguments.iter().filter(|it| !it.starts_with('-'));
        words.filter_map(|word| word.split_once('='))
    }

    /// The value of a variable that a fork of conf has in place of `KCONFIG_CONFIG`.
    fn renamed_config_variable<'e>(&self, environment: &'e Environment) -> Option<&'e String> {
        let mut variables = environment.iter();
        let found = variables.find(|(name, value)| {
            let is_from_make = self.environment.get(*name) != Some(&hashed(value));
            let is_config = Path::new(value)
                .file_name()
                .is_some_and(|it| it == ".config");
            // These name the configuration of something that the project builds.
            let is_another = ["LINUX", "KERNEL", "BUSYBOX", "UCLIBC", "BOOT_"]
                .iter()
                .any(|it| name.contains(it));
            name.ends_with("_CONFIG") && is_from_make && is_config && !is_another
        });
        Some(found?.1)
    }

    fn given(&self) -> BTreeSet<String> {
        let words = self.words().map(|(name, _)| name.to_owned());
        words.chain(self.environment.keys().cloned()).collect()
    }
}

impl Learned {
    /// Keeps it for later commands, where make was started and where the configuration is.
    pub fn keep(&self, run: &MakeRun) -> Result<()> {
        let environment = process_environment();
        if run.is_for_project && self.serves(&run.folder) {
            self.keep_for(&run.folder, &environment)?;
        }
        self.keep_for(&self.config.with_file_name(""), &environment)
    }
}

fn hashed(value: &str) -> String {
    format!("{:032x}", XxHash3_128::oneshot(value.as_bytes()))
}

impl KconfigProject {
    /// For a process that make has started in place of mconf, with `top` as its argument.
    pub fn under_make(
        run: &MakeRun,
        top: &str,
        uses_kconfiglib: bool,
        probing: Probing,
    ) -> Result<KconfigProject> {
        let folder = current_folder()?;
        let mut environment = process_environment();
        let profiles = Profile::all()?;
        let tree = match environment.get("srctree").filter(|it| !it.is_empty()) {
            Some(tree) => folder.join(tree),
            None => {
                let top = folder.join(top);
                let is_tree = |path: &&Path| profiles.iter().any(|it| it.is_tree(path));
                let mut around_top = top.ancestors().take(3);
                around_top.find(is_tree).unwrap_or(&folder).to_owned()
            }
        };
        if !profiles.iter().any(|profile| profile.is_tree(&tree))
            && let Some(config) = run.renamed_config_variable(&environment).cloned()
        {
            environment.entry("KCONFIG_CONFIG".into()).or_insert(config);
        }
        let location = Location {
            tree: source::resolved(&tree),
            folder,
            top: top.into(),
        };
        let args = ProjectArgs {
            probing,
            ..ProjectArgs::default()
        };
        let origin = Origin::Make { uses_kconfiglib };
        let mut project = KconfigProject::at(location, environment, origin, &args, &profiles)?;
        project.given = run.given();
        Ok(project)
    }

    /// Loads the model, to see which variables it reads.
    pub fn learn(&self, run: &MakeRun, progress: &mut dyn FnMut(usize, usize)) -> Result<Learned> {
        let mut loader = self.loader();
        let loaded = loader.draft(progress)?;
        let loaded = loader.confirm(progress)?.0.unwrap_or(loaded);
        let model = loaded.config.model();
        let unset = model.unset_variables.iter().map(|it| it.name.clone());
        let mut learned = Learned {
            version: FORMAT_VERSION,
            arguments: run.arguments.clone(),
            location: Location {
                tree: self.setting.tree.clone(),
                folder: self.setting.folder.clone(),
                top: self.top.clone(),
            },
            config: source::resolved(&self.config_path),
            uses_kconfiglib: self.origin.uses_kconfiglib(),
            has_profile: self.is_recognized,
            unset: unset.collect(),
            variables: self.chosen_variables(run),
            makefiles: BTreeMap::new(),
            path: PathBuf::new(),
        };
        let read = model.environment.iter().map(|(name, _)| name.as_str());
        let computed = self.computed_variables(run, &learned, &read.collect())?;
        if !computed.is_empty() {
            for folder in [&run.folder, &self.setting.tree] {
                let makefile = folder.join("Makefile");
                let hash = hash_of(&makefile);
                learned.makefiles.extend(hash.map(|it| (makefile, it)));
            }
        }
        learned.variables.extend(computed);
        Ok(learned)
    }

    /// Those by which the user has chosen the build. The output folder is in the location.
    fn chosen_variables(&self, run: &MakeRun) -> Environment {
        let mut chosen = Environment::new();
        let inherited = TARGET_VARIABLES.into_iter();
        let inherited = inherited.filter(|name| run.environment.contains_key(*name));
        for name in run.words().map(|(name, _)| name).chain(inherited) {
            let is_output = self.is_recognized && OUTPUT_VARIABLES.contains(&name);
            if let Some(value) = self.variable(name)
                && !is_output
                && !PASSING_VARIABLES.contains(&name)
            {
                chosen.insert(name.into(), value.into());
            }
        }
        chosen
    }

    /// What make has worked out, less what a profile can work out again. That way a new version of
    /// the tree or of the compiler is noticed.
    fn computed_variables(
        &self,
        run: &MakeRun,
        learned: &Learned,
        read_by_model: &BTreeSet<&str>,
    ) -> Result<Environment> {
        let mut variables = self.setting.environment.clone();
        if !self.is_recognized {
            variables.retain(|name, value| {
                let is_from_make = run.environment.get(name) != Some(&hashed(value));
                read_by_model.contains(name.as_str())
                    || name.starts_with("KCONFIG_")
                    || (is_from_make && !PASSING_VARIABLES.contains(&name.as_str()))
            });
            return Ok(variables);
        }
        // A later command may run in another terminal, which has only the plainest variables.
        let mut plain = variables.clone();
        plain.retain(|name, _| ["PATH", "HOME"].contains(&name.as_str()));
        let args = ProjectArgs {
            probing: self.probing,
            ..ProjectArgs::default()
        };
        let again = KconfigProject::as_learned(learned.clone(), plain, &args, &Profile::all()?)?;
        let is_same_file = source::resolved(&again.config_path) == learned.config;
        variables.retain(|name, value| {
            if *name == self.profile.config_variable && !is_same_file {
                return true;
            }
            let is_read = read_by_model.contains(name.as_str());
            is_read && name != "srctree" && again.variable(name) != Some(value)
        });
        Ok(variables)
    }
}
