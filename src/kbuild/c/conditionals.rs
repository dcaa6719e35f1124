//! The `#if`s that are open at a place in a file, and what they ask of a configuration.

use super::expression::Expression;
use super::text::{Directive, tokens};
use crate::model::{CitedLine, Condition, Engine, Levels, Test, Tri};

#[derive(Default)]
pub struct Conditionals {
    /// For each open conditional, the tests of its branches so far. An `#else` tests for 1.
    open: Vec<Vec<String>>,
}

/// Makes conditions of the expressions of `#if`s.
pub struct Translator<'a> {
    pub engine: &'a dyn Engine,
    pub excerpt: CitedLine,
    /// What stands for a test that is not about a switch, whether it is to hold or to fail.
    pub otherwise: Condition,
}

impl Conditionals {
    /// Returns whether the directive is a part of a conditional.
    pub fn take(&mut self, directive: &Directive) -> bool {
        let rest = directive.rest;
        match (directive.keyword, self.open.last_mut()) {
            ("if", _) => self.open.push(vec![rest.into()]),
            ("ifdef", _) => self.open.push(vec![format!("defined {rest}")]),
            ("ifndef", _) => self.open.push(vec![format!("!defined {rest}")]),
            ("elif" | "else", Some(tests)) => {
                if let Some(before) = tests.last_mut() {
                    *before = format!("!({before})");
                }
                tests.push(if rest.is_empty() { "1" } else { rest }.into());
            }
            ("endif", _) => drop(self.open.pop()),
            _ => return false,
        }
        true
    }

    /// The expressions that must hold here.
    pub fn tests(&self) -> Vec<String> {
        self.open.concat()
    }
}

/// Whether the expression is 0 whatever is defined.
pub fn never_holds(test: &str) -> bool {
    parsed(test).and_then(|it| it.value()) == Some(0)
}

fn parsed(text: &str) -> Option<Expression<'_>> {
    Expression::parse(&Vec::from_iter(tokens(text)))
}

impl Translator<'_> {
    /// When all of the expressions hold.
    pub fn all(&self, tests: &[String]) -> Condition {
        Condition::all(tests.iter().map(|test| match parsed(test) {
            Some(expression) => self.when(&expression, true),
            None => self.otherwise.clone(),
        }))
    }

    /// When the expression has the wanted truth.
    fn when(&self, expression: &Expression, wanted: bool) -> Condition {
        match expression {
            Expression::Number(number) if (*number != 0) == wanted => Condition::always(),
            Expression::Number(_) => Condition::never(),
            Expression::Unary("!", inner) => self.when(inner, !wanted),
            Expression::Binary(operator @ ("&&" | "||"), sides) => {
                let sides = sides.iter().map(|side| self.when(side, wanted));
                if (*operator == "&&") == wanted {
                    Condition::all(sides)
                } else {
                    Condition::any(sides)
                }
            }
            Expression::Call(function, name) => match self.test(function, name, wanted) {
                Some(test) => Condition::Test(test, self.excerpt.clone().into()),
                None => self.otherwise.clone(),
            },
            _ => self.otherwise.clone(),
        }
    }

    fn test(&self, function: &str, name: &str, wanted: bool) -> Option<Test> {
        let engine = self.engine;
        let name = name.strip_prefix("CONFIG_")?;
        let (name, levels) = match (function, name.strip_suffix("_MODULE")) {
            ("defined", Some(base)) if engine.find(name).is_none() => (base, Levels::only(Tri::M)),
            ("defined" | "IS_BUILTIN", _) => (name, Levels::only(Tri::Y)),
            ("IS_MODULE", _) => (name, Levels::only(Tri::M)),
            ("IS_ENABLED" | "IS_REACHABLE", _) => (name, Levels::ON),
            _ => return None,
        };
        let levels = if wanted { levels } else { !levels };
        match engine.find(name) {
            Some(option) if engine.kind(option).is_switch() => Some(Test::Level(option, levels)),
            Some(_) => None,
            None => Some(Test::Undefined(name.into(), levels)),
        }
    }
}
