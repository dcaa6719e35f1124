//! What is known of a project's tools, from `assets/profiles/linux-toolchain.toml`.

use serde::Deserialize;

use crate::project::kconfig::pattern::pattern;
use crate::source::{Diagnostic, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Table {
    /// Kconfig text that makes inputs of the symbols which describe the toolchain.
    pub model: String,
    /// A version that is later than any that the tree tests for.
    pub newest: u64,
    /// Prints the oldest supported version of the tool that is named after it.
    pub oldest_command: String,
    #[serde(rename = "tool")]
    pub tools: Vec<Tool>,
    #[serde(rename = "check")]
    checks: Vec<Check>,
}

/// A program whose presence or version the model has a symbol for.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Tool {
    /// What to install. Several rows may share it.
    pub name: String,
    /// What sentences call it, if not by its name.
    title: Option<String>,
    /// Of the tools with one role, exactly one is in use.
    pub role: Option<String>,
    /// The variable that names the program.
    pub variable: Option<String>,
    /// The bool that is on while it is in use.
    pub in_use: Option<String>,
    /// The int that holds its version.
    pub version: Option<String>,
    /// What each part of a version is multiplied by.
    #[serde(default = "usual_steps")]
    steps: Vec<u64>,
    /// The argument with which `oldest_command` prints this tool's oldest supported version.
    #[serde(rename = "oldest")]
    pub oldest_argument: Option<String>,
    /// How to select it, as the end of "Install it, or ...".
    pub advice: Option<String>,
    /// `LLVM=` selects it.
    #[serde(default)]
    pub is_llvm: bool,
}

/// What it takes to pass the checks whose commands have a pattern in them.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Check {
    pattern: String,
    /// What to install.
    pub tool: Option<String>,
    /// Where no one tool is needed, the role of the tool that falls short.
    pub role: Option<String>,
    /// Only `tool` passes, and it always does from this version on.
    pub since: Option<u64>,
    /// What is missing, in words. `$1` is the pattern's group.
    #[serde(default)]
    wanted: String,
    /// The command says what is wrong, when it is not silenced.
    #[serde(default)]
    pub prints_cause: bool,
    /// Takes the place of `tool` if that message names it.
    pub or_tool: Option<String>,
    pub advice: Option<String>,
    #[serde(default)]
    pub is_llvm: bool,
}

fn usual_steps() -> Vec<u64> {
    vec![10_000, 100, 1]
}

impl Table {
    pub fn linux() -> Result<Table> {
        let text = include_str!("../../../../assets/profiles/linux-toolchain.toml");
        toml::from_str(text).map_err(|cause| Diagnostic::error(format!("faulty profile: {cause}")))
    }

    /// The first check that matches the command, and its `wanted` text with `$1` filled in.
    pub fn check_for(&self, command: &str) -> Option<(&Check, String)> {
        for check in &self.checks {
            if let Some(groups) = pattern(&check.pattern).ok()?.captures(command) {
                let mut wanted = String::new();
                groups.expand(&check.wanted, &mut wanted);
                return Some((check, wanted));
            }
        }
        None
    }
}

impl Tool {
    pub fn title(&self) -> &str {
        self.title.as_ref().unwrap_or(&self.name)
    }

    /// 121 is pahole's "1.21", and 160000 is Clang's "16".
    pub fn spell_version(&self, mut version: u64) -> String {
        let mut parts = Vec::new();
        for step in &self.steps {
            parts.push((version / step).to_string());
            version %= step;
        }
        while parts.len() > 1 && parts.last().is_some_and(|part| part == "0") {
            parts.pop();
        }
        parts.join(".")
    }

    pub fn parse_version(&self, text: &str) -> Option<u64> {
        let mut version = 0;
        for (part, step) in text.trim().split('.').zip(&self.steps) {
            version += u64::from(part.parse::<u16>().ok()?) * step;
        }
        Some(version)
    }
}
