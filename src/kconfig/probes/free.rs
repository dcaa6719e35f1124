//! Probes as inputs, for asking what another toolchain would allow.
//!
//! A probe that answers y or n is a *check*. In place of its answer, the parser is given the name
//! of a bool that has a prompt, and the answer as its default. The model then has the values that
//! it really has, and the solver can change a check like any other option.

use std::fmt::Write;

use rustc_hash::FxHashMap;

/// The most checks of each answer. Linux has under 200 in all, and any beyond these stay constant.
const MAX_CHECKS: usize = 400;
const PREFIX: &str = "yconfig_check_";

#[derive(Default)]
pub struct ProbeInputs {
    /// A command that ran is one check wherever it is used.
    names: FxHashMap<String, String>,
    /// How many stand-ins are in use that default to n, and to y.
    used: [usize; 2],
}

impl ProbeInputs {
    /// The Kconfig text that defines every stand-in.
    pub fn definitions() -> String {
        let mut text = String::new();
        for answer in ["n", "y"] {
            for number in 0..MAX_CHECKS {
                let name = format!("{PREFIX}{answer}{number}");
                let _ = writeln!(text, "config {name}\n bool \"check\"\n default {answer}");
            }
        }
        text
    }

    /// The name to parse in place of an answer. `None` if the probe is no check.
    pub(super) fn for_answer(&mut self, command: &str, answer: &str) -> Option<String> {
        if answer != "y" && answer != "n" {
            return None;
        }
        if !self.names.contains_key(command) {
            let name = self.next_name(answer == "y")?;
            self.names.insert(command.into(), name);
        }
        self.names.get(command).cloned()
    }

    /// As `for_answer`, for a command that is not run. It is taken to succeed.
    pub(super) fn for_unanswered(&mut self, command: &str) -> Option<String> {
        // This is how the kernel's `$(success,...)` ends. Its arguments may be made up too, so
        // two commands that read alike can still be two checks.
        if !command.ends_with(r#"&& echo "y" || echo "n""#) {
            return None;
        }
        self.next_name(true)
    }

    fn next_name(&mut self, is_yes: bool) -> Option<String> {
        let used = &mut self.used[usize::from(is_yes)];
        if *used == MAX_CHECKS {
            return None;
        }
        *used += 1;
        let answer = if is_yes { "y" } else { "n" };
        Some(format!("{PREFIX}{answer}{}", *used - 1))
    }
}
