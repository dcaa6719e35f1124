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
/// `${NAME}` is a variable. `yconfig_tree` and `yconfig_folder` are the tree and the output
/// folder, and other names that begin so are the rules' own.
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
            .is_some_and(|it| !tree.join(it).exists());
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
            captured(&source::read(&tree.join(file)).unwrap_or_default(), capture)?
        } else {
            let template = self.value.as_ref();
            template.map(|template| fill_in(template, |name| environment.get(name).cloned()))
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
