//! What the model learned from outside while it was read: probes' answers, and variables.

use crate::kconfig::model::Model;
use crate::model::{Fact, Reason};
use crate::source::Place;

impl Model {
    pub fn probe_fact(&self, index: u32) -> Fact {
        let probe = &self.probes[index as usize];
        let mut command = &*probe.command;
        // The kernel wraps each test so that it prints y or n; the reader wants the test.
        if let Some(rest) = command.strip_prefix("{ ")
            && let Some((test, _)) = rest.rsplit_once("; } >/dev/null")
        {
            command = test;
        }
        if let Some((_, test)) = command.split_once("mkdir .tmp_$$; ") {
            command = test;
        }
        let command = match self.variable("srctree") {
            tree if tree.len() > 1 => command.replace(&format!("{tree}/"), ""),
            _ => command.to_owned(),
        };
        let answer = probe.answer.clone();
        Fact::Probe { command, answer }
    }

    /// The variables whose values stand in `printed`, an expression of the line at `place`.
    pub fn variable_facts(&self, printed: &str, place: Place) -> Vec<Reason> {
        let fact = |name: &str| Fact::Environment {
            variable: name.into(),
            value: self.variable(name).into(),
        };
        let names = self.variables_in(printed, place).into_iter();
        names.map(|name| Reason::new(fact(name), None)).collect()
    }

    /// `printed`, with `$(NAME)` back in the place of each variable's value.
    pub fn with_variables(&self, mut printed: String, place: Place) -> String {
        for name in self.variables_in(&printed, place) {
            let value = format!("\"{}\"", self.variable(name));
            printed = printed.replacen(&value, &format!("$({name})"), 1);
        }
        printed
    }

    /// Variables are expanded before a line is parsed, so only its text still has their names.
    fn variables_in(&self, printed: &str, place: Place) -> Vec<&str> {
        if !printed.contains('"') {
            return Vec::new();
        }
        let mut lines = self.sources.file(place.file).text.lines();
        let line = lines.nth(place.line.saturating_sub(1) as usize);
        let mut names = Vec::new();
        for rest in line.unwrap_or_default().split("$(").skip(1) {
            if let Some((name, _)) = rest.split_once(')')
                && name
                    .chars()
                    .all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_')
                && printed.contains(&format!("\"{}\"", self.variable(name)))
                && !names.contains(&name)
            {
                names.push(name);
            }
        }
        names
    }

    /// Empty if it is not set.
    fn variable(&self, name: &str) -> &str {
        let found = self.environment.iter().find(|(known, _)| known == name);
        found.map_or("", |(_, value)| value)
    }
}
