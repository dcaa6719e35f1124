//! Runs the statements of a makefile, each under the guard of the conditionals around it.

use std::sync::Arc;

use super::scope::{Rule, Scope};
use super::syntax::{Comparison, Operands, Statement, Text, parse};
use super::words::{UNKNOWN, Word, fill_stem, restricted, stem_of, when_not_empty};
use crate::kbuild::guard::Guard;
use crate::kbuild::paths::normalized;
use crate::source::{self, File, FileId, Place};

const MAX_INCLUDE_DEPTH: usize = 16;

/// A makefile, or the text of an `$(eval ...)`, as far as it has been run.
pub struct Block {
    outer: Guard,
    branches: Vec<Branch>,
}

/// An open `if`.
struct Branch {
    /// When the lines that are being read count.
    taken: Guard,
    /// When the conditional is reached, but none of its branches so far is taken.
    left: Guard,
}

/// The statements that one line can be, each with its guard. A makefile's own lines have one.
type Line<'s> = [(&'s Statement, &'s Guard)];

impl Block {
    pub fn new(outer: Guard) -> Block {
        Block {
            outer,
            branches: Vec::new(),
        }
    }

    pub fn run(&mut self, scope: &mut Scope, line: &Line, place: Place) {
        let reached = self.branches.last().map_or(&self.outer, |it| &it.taken);
        match line.first() {
            Some((Statement::If(_), _)) => self.branches.push(branch(scope, reached, line, place)),
            Some((Statement::Else(_), _)) => match self.branches.last_mut() {
                Some(open) => *open = branch(scope, &open.left, line, place),
                None => scope.context.gaps.push(place),
            },
            Some((Statement::EndIf, _)) => {
                if self.branches.pop().is_none() {
                    scope.context.gaps.push(place);
                }
            }
            _ => {
                for (statement, when) in line {
                    let when = reached.and(when);
                    if !when.is_never() {
                        scope.under(&when, |scope| execute(scope, statement, &when, place));
                    }
                }
            }
        }
    }

    /// A conditional that is still open makes a gap at `place`.
    pub fn end(self, scope: &mut Scope, place: Place) {
        if !self.branches.is_empty() {
            scope.context.gaps.push(place);
        }
    }
}

pub fn load(scope: &mut Scope, name: &str) -> Option<(FileId, Arc<String>)> {
    let context = &mut *scope.context;
    let path = context.tree.join(name);
    let file = File::new(normalized(name), &path, source::read(&path).ok()?);
    let text = file.text.clone();
    Some((context.sources.add(file), text))
}

/// Runs a makefile where the guard holds. Returns whether there is one.
pub fn include(scope: &mut Scope, path: &str, when: &Guard) -> bool {
    let Some((file, text)) = load(scope, path) else {
        return false;
    };
    if scope.include_depth > MAX_INCLUDE_DEPTH || !scope.spend(text.len() + 1024) {
        return false;
    }
    scope.include_depth += 1;
    let mut block = Block::new(when.clone());
    let always = Guard::always();
    for (line, statement) in parse(&text) {
        block.run(scope, &[(&statement, &always)], Place { file, line });
    }
    let line = text.lines().count() as u32;
    block.end(scope, Place { file, line });
    scope.include_depth -= 1;
    true
}

fn branch(scope: &mut Scope, reached: &Guard, line: &Line, place: Place) -> Branch {
    let mut holds = Guard::never();
    for (statement, when) in line {
        let test = match statement {
            _ if reached.is_never() => Guard::always(),
            Statement::If(comparison) | Statement::Else(Some(comparison)) => {
                scope.under(reached, |scope| compare(scope, comparison, place))
            }
            Statement::Else(None) => Guard::always(),
            _ => Guard::doubtful(place),
        };
        holds.widen(&test.and(when));
    }
    Branch {
        taken: reached.and(&holds),
        left: reached.and(&holds.negated()),
    }
}

fn compare(scope: &mut Scope, comparison: &Comparison, place: Place) -> Guard {
    let holds = match &comparison.operands {
        Operands::Defined(name) => when_not_empty(&scope.look_up(name, place)),
        Operands::Equal(text, empty) | Operands::Equal(empty, text) if empty.chunks.is_empty() => {
            when_not_empty(&scope.expand(text, place)).negated()
        }
        Operands::Equal(left, right) => when_equal(scope, left, right, place),
        Operands::Unreadable => Guard::doubtful(place),
    };
    if comparison.is_negated {
        holds.negated()
    } else {
        holds
    }
}

fn when_equal(scope: &mut Scope, left: &Text, right: &Text, place: Place) -> Guard {
    let mut equal = Guard::never();
    let right = scope.cases(right, place);
    for (one, one_when) in scope.cases(left, place) {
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

fn execute(scope: &mut Scope, statement: &Statement, when: &Guard, place: Place) {
    match statement {
        Statement::Assign {
            name,
            operator,
            value,
            is_exported,
        } => {
            for (mut name, mut its_when) in scope.cases(name, place) {
                if name.contains(UNKNOWN) {
                    // As in `obj-$(call cc-option-yn,...)`: such a test gives y or nothing.
                    name = name.replace(UNKNOWN, "y");
                    its_when = its_when.and(&Guard::doubtful(place));
                }
                scope.assign(&name, *operator, value, when.and(&its_when), place);
                if *is_exported {
                    scope.exported.push(name);
                }
            }
        }
        Statement::Undefine(name) => {
            for (name, its_when) in scope.cases(name, place) {
                scope.undefine(&name, &when.and(&its_when));
            }
        }
        Statement::Export(names) => {
            let names = scope.expand(names, place).into_iter();
            scope.exported.extend(names.map(|name| name.text));
        }
        Statement::Include { files, is_optional } => {
            for file in restricted(scope.expand(files, place), when) {
                if !include(scope, &file.text, &file.when) && !is_optional {
                    scope.context.gaps.push(place);
                }
            }
        }
        Statement::Rule(lists) => add_rules(scope, lists, when, place),
        Statement::Expand(text) => drop(scope.expand(text, place)),
        _ => scope.context.gaps.push(place),
    }
}

fn add_rules(scope: &mut Scope, lists: &[Text], when: &Guard, place: Place) {
    let (targets, pattern, prerequisites) = match lists {
        [targets, prerequisites] => (targets, None, prerequisites),
        [targets, pattern, prerequisites] => (targets, Some(pattern), prerequisites),
        _ => return,
    };
    let pattern = pattern.and_then(|pattern| scope.expand(pattern, place).pop());
    let prerequisites = restricted(scope.expand(prerequisites, place), when);
    for target in scope.expand(targets, place) {
        if !scope.spend(prerequisites.len() * size_of::<Word>()) {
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
        scope.rules.push(Rule {
            target: normalized(&target.text),
            prerequisites,
        });
    }
}
