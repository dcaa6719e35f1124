//! The whole model as one formula in the DIMACS format, for other solvers.

use super::encoder::{Encodable, Encoder};
use crate::model::{Engine, Goal, Value};
use crate::solver::Formula;

pub fn dimacs(engine: &dyn Encodable) -> String {
    let mut formula = Formula::recording();
    let mut encoder = engine.encoder(&[], &[]);
    if engine.forbids_conflicts() {
        encoder.forbid_conflicts(&mut formula, engine.options());
    }
    define_everything(engine, &mut *encoder, &mut formula);
    let mut names = Vec::new();
    for option in engine.options().iter().copied() {
        let cases = encoder.cases(&mut formula, option);
        for (value, literal) in cases.all() {
            match *value {
                Value::N => names.push((engine.name(option).to_owned(), !*literal)),
                // The plain name stands for this already.
                Value::Y if cases.all().len() == 2 => {}
                // The encoders mark the case "any other value" with a NUL, which no user can type.
                _ if value.as_str().contains('\0') => {}
                _ => {
                    let name = engine.assignment(&Goal::new(option, value.clone()));
                    names.push((name, *literal));
                }
            }
        }
    }
    formula.into_cnf().dimacs(&names)
}

pub fn define_everything(engine: &dyn Engine, encoder: &mut dyn Encoder, formula: &mut Formula) {
    for option in engine.options() {
        encoder.cases(formula, *option);
    }
    while let Some(option) = formula.undefined.pop() {
        encoder.define(formula, option);
    }
}
