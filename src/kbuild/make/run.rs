//! One invocation of make: the makefiles that it runs, and the lists that they leave.

use super::functions;
use super::scope::{Context, Rule, Scope, Variable, Variables};
use super::statements::{include, load};
use super::syntax::{Operator, Statement, parse};
use super::words::{Word, without_layout};
use crate::kbuild::guard::Guard;
use crate::source::Place;

/// One invocation of make.
pub struct Run<'c, 'a> {
    scope: Scope<'c, 'a>,
}

impl<'c, 'a> Run<'c, 'a> {
    /// `inherited` is what the make above it exports.
    pub fn new(context: &'c mut Context<'a>, inherited: Variables) -> Self {
        Run {
            scope: Scope::new(context, inherited, functions::call),
        }
    }

    /// As `name := text`.
    pub fn define(&mut self, name: &str, text: &str) {
        let words = text.split_whitespace();
        let words = words.map(|word| Word::new(word, Place::default()));
        let variable = Variable::simple(words.collect());
        self.scope.variables.insert(name.into(), variable);
    }

    /// The words of a variable. One that is unknown is left out, and its line is noted as a gap.
    pub fn list(&mut self, name: &str) -> Vec<Word> {
        if !self.scope.variables.contains_key(name) {
            return Vec::new();
        }
        let mut words = without_layout(self.scope.value(name, Place::default()));
        let unknown = words.extract_if(.., |word| word.is_unknown());
        let gaps = &mut self.scope.context.gaps;
        gaps.extend(unknown.map(|word| word.place));
        words
    }

    /// As `list`, for a variable in which an unknown word is no gap.
    pub fn known_words(&mut self, name: &str) -> Vec<Word> {
        let mut words = without_layout(self.scope.value(name, Place::default()));
        words.retain(|word| !word.is_unknown());
        words
    }

    /// The words of a variable that name folders. The others may be anything, such as libgcc.
    pub fn folders(&mut self, name: &str) -> Vec<Word> {
        let mut words = self.known_words(name);
        words.retain(|word| word.text.ends_with('/'));
        words
    }

    pub fn rules(&self) -> &[Rule] {
        &self.scope.rules
    }

    pub fn exports(&mut self) -> Variables {
        let mut exports = Variables::default();
        for name in self.scope.exported.clone() {
            // Flags are long, and no list of objects depends on them.
            if !name.contains("FLAGS") {
                let words = self.scope.value(&name, Place::default());
                exports.insert(name, Variable::simple(words));
            }
        }
        exports
    }

    /// Runs a makefile. Returns whether there is one.
    pub fn include(&mut self, path: &str) -> bool {
        include(&mut self.scope, path, &Guard::always())
    }

    /// Runs only the makefile's assignments whose first lines `is_wanted` accepts.
    /// Each is run as `+=`, whatever conditionals it is in.
    pub fn collect(&mut self, path: &str, is_wanted: impl Fn(&str) -> bool) {
        let Some((file, text)) = load(&mut self.scope, path) else {
            return;
        };
        let lines: Vec<&str> = text.lines().collect();
        for (line, statement) in parse(&text) {
            if let Statement::Assign { name, value, .. } = statement
                && let written = lines[line as usize - 1]
                && is_wanted(written)
            {
                let place = Place { file, line };
                for (name, when) in self.scope.cases(&name, place) {
                    let scope = &mut self.scope;
                    scope.assign(&name, Operator::Append, &value, when, place);
                }
            }
        }
    }
}
