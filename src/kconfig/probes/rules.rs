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
    /// Commands, each with its *witness*: a quicker command, such that the answer stays the same
    /// for as long as the key and the witness's answer do.
    #[serde(default)]
    pub(super) witnessed: Vec<(String, String)>,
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

pub struct Purity {
    pure: Regex,
    impure: Regex,
}

impl ProbeRules {
    /// Compiling the patterns is slow, so a run that learns nothing new does without.
    pub(super) fn purity(&self, environment: &Environment) -> Option<Purity> {
        let pure = fill_in(&format!("^(?:{})$", self.pure.join("|")), |name| {
            environment.get(name).map(|value| regex_lite::escape(value))
        });
        Some(Purity {
            pure: Regex::new(&pure).ok()?,
            impure: Regex::new(&self.impure).ok()?,
        })
    }

    pub(super) fn witness_of(&self, command: &str, environment: &Environment) -> Option<&str> {
        let mut pairs = self.witnessed.iter();
        let (_, witness) = pairs.find(|(template, _)| expand(template, environment) == command)?;
        Some(witness)
    }

    pub(super) fn is_witness(&self, command: &str) -> bool {
        self.witnessed.iter().any(|(_, witness)| witness == command)
    }
}

impl Purity {
    pub fn is_pure(&self, command: &str) -> bool {
        self.pure.is_match(command) && !self.impure.is_match(command)
    }
}

pub fn expand(template: &str, environment: &Environment) -> String {
    fill_in(template, |name| environment.get(name).cloned())
}
