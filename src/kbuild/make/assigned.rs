//! The values that a makefile gives to variables before there is any configuration, as it does for
//! `make menuconfig`. Only its own assignments and conditionals are run.

use std::collections::BTreeMap;
use std::path::Path;

use super::functions;
use super::scope::{Context, Scope, Variable, Variables};
use super::statements::Block;
use super::syntax::{Operator, Statement, Text, parse};
use super::words::{self, UNKNOWN, Word, without_layout};
use crate::kbuild::guard::Guard;
use crate::source::Place;

/// How make is started.
pub struct Invocation<'a> {
    pub tree: &'a Path,
    pub environment: &'a BTreeMap<String, String>,
    /// Variables that no assignment changes, like those on make's command line.
    pub fixed: Vec<(&'a str, &'a str)>,
    /// The commands whose output is known, such as `uname -m`.
    pub commands: Vec<(&'a str, &'a str)>,
}

impl Invocation<'_> {
    /// Those of `names` that the makefile assigns to, unless their values cannot be worked out.
    pub fn assigned<'n>(&self, makefile: &str, names: &[&'n str]) -> BTreeMap<&'n str, String> {
        let mut context = Context {
            tree: self.tree,
            engine: None,
            environment: self.environment,
            symbols: Default::default(),
            sources: Default::default(),
            gaps: Vec::new(),
        };
        let place = Place::default();
        let always = Guard::always();
        let mut scope = Scope::new(&mut context, Variables::default(), with_known_commands);
        let fixed = self.fixed.iter().map(|(name, it)| (name.to_string(), it));
        let commands = self.commands.iter();
        for (name, text) in fixed.chain(commands.map(|(command, it)| (output_of(command), it))) {
            let words = words::split(text, &always, place).collect();
            scope.variables.insert(name, Variable::simple(words));
        }
        let mut block = Block::new(Guard::always());
        for (line, statement) in parse(makefile) {
            if self.counts(&statement) {
                block.run(
                    &mut scope,
                    &[(&statement, &always)],
                    Place { line, ..place },
                );
            }
        }
        let mut values = BTreeMap::new();
        for name in names {
            if scope.variables.contains_key(*name)
                && let [(value, _)] = &words::cases(&without_layout(scope.value(name, place)))[..]
                && !value.contains(UNKNOWN)
            {
                values.insert(*name, value.clone());
            }
        }
        values
    }

    fn counts(&self, statement: &Statement) -> bool {
        match statement {
            Statement::Assign { name, operator, .. } => {
                let name = name.as_literal().unwrap_or_default();
                // To `?=`, a variable that is empty in the environment is set.
                let is_kept = *operator == Operator::Default && self.environment.contains_key(name);
                !is_kept && self.fixed.iter().all(|(fixed, _)| *fixed != name)
            }
            Statement::If(_) | Statement::Else(_) | Statement::EndIf => true,
            _ => false,
        }
    }
}

/// The variable that holds a command's output. No makefile can spell a name with a blank.
fn output_of(command: &str) -> String {
    format!("shell {command}")
}

fn with_known_commands(scope: &mut Scope, name: &str, arguments: &[Text], at: Place) -> Vec<Word> {
    if let ("shell", [command]) = (name, arguments)
        && let [(command, _)] = &scope.cases(command, at)[..]
        && scope.variables.contains_key(&output_of(command))
    {
        return scope.value(&output_of(command), at);
    }
    functions::call(scope, name, arguments, at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_given_only_where_it_is_certain() {
        let environment = [("EMPTY".into(), "".into()), ("OUTER".into(), "e".into())].into();
        let make = Invocation {
            tree: Path::new("."),
            environment: &environment,
            fixed: vec![("WORD", "w")],
            commands: vec![("uname -m", "m68k")],
        };
        for (makefile, expected) in [
            ("A ?=arm\nA ?= x86", Some("arm")),
            ("A = $(B) gcc\nB = ccache", Some("ccache gcc")),
            (
                "WORD = other\nOUTER ?= other\nA = $(WORD)$(OUTER)",
                Some("we"),
            ),
            ("EMPTY ?= other\nA = <$(EMPTY)$(CONFIG_X)>", Some("<>")),
            (
                "ifeq ($(shell uname -m),arm)\nA = 1\nelse\nA = 2\nendif",
                Some("2"),
            ),
            ("ifeq ($(shell date),now)\nA = 1\nelse\nA = 2\nendif", None),
            ("A := $(shell date)", None),
            ("B = 1", None),
        ] {
            let values = make.assigned(makefile, &["A"]);
            assert_eq!(values.get("A").map(String::as_str), expected, "{makefile}");
        }
    }
}
