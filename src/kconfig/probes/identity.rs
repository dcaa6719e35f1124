//! What the toolchain says of itself, which is a part of the cache's key.
//!
//! Asking takes as long as parsing a sixth of Linux. So the last answer in this folder is assumed,
//! and is confirmed with the other guesses.

use super::pool::ProbeEnvironment;
use super::rules::ProbeRules;
use super::variables::NoticedVariables;
use crate::source::{CacheFile, CacheFolder, CacheKind, resolved};

const TOOLCHAINS: CacheKind = CacheKind {
    folder: "toolchains",
    max_files: 64,
};

pub struct Identity {
    /// The output of the rules' `identify` command.
    pub text: String,
    pub is_confirmed: bool,
    file: CacheFile,
}

impl Identity {
    pub fn recall_or_ask(
        caches: &CacheFolder,
        rules: &ProbeRules,
        environment: &ProbeEnvironment,
    ) -> Option<Identity> {
        let variables = NoticedVariables::of(rules, environment).named;
        let file = caches.file(TOOLCHAINS, (variables, resolved(&environment.folder)));
        let mut identity = Identity {
            text: file.read().unwrap_or_default(),
            is_confirmed: false,
            file,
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
            self.file.write(&self.text);
        }
        was_right
    }
}
