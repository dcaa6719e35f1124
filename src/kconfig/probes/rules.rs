//! What a project's profile knows about its probes: the `[probes]` table.
//!
//! A command is *pure* if its answer follows from the cache's key alone.

use regex_lite::Regex;
use serde::Deserialize;

use super::command::Environment;
use crate::source::fill_in;

/// `${NAME}` stands for a variable.
#[derive(Clone, Debug, Default, Deserialize)]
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
    /// The folders in which those are looked for, by the shell or by a launcher.
    pub(super) tool_path: String,
    /// Texts by which a tool is known: the real program holds one of them, and a wrapper none.
    pub(super) tool_marks: Vec<String>,
    /// A command that makes the tools name themselves and the programs that they call.
    pub(super) identify: String,
    /// The files that pure commands read.
    pub(super) files: Vec<String>,
    /// The scripts that pure commands run.
    pub(super) scripts: Vec<String>,
    /// A pattern for the variables that the known tools, the shell and the C library read.
    pub(super) read_variables: String,
    /// A pattern for the variables that not even an unknown tool is taken to read.
    pub(super) ignored_variables: String,
}

/// A kind of command.
pub struct CommandMatcher {
    wanted: Regex,
    unwanted: Regex,
    /// The scripts and the tools. Their paths may hold any word, and are no flags.
    programs: Vec<String>,
}

impl ProbeRules {
    /// A tool may be several words, as in `ccache gcc`.
    pub(super) fn tool_words(&self, environment: &Environment) -> Vec<String> {
        let tools = expand(&self.tools.join(" "), environment);
        tools.split_whitespace().map(String::from).collect()
    }

    /// Compiling the patterns is slow, so a run that learns nothing new does without.
    pub(super) fn pure(&self, environment: &Environment) -> Option<CommandMatcher> {
        let wanted = fill_in(&format!("^(?:{})$", self.pure.join("|")), |name| {
            environment.get(name).map(|value| regex_lite::escape(value))
        });
        let mut programs = self.tool_words(environment);
        programs.retain(|word| !word.starts_with(['-', '@']));
        programs.extend(self.scripts.iter().map(|it| expand(it, environment)));
        Some(CommandMatcher {
            programs,
            wanted: Regex::new(&wanted).ok()?,
            unwanted: Regex::new(&self.impure).ok()?,
        })
    }
}

impl CommandMatcher {
    pub fn matches(&self, command: &str) -> bool {
        let mut words: Vec<&str> = command.split(' ').collect();
        words.retain(|word| !self.is_program(word));
        self.wanted.is_match(command) && !self.unwanted.is_match(&words.join(" "))
    }

    /// It may end a command, or stand in an argument of env, as in `"CC=gcc"`.
    fn is_program(&self, word: &str) -> bool {
        let assigned = word.strip_prefix('"').and_then(|it| it.split_once('='));
        let bare = assigned.map_or(word, |(_, value)| value);
        let bare = bare.trim_end_matches([';', '"']);
        self.programs.iter().any(|program| program == bare)
    }
}

pub fn expand(template: &str, environment: &Environment) -> String {
    fill_in(template, |name| environment.get(name).cloned())
}
