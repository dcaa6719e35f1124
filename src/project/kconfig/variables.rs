//! Works out the variables that a project's Makefile would hand to conf.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Deserialize;

use super::profile::pattern;
use crate::kconfig::{Environment, Probing, run_command};
use crate::source::{self, Result, fill_in};

/// Variables, each with a pattern that its whole value must match. An unset one is empty.
pub type Conditions = BTreeMap<String, String>;

/// One way to get a variable. The first rule that gives a value counts. `${NAME}` is a variable.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VariableRule {
    name: String,
    #[serde(default)]
    when: Conditions,
    /// Takes the value from the environment. Otherwise, as in make, only the command line can set it.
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

pub fn hold(conditions: &Conditions, environment: &Environment) -> Result<bool> {
    for (name, expected) in conditions {
        if !pattern(&format!("^(?:{expected})$"))?
            .is_match(environment.get(name).map_or("", |value| value))
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Adds to `environment` all that the rules give, but for the names in `fixed`.
/// Returns a command that was needed, but not allowed to run.
pub fn derive<'r>(
    rules: &'r [VariableRule],
    mut fixed: BTreeSet<&'r str>,
    tree: &Path,
    probing: Probing,
    environment: &mut Environment,
) -> Result<Option<String>> {
    let mut skipped = None;
    for rule in rules {
        if fixed.contains(&*rule.name) || !hold(&rule.when, environment)? {
            continue;
        }
        if rule.shell.is_some() && probing == Probing::Forbidden {
            skipped = skipped.or(rule.shell.clone());
        } else if let Some(value) = rule.evaluate(tree, environment)? {
            environment.insert(rule.name.clone(), value);
            fixed.insert(&rule.name);
        }
    }
    Ok(skipped)
}

impl VariableRule {
    fn evaluate(&self, tree: &Path, environment: &Environment) -> Result<Option<String>> {
        let filled = |template: &str| fill_in(template, |name| environment.get(name).cloned());
        let inherited = environment.get(&self.name).filter(|_| self.inherit);
        let value = match (
            inherited,
            &self.shell,
            self.file.as_ref().zip(self.capture.as_ref()),
        ) {
            (Some(value), _, _) => return Ok(Some(value.clone())),
            (_, Some(command), _) => Some(run_command(command, tree, environment)?),
            (_, _, Some((file, capture))) => {
                let capture = fill_in(capture, |name| {
                    environment.get(name).map(|value| regex_lite::escape(value))
                });
                captured(
                    &source::read(&tree.join(filled(file))).unwrap_or_default(),
                    &capture,
                )?
            }
            _ => self.value.as_deref().map(filled),
        };
        let Some(value) = value else { return Ok(None) };
        for (from, to) in &self.rewrite {
            let from = pattern(&format!("^(?:{from})$"))?;
            if from.is_match(&value) {
                return Ok(Some(from.replace(&value, to).into_owned()));
            }
        }
        Ok(Some(value))
    }
}

/// The first group in each line that `capture` matches from its start, joined by spaces.
pub fn captured(text: &str, capture: &str) -> Result<Option<String>> {
    // Comparing the plain start first spares the slow matcher nearly every line.
    let plain_start = capture
        .split(|c: char| !c.is_ascii_alphanumeric() && !"_ #=\"".contains(c))
        .next()
        .unwrap_or_default();
    let plain_start = &plain_start[..plain_start.len().saturating_sub(1)];
    let pattern = pattern(&format!("^(?:{capture})"))?;
    let matches = text
        .lines()
        .filter(|line| line.starts_with(plain_start))
        .filter_map(|line| pattern.captures(line)?.get(1));
    let found: Vec<&str> = matches.map(|group| group.as_str().trim()).collect();
    Ok((!found.is_empty()).then(|| found.join(" ")))
}
