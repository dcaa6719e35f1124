//! Exact arithmetic on fractions, as gates.
//!
//! A comparison that rests on arithmetic with a value off the grid is *approximate*: it has its
//! true result when a product is looked for, and may have either result in a proof.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::encoder::{Encoded, Encoder, MAX_BITS, MAX_VARIABLES};
use super::fraction::Fraction;
use crate::features::model::Function;
use crate::model::Number;
use crate::solver::{Lit, Sum};

/// The longest string that is made up to meet a constraint on its length.
const MAX_MADE_UP_LENGTH: usize = 10_000;

impl Encoder<'_> {
    /// New bits that range over the grid and its representatives.
    pub fn free_number(&mut self, is_real: bool) -> Fraction {
        let denominator = if is_real {
            &self.grid.denominator << self.grid.fine_bits
        } else {
            BigInt::one()
        };
        let width = (&self.grid.bound * &denominator).bits() + 2;
        self.is_too_large |= width > MAX_BITS;
        let bits: Vec<Lit> = (0..width.min(MAX_BITS))
            .map(|_| self.formula.fresh())
            .collect();
        let numerator = Sum::binary(-(BigInt::one() << (bits.len() - 1)), &bits);
        let is_near = self.is_within(&numerator, &self.grid.bound * &denominator);
        // The lowest bits of a real count the steps between two points of the grid.
        let fine_bits = if is_real { self.grid.fine_bits } else { 0 };
        let fine = bits.iter().copied().take(fine_bits);
        let is_off_grid = self.formula.or(fine.chain([!is_near]));
        let error = Some(Number::new(is_real.into(), self.grid.denominator.clone()));
        Fraction {
            numerator,
            denominator: Sum::constant(denominator),
            is_off_grid,
            is_out_of_bounds: !is_near,
            error,
            ..Fraction::integer(0)
        }
    }

    pub fn free_length(&mut self) -> Fraction {
        if !self.grid.has_lengths {
            return Fraction::integer(1);
        }
        let length = self.free_number(false);
        let is_positive =
            (length.numerator.clone() - Sum::constant(1)).is_at_least_zero(&mut self.formula);
        let is_short = (Sum::constant(MAX_MADE_UP_LENGTH) - length.numerator.clone())
            .is_at_least_zero(&mut self.formula);
        self.formula.clause(&[is_positive]);
        self.formula.clause(&[!Lit::OFFERED_ONLY, is_short]);
        self.approximations.push(!is_short);
        length
    }

    /// The value of an attribute that is defined as `value`, and the condition that it can have
    /// it: no division by zero, and a whole number for an int.
    pub fn attribute_value(&mut self, value: Fraction, is_int: bool) -> (Fraction, Lit) {
        let (held, is_equal) = if is_int && value.denominator != Sum::constant(1) {
            let whole = self.floor(value.clone());
            let is_whole = self.compare(Function::Equal, &whole, &value);
            (whole, is_whole)
        } else if value.is_defined == Lit::TRUE {
            (value, Lit::TRUE)
        } else {
            let is_defined = self.approximate(value.is_off_grid, value.is_defined);
            (value, is_defined)
        };
        (
            Fraction {
                is_defined: Lit::TRUE,
                ..held
            },
            is_equal,
        )
    }

    pub fn calculate(&mut self, function: Function, numbers: Vec<Fraction>) -> Encoded {
        if matches!(function, Function::Less | Function::AtMost) {
            let steps: Vec<Lit> = numbers
                .windows(2)
                .map(|pair| self.compare(function, &pair[0], &pair[1]))
                .collect();
            // The interval `[*..*]` compares nothing, but still excludes a division by zero.
            if let [only] = &numbers[..] {
                return Encoded::Switch(only.is_defined);
            }
            return Encoded::Switch(self.formula.and(steps));
        }
        let is_defined = self
            .formula
            .and(numbers.iter().map(|number| number.is_defined));
        let mut is_off_grid = self
            .formula
            .or(numbers.iter().map(|number| number.is_off_grid));
        let is_out_of_bounds = self
            .formula
            .or(numbers.iter().map(|number| number.is_out_of_bounds));
        // Zero times anything is exactly zero.
        if function == Function::Product && is_out_of_bounds != Lit::FALSE {
            for factor in &numbers {
                let is_zero = factor.numerator.is_zero(&mut self.formula);
                let is_doubtful = self.formula.or([factor.is_off_grid, !is_zero]);
                is_off_grid = self.formula.and([is_off_grid, is_doubtful]);
            }
        }
        let mut numbers = numbers.into_iter();
        let first = numbers.next().unwrap_or(Fraction::integer(0));
        let mut result = match function {
            Function::Negate => return Encoded::Number(first.negated()),
            Function::Floor => self.floor(first),
            Function::Abs => {
                let is_positive = first.numerator.is_at_least_zero(&mut self.formula);
                Fraction {
                    numerator: self.signed(&first.numerator, is_positive),
                    is_atomic: false,
                    ..first
                }
            }
            _ => numbers.fold(first, |left, right| self.combine(function, left, right)),
        };
        result.is_defined = self.formula.and([is_defined, result.is_defined]);
        Encoded::Number(if result.is_atomic {
            result
        } else {
            Fraction {
                is_off_grid,
                is_out_of_bounds,
                ..result
            }
        })
    }

    /// A function of two operands. The caller adds the condition that both are defined.
    fn combine(&mut self, function: Function, left: Fraction, right: Fraction) -> Fraction {
        let mut is_defined = Lit::TRUE;
        let error = left.error_with(function, &right);
        let is_off_grid = self.formula.or([left.is_off_grid, right.is_off_grid]);
        let is_out_of_bounds = self
            .formula
            .or([left.is_out_of_bounds, right.is_out_of_bounds]);
        let (numerator, denominator) = match function {
            Function::Min | Function::Max => {
                let is_in_order = self.compare(Function::AtMost, &left, &right);
                return self.choose_number(
                    is_in_order.being(function == Function::Min),
                    left,
                    right,
                );
            }
            Function::Product => (
                self.times(&left.numerator, &right.numerator),
                self.times(&left.denominator, &right.denominator),
            ),
            Function::Divide => {
                let is_positive = right.numerator.is_at_least_zero(&mut self.formula);
                is_defined = !right.numerator.is_zero(&mut self.formula);
                // The denominator must stay positive, so a zero divisor counts as one.
                let size = self.signed(&right.numerator, is_positive) + Sum::count([!is_defined]);
                let numerator = self.times(&left.numerator, &right.denominator);
                (
                    self.signed(&numerator, is_positive),
                    self.times(&left.denominator, &size),
                )
            }
            _ => {
                let [left, right, denominator] = self.over_one_denominator(left, right);
                (left + right, denominator)
            }
        };
        Fraction {
            numerator,
            denominator,
            is_defined,
            is_off_grid,
            is_out_of_bounds,
            error,
            is_atomic: false,
        }
    }

    pub fn choose_number(&mut self, test: Lit, then: Fraction, otherwise: Fraction) -> Fraction {
        let is_defined = self
            .formula
            .choose(test, then.is_defined, otherwise.is_defined);
        let is_off_grid = self
            .formula
            .choose(test, then.is_off_grid, otherwise.is_off_grid);
        let is_out_of_bounds =
            self.formula
                .choose(test, then.is_out_of_bounds, otherwise.is_out_of_bounds);
        let is_atomic = then.is_atomic && otherwise.is_atomic;
        let error = then.error_with(Function::If, &otherwise);
        let (numerator, denominator) = if then
            .denominator
            .as_constant()
            .and(otherwise.denominator.as_constant())
            .is_some()
        {
            let [then, otherwise, denominator] = self.over_one_denominator(then, otherwise);
            (self.either(test, &then, &otherwise), denominator)
        } else {
            (
                self.either(test, &then.numerator, &otherwise.numerator),
                self.either(test, &then.denominator, &otherwise.denominator),
            )
        };
        Fraction {
            numerator,
            denominator,
            is_defined,
            is_off_grid,
            is_out_of_bounds,
            error,
            is_atomic,
        }
    }

    pub fn compare(&mut self, function: Function, left: &Fraction, right: &Fraction) -> Lit {
        let [low, high, denominator] = self.over_one_denominator(left.clone(), right.clone());
        let gap = high - low;
        let holds = match function {
            Function::Equal => gap.is_zero(&mut self.formula),
            Function::Less => !(-gap.clone()).is_at_least_zero(&mut self.formula),
            _ => gap.is_at_least_zero(&mut self.formula),
        };
        let doubts = [
            self.is_approximate(left, right),
            self.is_approximate(right, left),
        ];
        let mut is_approximate = self.formula.or(doubts);
        let holds = self.formula.and([holds, left.is_defined, right.is_defined]);
        // A representative is near the values that it stands for, so a wide gap is certain.
        if is_approximate != Lit::FALSE
            && let Some(error) = left.error_with(Function::Sum, right)
            && let Some(denominator) = denominator.as_constant()
        {
            let is_close = self.is_within(&gap, (error * denominator).to_integer());
            let is_doubtful =
                self.formula
                    .or([left.is_out_of_bounds, right.is_out_of_bounds, is_close]);
            is_approximate = self.formula.and([is_approximate, is_doubtful]);
        }
        self.approximate(is_approximate, holds)
    }

    /// `holds`, except that a proof cannot rely on it while `is_approximate`.
    fn approximate(&mut self, is_approximate: Lit, holds: Lit) -> Lit {
        if is_approximate == Lit::FALSE {
            return holds;
        }
        self.approximations.push(is_approximate);
        let guess = self.formula.usually(holds);
        self.formula.clause(&[is_approximate, !guess, holds]);
        self.formula.clause(&[is_approximate, guess, !holds]);
        guess
    }

    /// Whether a value that `this` represents could compare differently with `other`.
    fn is_approximate(&mut self, this: &Fraction, other: &Fraction) -> Lit {
        if !this.is_atomic {
            this.is_off_grid
        } else if other.is_atomic || this.is_off_grid == Lit::FALSE {
            Lit::FALSE
        } else {
            let is_on_grid = self.is_on_grid(other);
            self.formula.and([this.is_off_grid, !is_on_grid])
        }
    }

    fn is_on_grid(&mut self, number: &Fraction) -> Lit {
        match number
            .denominator
            .as_constant()
            .filter(|denominator| self.grid.denominator.is_multiple_of(denominator))
        {
            Some(denominator) => self.is_within(&number.numerator, &self.grid.bound * denominator),
            None => Lit::FALSE,
        }
    }

    fn is_within(&mut self, numerator: &Sum, bound: BigInt) -> Lit {
        let bound = Sum::constant(bound);
        let sides = [bound.clone() + numerator.clone(), bound - numerator.clone()]
            .map(|side| side.is_at_least_zero(&mut self.formula));
        self.formula.and(sides)
    }

    /// A new integer that is constrained to be the quotient, with a remainder below the divisor.
    fn floor(&mut self, number: Fraction) -> Fraction {
        let denominator = number
            .denominator
            .as_constant()
            .cloned()
            .unwrap_or(BigInt::one());
        let low = number
            .numerator
            .low()
            .div_floor(&denominator)
            .min(BigInt::zero());
        let span = number
            .numerator
            .high()
            .div_floor(&denominator)
            .max(BigInt::zero())
            - &low;
        let whole = Sum::binary(
            low,
            &(0..span.bits())
                .map(|_| self.formula.fresh())
                .collect::<Vec<_>>(),
        );
        let rest = number.numerator - self.times(&whole, &number.denominator);
        for side in [number.denominator - rest.clone() - Sum::constant(1), rest] {
            let holds = side.is_at_least_zero(&mut self.formula);
            self.formula.clause(&[holds]);
        }
        Fraction {
            numerator: whole,
            denominator: Sum::constant(1),
            error: number.error.filter(Number::is_zero),
            is_atomic: false,
            ..number
        }
    }

    /// The two numerators, and the denominator.
    fn over_one_denominator(&mut self, left: Fraction, right: Fraction) -> [Sum; 3] {
        match (
            left.denominator.as_constant(),
            right.denominator.as_constant(),
        ) {
            _ if left.denominator == right.denominator => {
                [left.numerator, right.numerator, left.denominator]
            }
            (Some(a), Some(b)) => {
                let denominator = a.lcm(b);
                self.is_too_large |= denominator.bits() > MAX_BITS;
                [
                    left.numerator * &(&denominator / a),
                    right.numerator * &(&denominator / b),
                    Sum::constant(denominator),
                ]
            }
            _ => [
                (&left.numerator, &right.denominator),
                (&right.numerator, &left.denominator),
                (&left.denominator, &right.denominator),
            ]
            .map(|(a, b)| self.times(a, b)),
        }
    }

    fn times(&mut self, left: &Sum, right: &Sum) -> Sum {
        let width = |sum: &Sum| sum.low().abs().max(sum.high()).bits();
        self.is_too_large |=
            width(left) + width(right) > MAX_BITS || self.formula.variable_count() > MAX_VARIABLES;
        if self.is_too_large {
            Sum::constant(1)
        } else {
            left.times(&mut self.formula, right)
        }
    }

    /// The sum while `is_kept` holds, and else its negation.
    fn signed(&mut self, sum: &Sum, is_kept: Lit) -> Sum {
        self.either(is_kept, sum, &-sum.clone())
    }

    fn either(&mut self, test: Lit, then: &Sum, otherwise: &Sum) -> Sum {
        then.when(&mut self.formula, test) + otherwise.when(&mut self.formula, !test)
    }
}
