//! A rational number in the formula: a fraction of two sums of literals, and how far to trust it.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::features::model::Function;
use crate::model::Number;
use crate::solver::{Lit, Sum};

#[derive(Clone)]
pub struct Fraction {
    pub numerator: Sum,
    /// Always positive.
    pub denominator: Sum,
    /// Fails after a division by zero.
    pub is_defined: Lit,
    /// Holds while it rests on a value that is off the grid.
    pub is_off_grid: Lit,
    /// Holds while it rests on a value beyond the grid's ends.
    pub is_out_of_bounds: Lit,
    /// How far it can be from the values that it represents, while it is within the grid's ends.
    /// `None` if that is not known.
    pub error: Option<Number>,
    /// Whether it is simply a constant of the model or a free attribute, or a choice among such.
    pub is_atomic: bool,
}

impl Fraction {
    pub fn constant(number: &Number) -> Fraction {
        Fraction {
            denominator: Sum::constant(number.denom().clone()),
            ..Fraction::integer(number.numer().clone())
        }
    }

    pub fn integer(number: impl Into<BigInt>) -> Fraction {
        let numerator = Sum::constant(number);
        let denominator = Sum::constant(1);
        Fraction {
            numerator,
            denominator,
            is_defined: Lit::TRUE,
            is_off_grid: Lit::FALSE,
            is_out_of_bounds: Lit::FALSE,
            error: Some(Number::zero()),
            is_atomic: true,
        }
    }

    pub fn value(&self, is_true: &dyn Fn(Lit) -> bool) -> Number {
        Number::new(
            self.numerator.value(is_true),
            self.denominator.value(is_true),
        )
    }

    /// A sum that is zero just when this equals the number.
    pub fn distance_from(&self, number: &Number) -> Sum {
        self.numerator.clone() * number.denom() - self.denominator.clone() * number.numer()
    }

    /// The error of the function's result.
    pub fn error_with(&self, function: Function, other: &Fraction) -> Option<Number> {
        let own = self.error.clone()?;
        let others = other.error.clone()?;
        let size = |number: &Fraction| {
            Some(Number::new(
                number.numerator.as_constant()?.abs(),
                number.denominator.as_constant()?.clone(),
            ))
        };
        match function {
            _ if own.is_zero() && others.is_zero() => Some(own),
            Function::Product => size(other)
                .map(|factor| &own * factor)
                .or_else(|| Some(others * size(self)?)),
            Function::Divide => Some(own / size(other).filter(|divisor| !divisor.is_zero())?),
            Function::Sum => Some(own + others),
            _ => Some(own.max(others)),
        }
    }

    pub fn negated(self) -> Fraction {
        Fraction {
            is_atomic: self.is_atomic && self.is_off_grid == Lit::FALSE,
            numerator: -self.numerator,
            ..self
        }
    }
}
