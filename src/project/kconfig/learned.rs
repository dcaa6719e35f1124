//! What `yconfig make` has learned from a project's make, kept for later commands in that folder.
//!
//! It is a file in the user's state folder, so that nothing is added to the project, and so that a
//! tree cannot bring variables of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

use super::locate::Location;
use crate::kconfig::Environment;
use crate::project::ProjectArgs;
use crate::source::{self, Diagnostic, Result, Severity, base_folder};

pub const FORMAT_VERSION: u32 = 1;
pub const OUTPUT_VARIABLES: [&str; 2] = ["O", "KBUILD_OUTPUT"];
/// By these, users choose the target and the tools, often in the environment.
pub const TARGET_VARIABLES: [&str; 4] = ["ARCH", "CROSS_COMPILE", "LLVM", "LLVM_IAS"];

#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Learned {
    pub version: u32,
    /// The arguments of `yconfig make`.
    pub arguments: Vec<String>,
    pub location: Location,
    pub config: PathBuf,
    /// The project's menus are Kconfiglib's.
    pub uses_kconfiglib: bool,
    /// The project has a profile, so `variables` holds only what that does not work out.
    pub has_profile: bool,
    /// Those that the model reads, and that make leaves unset too.
    pub unset: BTreeSet<String>,
    pub variables: Environment,
    /// The makefiles that the variables came from, each with a hash of its text.
    pub makefiles: BTreeMap<PathBuf, String>,
    /// Where it is kept.
    #[serde(skip)]
    pub path: PathBuf,
}

impl Learned {
    /// What was learned for the folder that the arguments mean, if it still serves them.
    pub fn find(args: &ProjectArgs, here: &Path, given: &Environment) -> Result<Option<Learned>> {
        let variable = |name: &str| given.get(name).filter(|value| !value.is_empty());
        // A build or a script that names the model has said all by itself.
        if variable("srctree").is_some() {
            return Ok(None);
        }
        let mut folder = here.join(args.model.as_deref().unwrap_or(here));
        if let Some(output) = OUTPUT_VARIABLES.into_iter().find_map(variable) {
            folder = folder.join(output);
        }
        let Some(learned) = Learned::read(&folder, given)? else {
            return Ok(None);
        };
        let Location {
            tree,
            folder: cwd,
            top,
        } = &learned.location;
        let is_there = cwd.is_dir() && (cwd.join(top).exists() || tree.join(top).exists());
        let is_replaced = learned.has_profile && !learned.overruled(args, given).is_empty();
        Ok((is_there && !is_replaced && learned.serves(&folder)).then_some(learned))
    }

    fn read(folder: &Path, environment: &Environment) -> Result<Option<Learned>> {
        let Some(path) = path_for(folder, environment) else {
            return Ok(None);
        };
        let text = match source::read(&path) {
            Ok(text) => text,
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(None);
            }
            // After `su`, the home folder may be another user's.
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => return Ok(None),
            Err(cause) => return Err(Diagnostic::io("read", &path, &cause)),
        };
        let cause = match toml::from_str::<Learned>(&text) {
            Ok(learned) if learned.version == FORMAT_VERSION => {
                return Ok(Some(Learned { path, ..learned }));
            }
            Ok(learned) => format!("its format is version {}", learned.version),
            Err(cause) => cause.message().to_owned(),
        };
        let error = Diagnostic::error(format!("cannot use {}: {cause}", path.display()));
        Err(error.note("run `yconfig make` again, or delete that file"))
    }

    /// Keeps it for commands that are run in this folder.
    pub fn keep_for(&self, folder: &Path, environment: &Environment) -> Result<()> {
        let Some(path) = path_for(folder, environment) else {
            return Err(Diagnostic::error("there is no home folder"));
        };
        let text = toml::to_string(self).map_err(|cause| Diagnostic::error(cause.to_string()))?;
        source::replace_cache_file(&path, text.as_bytes())
            .map_err(|cause| Diagnostic::io("write", &path, &cause))
    }

    /// A folder that has a configuration of its own is about that one.
    pub fn serves(&self, folder: &Path) -> bool {
        let own = folder.join(".config");
        !own.exists() || source::resolved(&own) == source::resolved(&self.config)
    }

    /// The learned variables that the user now gives another value.
    fn overruled(&self, args: &ProjectArgs, given: &Environment) -> Vec<&str> {
        let mut names = Vec::new();
        for (name, value) in &self.variables {
            if is_chosen(name, args, given) && given.get(name) != Some(value) {
                names.push(name.as_str());
            }
        }
        names
    }

    /// The variables, less those that the user's choices overrule.
    pub fn variables_besides(&self, args: &ProjectArgs, given: &Environment) -> Environment {
        let mut variables = self.variables.clone();
        variables.retain(|name, _| !is_chosen(name, args, given));
        variables
    }

    /// Why the variables may no longer be those that make would give.
    pub fn doubt(&self, args: &ProjectArgs, given: &Environment) -> Option<Diagnostic> {
        let overruled = self.overruled(args, given);
        let mut makefiles = self.makefiles.iter();
        let cause = match makefiles.find(|(path, hash)| hash_of(path).as_ref() != Some(hash)) {
            Some((path, _)) => format!("{} has changed since", path.display()),
            None => format!("{} had another value then", overruled.first()?),
        };
        let mut arguments = self.arguments.clone();
        for name in overruled {
            arguments.retain(|word| !word.starts_with(&format!("{name}=")));
            arguments.extend(given.get(name).map(|value| format!("{name}={value}")));
        }
        let message = format!("the variables that were learned from make may be wrong: {cause}");
        let advice = format!("to learn them anew, run `{}`", command_with(&arguments));
        Some(Diagnostic::warning(message).note(advice))
    }

    /// Names the choices of that run which are still in force, as nothing else would show them.
    pub fn reminder(&self) -> Option<Diagnostic> {
        let mut choices = Vec::new();
        for (name, value) in &self.variables {
            let word = format!("{name}={value}");
            if self.arguments.contains(&word)
                || (self.has_profile && TARGET_VARIABLES.contains(&name.as_str()))
            {
                choices.push(source::shell_word(&word));
            }
        }
        let message = format!(
            "with {}, as in the last `yconfig make` here",
            choices.join(" ")
        );
        (!choices.is_empty()).then(|| Diagnostic::new(Severity::Note, message))
    }

    pub fn command(&self) -> String {
        command_with(&self.arguments)
    }
}

fn command_with(arguments: &[String]) -> String {
    let mut command = String::from("yconfig make");
    for argument in arguments {
        command += &format!(" {}", source::shell_word(argument));
    }
    command
}

fn is_chosen(name: &str, args: &ProjectArgs, given: &Environment) -> bool {
    args.variables.iter().any(|(word, _)| word == name)
        || (TARGET_VARIABLES.contains(&name) && given.contains_key(name))
}

pub fn hash_of(path: &Path) -> Option<String> {
    let bytes = source::read_bytes(path).ok()?;
    Some(format!("{:032x}", XxHash3_128::oneshot(&bytes)))
}

fn path_for(folder: &Path, environment: &Environment) -> Option<PathBuf> {
    let look_up = |name: &str| environment.get(name).map(PathBuf::from);
    let home = base_folder("XDG_STATE_HOME", ".local/state", look_up)?;
    let folder = source::resolved(folder);
    let name = XxHash3_128::oneshot(folder.as_os_str().as_encoded_bytes());
    Some(home.join(format!("yconfig/make/{name:032x}.toml")))
}
