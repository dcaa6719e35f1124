//! Runs the statements of a makefile, each under the guard of the conditionals around it.

use std::sync::Arc;

use super::functions;
use super::scope::{Context, Scope, Variable, Variables};
use super::syntax::{Comparison, Operands, Operator, Statement, Text, parse};
use super::words::{UNKNOWN, Word, fill_stem, restricted, stem_of, when_not_empty};
use crate::kbuild::guard::Guard;
use crate::kbuild::paths::normalized;
use crate::source::{self, File, FileId, Place};

const MAX_INCLUDE_DEPTH: usize = 16;

/// One invocation of make.
pub struct Run<'c, 'a> {
    scope: Scope<'c, 'a>,
    exported: Vec<String>,
    pub rules: Vec<Rule>,
}

/// What a target, or a pattern with `%`, is made from. The paths are normalized.
pub struct Rule {
    pub target: String,
    pub prerequisites: Vec<Word>,
}

/// An open `if`.
struct Branch {
    /// When the lines that are being read count.
    taken: Guard,
    /// When the conditional is reached, but none of its branches so far is taken.
    left: Guard,
}

impl<'c, 'a> Run<'c, 'a> {
    /// `inherited` is what the make above it exports.
    pub fn new(context: &'c mut Context<'a>, inherited: Variables) -> Self {
        Run {
            exported: inherited.keys().cloned().collect(),
            scope: Scope::new(context, inherited, functions::call),
            rules: Vec::new(),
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
        let mut words = self.scope.value(name, Place::default());
        let unknown = words.extract_if(.., |word| word.is_unknown());
        let gaps = &mut self.scope.context.gaps;
        gaps.extend(unknown.map(|word| word.place));
        words
    }

    /// The words of a variable that name folders. The others may be anything, such as libgcc.
    pub fn folders(&mut self, name: &str) -> Vec<Word> {
        let mut words = self.scope.value(name, Place::default());
        words.retain(|word| word.text.ends_with('/') && !word.is_unknown());
        words
    }

    pub fn exports(&mut self) -> Variables {
        let mut exports = Variables::default();
        for name in &self.exported {
            // Flags are long, and no list of objects depends on them.
            if !name.contains("FLAGS") {
                let words = self.scope.value(name, Place::default());
                exports.insert(name.clone(), Variable::simple(words));
            }
        }
        exports
    }

    /// Runs a makefile. Returns whether there is one.
    pub fn include(&mut self, path: &str) -> bool {
        self.include_when(path, &Guard::always(), 0)
    }

    /// Runs only the makefile's assignments whose first lines `is_wanted` accepts.
    /// Each is run as `+=`, whatever conditionals it is in.
    pub fn collect(&mut self, path: &str, is_wanted: impl Fn(&str) -> bool) {
        let Some((file, text)) = self.load(path) else {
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

    fn load(&mut self, name: &str) -> Option<(FileId, Arc<String>)> {
        let context = &mut *self.scope.context;
        let path = context.tree.join(name);
        let text = Arc::new(source::read(&path).ok()?);
        let file = context.sources.add(File {
            name: normalized(name),
            path,
            text: text.clone(),
            included_at: None,
        });
        Some((file, text))
    }

    fn include_when(&mut self, path: &str, outer: &Guard, depth: usize) -> bool {
        let Some((file, text)) = self.load(path) else {
            return false;
        };
        if depth > MAX_INCLUDE_DEPTH || !self.scope.spend(text.len() + 1024) {
            return false;
        }
        let mut branches: Vec<Branch> = Vec::new();
        for (line, statement) in parse(&text) {
            let place = Place { file, line };
            let when = branches.last().map_or(outer, |branch| &branch.taken);
            match statement {
                Statement::If(comparison) => {
                    branches.push(self.branch(when, Some(&comparison), place));
                }
                Statement::Else(comparison) => match branches.last_mut() {
                    Some(open) => *open = self.branch(&open.left, comparison.as_ref(), place),
                    None => self.scope.context.gaps.push(place),
                },
                Statement::EndIf => {
                    if branches.pop().is_none() {
                        self.scope.context.gaps.push(place);
                    }
                }
                _ if when.is_never() => {}
                statement => self.execute(statement, when, place, depth),
            }
        }
        if !branches.is_empty() {
            let line = text.lines().count() as u32;
            self.scope.context.gaps.push(Place { file, line });
        }
        true
    }

    fn branch(&mut self, reached: &Guard, comparison: Option<&Comparison>, place: Place) -> Branch {
        let holds = match comparison {
            Some(comparison) if !reached.is_never() => self.compare(comparison, place),
            _ => Guard::always(),
        };
        Branch {
            taken: reached.and(&holds),
            left: reached.and(&holds.negated()),
        }
    }

    fn compare(&mut self, comparison: &Comparison, place: Place) -> Guard {
        let holds = match &comparison.operands {
            Operands::Defined(name) => when_not_empty(&self.scope.look_up(name, place)),
            Operands::Equal(text, empty) | Operands::Equal(empty, text)
                if empty.chunks.is_empty() =>
            {
                when_not_empty(&self.scope.expand(text, place)).negated()
            }
            Operands::Equal(left, right) => self.when_equal(left, right, place),
            Operands::Unreadable => Guard::doubtful(place),
        };
        if comparison.is_negated {
            holds.negated()
        } else {
            holds
        }
    }

    fn when_equal(&mut self, left: &Text, right: &Text, place: Place) -> Guard {
        let mut equal = Guard::never();
        let right = self.scope.cases(right, place);
        for (one, one_when) in self.scope.cases(left, place) {
            for (other, other_when) in &right {
                if one.contains(UNKNOWN) || other.contains(UNKNOWN) {
                    equal.widen(&one_when.and(other_when).and(&Guard::doubtful(place)));
                } else if one == *other {
                    equal.widen(&one_when.and(other_when));
                }
            }
        }
        equal
    }

    fn execute(&mut self, statement: Statement, when: &Guard, place: Place, depth: usize) {
        match statement {
            Statement::Assign {
                name,
                operator,
                value,
                is_exported,
            } => {
                for (mut name, mut its_when) in self.scope.cases(&name, place) {
                    if name.contains(UNKNOWN) {
                        // As in `obj-$(call cc-option-yn,...)`: such a test gives y or nothing.
                        name = name.replace(UNKNOWN, "y");
                        its_when = its_when.and(&Guard::doubtful(place));
                    }
                    let scope = &mut self.scope;
                    scope.assign(&name, operator, &value, when.and(&its_when), place);
                    if is_exported {
                        self.exported.push(name);
                    }
                }
            }
            Statement::Export(names) => {
                let names = self.scope.expand(&names, place).into_iter();
                self.exported.extend(names.map(|name| name.text));
            }
            Statement::Include { files, is_optional } => {
                for file in restricted(self.scope.expand(&files, place), when) {
                    if !self.include_when(&file.text, &file.when, depth + 1) && !is_optional {
                        self.scope.context.gaps.push(place);
                    }
                }
            }
            Statement::Rule(lists) => self.add_rules(&lists, when, place),
            Statement::Expand(text) => drop(self.scope.expand(&text, place)),
            _ => self.scope.context.gaps.push(place),
        }
    }

    fn add_rules(&mut self, lists: &[Text], when: &Guard, place: Place) {
        let (targets, pattern, prerequisites) = match lists {
            [targets, prerequisites] => (targets, None, prerequisites),
            [targets, pattern, prerequisites] => (targets, Some(pattern), prerequisites),
            _ => return,
        };
        let pattern = pattern.and_then(|pattern| self.scope.expand(pattern, place).pop());
        let prerequisites = restricted(self.scope.expand(prerequisites, place), when);
        for target in self.scope.expand(targets, place) {
            if !self.scope.spend(prerequisites.len() * size_of::<Word>()) {
                return;
            }
            let stem = pattern.as_ref().map(|it| stem_of(&it.text, &target.text));
            let mut prerequisites = restricted(prerequisites.clone(), &target.when);
            for word in &mut prerequisites {
                if let Some(Some(stem)) = stem {
                    word.text = fill_stem(&word.text, stem);
                }
                word.text = normalized(&word.text);
            }
            self.rules.push(Rule {
                target: normalized(&target.text),
                prerequisites,
            });
        }
    }
}
