//! The whole model as one formula, for other solvers.

use std::fmt::Write;

use super::{Encoder, Formula, Solvable};
use crate::model::{Engine, Goal, Value};
use crate::source::printable;

/// `c VARIABLE NAME` says that the option is on; `c VARIABLE NAME=VALUE`, that it has that value.
pub fn dimacs(engine: &dyn Solvable) -> String {
    let mut formula = Formula::new();
    formula.transcript = Some(Vec::new());
    let mut encoder = engine.encoder(&[], &[]);
    if engine.forbids_conflicts() {
        super::proof::keep_peace(&mut *encoder, &mut formula, engine.options());
    }
    define_everything(engine, &mut *encoder, &mut formula);
    formula.clause(&[formula.tame]);
    let mut text = String::new();
    for option in engine.options().iter().copied() {
        let cases = encoder.cases(&mut formula, option);
        let mut named = Vec::new();
        for (value, literal) in cases.all() {
            match *value {
                Value::N => named.push((engine.name(option).to_owned(), !*literal)),
                Value::Y if cases.all().len() == 2 => {}
                _ if value.as_str().contains('\0') => {}
                _ => named.push((engine.assignment(&Goal::new(option, value.clone())), *literal)),
            }
        }
        for (name, literal) in named {
            // Readers of DIMACS expect a name to belong to a variable, not to a negated one.
            let variable = if literal.0 > 0 { literal } else { formula.fresh() };
            formula.equate(super::Rule::Definition(option), variable, literal);
            let _ = writeln!(text, "c {} {}", variable.0, printable(&name));
        }
    }
    let mut clauses = formula.transcript.take().unwrap_or_default();
    clauses.retain(|clause| !clause.iter().any(|literal| clause.contains(&!*literal)));
    let _ = writeln!(text, "p cnf {} {}\n1 0", formula.variable_count(), clauses.len() + 1);
    for clause in clauses {
        clause
            .iter()
            .filter(|literal| **literal != super::Lit::FALSE)
            .for_each(|literal| _ = write!(text, "{} ", literal.0));
        text.push_str("0\n");
    }
    text
}

pub(super) fn define_everything(engine: &dyn Engine, encoder: &mut dyn Encoder, formula: &mut Formula) {
    engine.options().iter().for_each(|option| _ = encoder.cases(formula, *option));
    while let Some(option) = formula.frontier.pop() {
        encoder.define(formula, option);
    }
}
