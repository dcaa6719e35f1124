//! What a project's profile knows about its probes: the `[probes]` table.
//!
//! A command is *pure* if its answer follows from the cache's key alone.

use regex_lite::Regex;
use serde::Deserialize;

use super::command::Environment;
use crate::source::fill_in;

/// `${NAME}` stands for a variable.
#[derive(Clone, Debug, Default, Deserialize, Hash)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct ProbeRules {
    /// Patterns for the pure commands.
    pure: Vec<String>,
    /// A pattern that keeps a command from being pure all the same.
    impure: String,
    /// Commands that the parser would otherwise wait for one by one. A first run starts them all.
    #[serde(default)]
    pub(super) prefetch: Vec<String>,
    /// A command that any working toolchain passes. While it fails, a "no" proves nothing.
    pub(super) control: String,
    /// The programs that pure commands run.
    pub(super) tools: Vec<String>,
    /// A command that makes the tools name themselves and the programs that they call.
    pub(super) identify: String,
    /// The files that pure commands read.
    pub(super) files: Vec<String>,
    /// A pattern for the variables that no pure command can notice.
    pub(super) ignored_variables: String,
}

/// A kind of command.
pub struct CommandMatcher {
    wanted: Regex,
    unwanted: Regex,
}

// Compiling the patterns is slow, so a run that learns nothing new does without.
impl ProbeRules {
    pub(super) fn pure(&self, environment: &Environment) -> Option<CommandMatcher> {
        let wanted = fill_in(&format!("^(?:{})$", self.pure.join("|")), |name| {
            environment.get(name).map(|value| regex_lite::escape(value))
        });
        Some(CommandMatcher {
            wanted: Regex::new(&wanted).ok()?,
            unwanted: Regex::new(&self.impure).ok()?,
        })
    }
}

impl CommandMatcher {
    pub fn matches(&self, command: &str) -> bool {
        self.wanted.is_match(command) && !self.unwanted.is_match(command)
    }
}

pub fn expand(template: &str, environment: &Environment) -> String {
    fill_in(template, |name| environment.get(name).cloned())
}
