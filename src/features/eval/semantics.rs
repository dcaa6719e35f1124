//! Whether a product is one of the model's, by plain evaluation.
//!
//! This is the semantics, after section 5 of the TVL specification. The encoding must agree with
//! it.

use num_traits::{Signed, Zero};

use crate::features::model::{Datum, Expr, Function, Group, Model, ROOT};
use crate::model::{Number, OptionId};

impl Model {
    /// `product` has a datum for each item.
    pub fn admits(&self, product: &[Datum]) -> bool {
        let is_in = |feature: OptionId| product[feature.index()] == Datum::Bool(true);
        let is_attached = |feature: OptionId| {
            self.item(feature)
                .parents
                .iter()
                .any(|parent| is_in(*parent))
        };
        let is_met = |group: &Group| {
            group.counted().filter(|member| is_in(*member)).count() >= group.needed()
                && group
                    .members
                    .iter()
                    .filter(|(member, _)| is_in(*member))
                    .count()
                    <= group.max
        };
        is_in(ROOT)
            && self
                .ids()
                .skip(1)
                .filter(|id| self.item(*id).is_feature && is_in(*id))
                .all(is_attached)
            && self
                .groups
                .iter()
                .filter(|group| is_in(group.parent))
                .all(is_met)
            && self
                .constraints
                .iter()
                .all(|constraint| holds(&constraint.expr, product))
    }
}

fn holds(expr: &Expr, product: &[Datum]) -> bool {
    evaluate(expr, product) == Some(Datum::Bool(true))
}

/// `None` after a division by zero.
fn evaluate(expr: &Expr, product: &[Datum]) -> Option<Datum> {
    let (function, operands) = match expr {
        Expr::Constant(datum) => return Some(datum.clone()),
        Expr::Item(option) => return Some(product[option.index()].clone()),
        Expr::Apply(function, operands) => (*function, operands),
    };
    let mut truths = operands.iter().map(|operand| holds(operand, product));
    let number = |operand| {
        if let Datum::Number(number) = evaluate(operand, product)? {
            Some(number)
        } else {
            None
        }
    };
    let numbers = || operands.iter().map(number).collect::<Option<Vec<Number>>>();
    Some(match function {
        Function::Not => Datum::Bool(!truths.next()?),
        Function::And => Datum::Bool(truths.all(|truth| truth)),
        Function::Or => Datum::Bool(truths.any(|truth| truth)),
        Function::Xor => Datum::Bool(truths.filter(|truth| *truth).count() % 2 == 1),
        Function::Equal => {
            let first = evaluate(&operands[0], product);
            Datum::Bool(
                first.is_some()
                    && operands[1..]
                        .iter()
                        .any(|other| evaluate(other, product) == first),
            )
        }
        Function::Less => {
            Datum::Bool(numbers().is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b)))
        }
        Function::AtMost => Datum::Bool(numbers().is_some_and(|numbers| numbers.is_sorted())),
        Function::If => evaluate(&operands[if truths.next()? { 1 } else { 2 }], product)?,
        Function::Sum => Datum::Number(numbers()?.into_iter().sum()),
        Function::Negate => Datum::Number(-number(&operands[0])?),
        Function::Product => Datum::Number(numbers()?.into_iter().product()),
        Function::Divide => {
            Datum::Number(number(&operands[0])? / number(&operands[1]).filter(|by| !by.is_zero())?)
        }
        Function::Abs => Datum::Number(number(&operands[0])?.abs()),
        Function::Min => Datum::Number(numbers()?.into_iter().min()?),
        Function::Max => Datum::Number(numbers()?.into_iter().max()?),
        Function::Floor => Datum::Number(number(&operands[0])?.floor()),
        Function::Length => {
            let Datum::Symbol(text) = evaluate(&operands[0], product)? else {
                return None;
            };
            Datum::Number(Number::from_integer(text.chars().count().into()))
        }
    })
}
