//! What the toolchain says of itself, which is a part of the cache's key.
//!
//! Asking takes as long as parsing a sixth of Linux. So the last answer in this folder is assumed,
//! and is confirmed with the other guesses.

use std::path::{Path, PathBuf};

use super::cache_file::{digest, read_checked, write_checked};
use super::pool::ProbeEnvironment;
use super::rules::ProbeRules;
use super::variables::NoticedVariables;
use crate::source::resolved;

#[derive(Clone)]
pub struct Identity {
    /// The output of the rules' `identify` command.
    pub text: String,
    pub is_confirmed: bool,
    path: PathBuf,
}

impl Identity {
    pub fn recall_or_ask(
        home: &Path,
        rules: &ProbeRules,
        environment: &ProbeEnvironment,
    ) -> Option<Identity> {
        let variables = NoticedVariables::of(rules, environment).named;
        let name = digest(&(variables, resolved(&environment.folder)));
        let path = home.join("toolchains").join(name);
        let remembered = read_checked(&path);
        let mut identity = Identity {
            text: remembered.unwrap_or_default(),
            is_confirmed: false,
            path,
        };
        if identity.text.is_empty() {
            identity.confirm(&environment.run(&rules.identify).ok()?.stdout);
        }
        Some(identity)
    }

    /// Takes the real text, and returns whether that is the one that was assumed.
    pub fn confirm(&mut self, text: &str) -> bool {
        self.is_confirmed = true;
        let was_right = self.text == text;
        if !was_right {
            self.text = text.into();
            write_checked(&self.path, &self.text);
        }
        was_right
    }
}
