//! Which variables a pure probe can notice.
//!
//! A terminal or a CI job brings variables of its own, which must not empty the cache. But only for
//! known tools is it known what they read.

use regex_lite::Regex;
use rustc_hash::FxHashSet;

use super::command::Environment;
use super::pool::ProbeEnvironment;
use super::rules::{ProbeRules, expand};
use crate::source;

/// A script with one of these words may read variables that it does not name.
const INDIRECT_READS: [&str; 4] = [".", "source", "eval", "printenv"];

pub struct NoticedVariables {
    /// Those that the known tools read, and those that the probes' commands and scripts name.
    pub named: Environment,
    /// Those and all others, except the few that the rules ignore.
    pub all: Environment,
    /// Whether the scripts name all that they read.
    pub are_scripts_plain: bool,
}

impl NoticedVariables {
    pub fn of(rules: &ProbeRules, environment: &ProbeEnvironment) -> NoticedVariables {
        let variables = &environment.variables;
        let scripts = script_lines(rules, environment);
        let mut texts = rules.tool_words(variables);
        texts.extend(rules.tools.iter().chain([&rules.identify]).cloned());
        let mut names: FxHashSet<&str> = FxHashSet::default();
        for text in texts.iter().chain(&scripts) {
            names.extend(text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'));
        }

        let is_read = whole_name(&rules.read_variables);
        let is_ignored = whole_name(&rules.ignored_variables);
        let mut named = variables.clone();
        named.retain(|name, _| names.contains(&**name) || is_read(name).unwrap_or(true));
        let mut all = variables.clone();
        all.retain(|name, _| named.contains_key(name) || !is_ignored(name).unwrap_or(false));
        let mut words = scripts
            .iter()
            .flat_map(|line| line.split([' ', '\t', ';', '(', '`']));
        NoticedVariables {
            named,
            all,
            are_scripts_plain: !words.any(|word| INDIRECT_READS.contains(&word)),
        }
    }
}

/// The lines of the tree's scripts that pure probes run, without those that are comments.
fn script_lines(rules: &ProbeRules, environment: &ProbeEnvironment) -> Vec<String> {
    let mut lines = Vec::new();
    for script in &rules.scripts {
        let path = (environment.folder).join(expand(script, &environment.variables));
        let text = source::read(&path).unwrap_or_default();
        let code = text.lines().filter(|it| !it.trim_start().starts_with('#'));
        lines.extend(code.map(String::from));
    }
    lines
}

/// A test of a name against a pattern. It gives `None` if the pattern is faulty.
fn whole_name(pattern: &str) -> impl Fn(&str) -> Option<bool> + use<> {
    let regex = Regex::new(&format!("^(?:{pattern})$")).ok();
    move |name| Some(regex.as_ref()?.is_match(name))
}
