//! Turns an expression into gates (the Tseitin transformation). Arithmetic is in `numbers`.

use std::sync::Arc;

use super::encoder::{Encoded, Encoder};
use super::fraction::Fraction;
use crate::features::model::{Datum, Expr, Function};
use crate::solver::Lit;

impl Encoder<'_> {
    pub fn truth(&mut self, expr: &Expr) -> Lit {
        if let Encoded::Switch(literal) = self.encode(expr) {
            literal
        } else {
            Lit::FALSE
        }
    }

    fn truths(&mut self, exprs: &[Expr]) -> Vec<Lit> {
        exprs.iter().map(|expr| self.truth(expr)).collect()
    }

    pub fn number(&mut self, expr: &Expr) -> Fraction {
        if let Encoded::Number(fraction) = self.encode(expr) {
            fraction
        } else {
            Fraction::integer(0)
        }
    }

    fn encode(&mut self, expr: &Expr) -> Encoded {
        let (function, operands) = match expr {
            _ if self.is_too_large => return Encoded::Switch(Lit::FALSE),
            Expr::Constant(Datum::Bool(truth)) => return Encoded::Switch((*truth).into()),
            Expr::Constant(Datum::Number(number)) => {
                return Encoded::Number(Fraction::constant(number));
            }
            Expr::Constant(Datum::Symbol(symbol)) => {
                return Encoded::Symbols(vec![(symbol.clone(), Lit::TRUE)]);
            }
            Expr::Item(option) => return self.items[option.index()].clone(),
            Expr::Apply(function, operands) => (*function, operands),
        };
        Encoded::Switch(match function {
            Function::Not => !self.truth(&operands[0]),
            Function::And | Function::Or | Function::Xor => match (function, self.truths(operands))
            {
                (Function::And, truths) => self.formula.and(truths),
                (Function::Or, truths) => self.formula.or(truths),
                (_, truths) => truths
                    .into_iter()
                    .fold(Lit::FALSE, |odd, truth| self.formula.xor(odd, truth)),
            },
            Function::Equal => {
                let items: Vec<Encoded> = operands
                    .iter()
                    .map(|operand| self.encode(operand))
                    .collect();
                let matches: Vec<Lit> = items[1..]
                    .iter()
                    .map(|other| self.equal(&items[0], other))
                    .collect();
                self.formula.or(matches)
            }
            Function::If => {
                let test = self.truth(&operands[0]);
                let then = self.encode(&operands[1]);
                let otherwise = self.encode(&operands[2]);
                return self.choose(test, then, otherwise);
            }
            Function::Length => {
                let Encoded::Symbols(cases) = self.encode(&operands[0]) else {
                    return Encoded::Number(Fraction::integer(0));
                };
                return Encoded::Number(self.length(cases));
            }
            _ => {
                let numbers = operands
                    .iter()
                    .map(|operand| self.number(operand))
                    .collect();
                return self.calculate(function, numbers);
            }
        })
    }

    fn equal(&mut self, left: &Encoded, right: &Encoded) -> Lit {
        match (left, right) {
            (Encoded::Switch(left), Encoded::Switch(right)) => !self.formula.xor(*left, *right),
            (Encoded::Number(left), Encoded::Number(right)) => {
                self.compare(Function::Equal, left, right)
            }
            (Encoded::Symbols(left), Encoded::Symbols(right)) => {
                let pairs = right
                    .iter()
                    .flat_map(|b| left.iter().filter(|a| a.0 == b.0).map(|a| [a.1, b.1]));
                let matches: Vec<Lit> = pairs.map(|pair| self.formula.and(pair)).collect();
                self.formula.or(matches)
            }
            _ => Lit::FALSE,
        }
    }

    fn choose(&mut self, test: Lit, then: Encoded, otherwise: Encoded) -> Encoded {
        match (then, otherwise) {
            (Encoded::Switch(then), Encoded::Switch(otherwise)) => {
                Encoded::Switch(self.formula.choose(test, then, otherwise))
            }
            (Encoded::Number(then), Encoded::Number(otherwise)) => {
                Encoded::Number(self.choose_number(test, then, otherwise))
            }
            (Encoded::Symbols(then), Encoded::Symbols(otherwise)) => {
                let cases = then
                    .into_iter()
                    .map(|case| (case, test))
                    .chain(otherwise.into_iter().map(|case| (case, !test)));
                Encoded::Symbols(
                    cases
                        .map(|((name, literal), side)| (name, self.formula.and([literal, side])))
                        .collect(),
                )
            }
            (then, _) => then,
        }
    }

    fn length(&mut self, cases: Vec<(Arc<str>, Lit)>) -> Fraction {
        cases
            .into_iter()
            .fold(Fraction::integer(0), |rest, (symbol, literal)| {
                let made_up = self
                    .made_up
                    .iter()
                    .find(|(name, ..)| *name == symbol)
                    .map(|(_, length, _)| length.clone());
                self.choose_number(
                    literal,
                    made_up.unwrap_or(Fraction::integer(symbol.chars().count())),
                    rest,
                )
            })
    }
}
