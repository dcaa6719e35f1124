//! The value of an expression, and whether `legal_values` admits a value.

use super::operators::{Binary, Evaluated};
use super::tree::{Expr, LegalValue, Query};
use crate::cdl::syntax::datum::Datum;

/// Gives the names in an expression their values.
pub trait Environment {
    fn answer(&self, query: Query, name: &str) -> Datum;
}

impl Expr {
    pub fn evaluate(&self, environment: &dyn Environment) -> Evaluated {
        match self {
            Expr::Constant(datum) => Ok(datum.clone()),
            Expr::Query(query, name) => Ok(environment.answer(*query, name)),
            Expr::Unary(operator, inner) => operator.apply(&inner.evaluate(environment)?),
            Expr::Binary(operator, operands) => {
                let left = operands[0].evaluate(environment)?;
                // ecosconfig 3 cuts `&&` and `||` short, but not `implies`.
                match operator {
                    Binary::And if !left.is_true() => Ok(Datum::ZERO),
                    Binary::Or if left.is_true() => Ok(Datum::ONE),
                    _ => operator.apply(&left, &operands[1].evaluate(environment)?),
                }
            }
            Expr::Conditional(operands) => {
                let [test, then, otherwise] = &**operands;
                let holds = test.evaluate(environment)?.is_true();
                if holds { then } else { otherwise }.evaluate(environment)
            }
        }
    }

    /// Whether it holds as the whole of a `requires` or an `active_if`.
    pub fn is_met(&self, environment: &dyn Environment) -> Evaluated<bool> {
        Ok(self.evaluate(environment)?.meets_goal())
    }
}

impl LegalValue {
    /// The value, or the two ends of the range.
    pub fn bounds(&self, environment: &dyn Environment) -> Evaluated<Vec<Datum>> {
        let exprs = self.exprs();
        exprs.map(|expr| expr.evaluate(environment)).collect()
    }

    pub fn admits(datum: &Datum, bounds: &[Datum]) -> Evaluated<bool> {
        let [first, last] = bounds else {
            let matches = |one: &Datum| !one.text().is_empty() && one.equals(datum);
            return Ok(bounds.iter().any(matches));
        };
        if first.compare(last).is_none() {
            let (first, last) = (first.text(), last.text());
            return Err(format!("the range {first} to {last} needs numbers"));
        }
        // A range may run in either direction.
        let sides = datum.compare(first).zip(datum.compare(last));
        let is_between = sides.is_some_and(|(a, b)| a != b || a.is_eq());
        let is_whole = |datum: &Datum| datum.integer().is_some();
        let is_of_integers = is_whole(first) && is_whole(last) && !matches!(first, Datum::Real(_));
        Ok(is_between && (is_whole(datum) || !is_of_integers))
    }
}
