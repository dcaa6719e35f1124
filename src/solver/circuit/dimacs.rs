//! The whole model as one formula, for other solvers.

use super::{Encodable, Encoder};
use crate::model::{Engine, Goal, Value};
use crate::solver::Formula;

pub(super) fn dimacs(engine: &dyn Encodable) -> String {
    let (mut formula, mut encoder) = (Formula::recording(), engine.encoder(&[], &[]));
    if engine.forbids_conflicts() {
        super::proof::keep_peace(&mut *encoder, &mut formula, engine.options());
    }
    define_everything(engine, &mut *encoder, &mut formula);
    let mut names = Vec::new();
    for option in engine.options().iter().copied() {
        let cases = encoder.cases(&mut formula, option);
        for (value, literal) in cases.all() {
            match *value {
                Value::N => names.push((engine.name(option).to_owned(), !*literal)),
                Value::Y if cases.all().len() == 2 => {}
                _ if value.as_str().contains('\0') => {}
                _ => names.push((
                    engine.assignment(&Goal::new(option, value.clone())),
                    *literal,
                )),
            }
        }
    }
    formula.into_cnf().dimacs(&names)
}

pub(super) fn define_everything(
    engine: &dyn Engine,
    encoder: &mut dyn Encoder,
    formula: &mut Formula,
) {
    engine
        .options()
        .iter()
        .for_each(|option| _ = encoder.cases(formula, *option));
    while let Some(option) = formula.frontier.pop() {
        encoder.define(formula, option);
    }
}
