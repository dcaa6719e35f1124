//! Works out the variables that a project's Makefile would hand to conf, from its profile's rules.
//!
//! The rules suit a Makefile that only reads a version and names a compiler. Linux does much more,
//! which is in `linux/`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Deserialize;

use super::pattern::{captured, whole_pattern};
use crate::kconfig::{Environment, Probing, run_command};
use crate::source::{self, Result, fill_in};

/// What `uname` says of this machine.
pub struct Host {
    pub machine: String,
    pub release: String,
}

impl Host {
    pub fn current() -> Host {
        let system = rustix::system::uname();
        Host {
            machine: system.machine().to_string_lossy().into(),
            release: system.release().to_string_lossy().into(),
        }
    }
}

/// One way to get a variable. The first rule that gives a value counts.
///
/// `${NAME}` is a variable, in a value or a path. `yconfig_tree`, `yconfig_folder` and
/// `yconfig_here` are the tree, the output folder and the current one, and `yconfig_machine` is
/// `uname -m`. Other names that begin so are the rules' own.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VariableRule {
    name: String,
    /// Variables, each with a pattern that its whole value must match. An unset one is empty.
    #[serde(default)]
    when: BTreeMap<String, String>,
    /// A path in the tree, which must exist.
    exists: Option<String>,
    /// The environment may set it. Otherwise, as in make, only a `VAR=value` word can.
    #[serde(default)]
    inherit: bool,
    value: Option<String>,
    shell: Option<String>,
    /// A file in the tree, of which the first group of each match of `capture` is taken.
    file: Option<String>,
    capture: Option<String>,
    /// A pattern for files in the tree. The value is the path of the one that changed last.
    newest: Option<String>,
    /// Patterns and replacements. The first that matches is applied.
    #[serde(default)]
    rewrite: Vec<(String, String)>,
}

/// Adds to `environment` all that the rules give, but for the names in `overridden`.
/// Returns a command that was needed, but not allowed to run.
pub fn export_variables(
    rules: &[VariableRule],
    tree: &Path,
    overridden: &BTreeSet<&str>,
    probing: Probing,
    environment: &mut Environment,
) -> Result<Option<String>> {
    let mut settled = overridden.clone();
    let mut skipped = None;
    for rule in rules {
        let is_missing = rule
            .exists
            .as_ref()
            .is_some_and(|it| !tree.join(filled_in(it, environment)).exists());
        if settled.contains(&*rule.name) || is_missing || !rule.applies(environment)? {
            continue;
        }
        if rule.shell.is_some() && probing == Probing::Forbidden {
            skipped = skipped.or(rule.shell.clone());
        } else if let Some(value) = rule.evaluate(tree, environment)? {
            environment.insert(rule.name.clone(), value);
            settled.insert(&rule.name);
        }
    }
    Ok(skipped)
}

impl VariableRule {
    fn applies(&self, environment: &Environment) -> Result<bool> {
        for (name, expected) in &self.when {
            let value = environment.get(name).map_or("", |value| value);
            if !whole_pattern(expected)?.is_match(value) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn evaluate(&self, tree: &Path, environment: &Environment) -> Result<Option<String>> {
        if self.inherit && environment.contains_key(&self.name) {
            return Ok(environment.get(&self.name).cloned());
        }
        let value = if let Some(command) = &self.shell {
            Some(run_command(command, tree, environment)?)
        } else if let (Some(file), Some(capture)) = (&self.file, &self.capture) {
            let path = tree.join(filled_in(file, environment));
            captured(&source::read(&path).unwrap_or_default(), capture)?
        } else if let Some(pattern) = &self.newest {
            let escaped = |name: &str| Some(glob::Pattern::escape(environment.get(name)?));
            newest_file(tree, &fill_in(pattern, escaped))
        } else {
            let template = self.value.as_ref();
            template.map(|template| filled_in(template, environment))
        };
        let Some(value) = value else { return Ok(None) };
        for (from, to) in &self.rewrite {
            let from = whole_pattern(from)?;
            if from.is_match(&value) {
                return Ok(Some(from.replace(&value, to).into_owned()));
            }
        }
        Ok(Some(value))
    }
}

fn filled_in(template: &str, environment: &Environment) -> String {
    fill_in(template, |name| environment.get(name).cloned())
}

fn newest_file(tree: &Path, pattern: &str) -> Option<String> {
    let whole = Path::new(&glob::Pattern::escape(&tree.to_string_lossy())).join(pattern);
    let paths = glob::glob(&whole.to_string_lossy()).ok()?.flatten();
    let newest = paths.max_by_key(|path| path.metadata().and_then(|it| it.modified()).ok())?;
    Some(newest.display().to_string())
}
