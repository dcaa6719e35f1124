//! Exact arithmetic on fractions of two sums.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Encoder, MAX_VARIABLES, Shape};
use crate::features::model::Function;
use crate::model::Number;
use crate::solver::{Lit, Sum};

pub const MAX_BITS: u64 = 512;
/// The longest string that is made up to meet a constraint on its length.
const MAX_MADE_UP_LENGTH: usize = 10_000;

#[derive(Clone)]
pub struct Fraction {
    pub above: Sum,
    /// Always positive.
    pub below: Sum,
    /// Fails after a division by zero.
    is_defined: Lit,
    /// Holds while it rests on a value that is off the grid.
    pub is_escaped: Lit,
    /// Holds while it rests on a value beyond the grid's ends.
    is_far: Lit,
    /// How far it can be from what it stands for, unless it is far. `None` if that is not known.
    error: Option<Number>,
    /// Whether it is simply a constant of the model or a free attribute, or a choice among such.
    pub is_plain: bool,
}

impl Fraction {
    pub fn constant(number: &Number) -> Fraction {
        Fraction {
            below: Sum::constant(number.denom().clone()),
            ..Fraction::integer(number.numer().clone())
        }
    }

    pub fn integer(number: impl Into<BigInt>) -> Fraction {
        let (above, below) = (Sum::constant(number), Sum::constant(1));
        Fraction {
            above,
            below,
            is_defined: Lit::TRUE,
            is_escaped: Lit::FALSE,
            is_far: Lit::FALSE,
            error: Some(Number::zero()),
            is_plain: true,
        }
    }

    pub fn value(&self, is_true: &dyn Fn(Lit) -> bool) -> Number {
        Number::new(self.above.value(is_true), self.below.value(is_true))
    }

    /// A sum that is zero just when this equals the number.
    pub fn distance_from(&self, number: &Number) -> Sum {
        self.above.clone() * number.denom() - self.below.clone() * number.numer()
    }

    fn error_with(&self, function: Function, other: &Fraction) -> Option<Number> {
        let (own, others) = (self.error.clone()?, other.error.clone()?);
        let size = |number: &Fraction| {
            Some(Number::new(
                number.above.as_constant()?.abs(),
                number.below.as_constant()?.clone(),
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

    fn negated(self) -> Fraction {
        Fraction {
            is_plain: self.is_plain && self.is_escaped == Lit::FALSE,
            above: -self.above,
            ..self
        }
    }
}

impl Encoder<'_> {
    pub fn free_number(&mut self, is_real: bool) -> Fraction {
        let below = if is_real {
            &self.grid.denominator << self.grid.fine_bits
        } else {
            BigInt::one()
        };
        let width = (&self.grid.reach * &below).bits() + 2;
        self.is_too_large |= width > MAX_BITS;
        let bits: Vec<Lit> = (0..width.min(MAX_BITS))
            .map(|_| self.formula.fresh())
            .collect();
        let above = Sum::binary(-(BigInt::one() << (bits.len() - 1)), &bits);
        let is_near = self.is_within(&above, &self.grid.reach * &below);
        let is_escaped = self.formula.or(bits
            .iter()
            .copied()
            .take(if is_real { self.grid.fine_bits } else { 0 })
            .chain([!is_near]));
        let error = Some(Number::new(is_real.into(), self.grid.denominator.clone()));
        Fraction {
            above,
            below: Sum::constant(below),
            is_escaped,
            is_far: !is_near,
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
            (length.above.clone() - Sum::constant(1)).is_at_least_zero(&mut self.formula);
        let is_short = (Sum::constant(MAX_MADE_UP_LENGTH) - length.above.clone())
            .is_at_least_zero(&mut self.formula);
        self.formula.clause(&[is_positive]);
        self.formula.clause(&[!Lit::OFFERED_ONLY, is_short]);
        self.loose.push(!is_short);
        length
    }

    /// What an attribute holds that is defined as `value`, and that it is truly equal to that.
    pub fn held_by(&mut self, value: Fraction, is_int: bool) -> (Fraction, Lit) {
        let (held, is_sound) = if is_int && value.below != Sum::constant(1) {
            let whole = self.floor(value.clone());
            let is_whole = self.compare(Function::Equal, &whole, &value);
            (whole, is_whole)
        } else if value.is_defined == Lit::TRUE {
            (value, Lit::TRUE)
        } else {
            let is_defined = self.unless_loose(value.is_escaped, value.is_defined);
            (value, is_defined)
        };
        (
            Fraction {
                is_defined: Lit::TRUE,
                ..held
            },
            is_sound,
        )
    }

    pub fn calculate(&mut self, function: Function, numbers: Vec<Fraction>) -> Shape {
        if matches!(function, Function::Less | Function::AtMost) {
            let steps: Vec<Lit> = numbers
                .windows(2)
                .map(|pair| self.compare(function, &pair[0], &pair[1]))
                .collect();
            let all_defined = numbers
                .iter()
                .map(|number| number.is_defined)
                .take(usize::from(steps.is_empty()));
            return Shape::Switch(self.formula.and(steps.into_iter().chain(all_defined)));
        }
        let is_defined = self
            .formula
            .and(numbers.iter().map(|number| number.is_defined));
        let mut is_escaped = self
            .formula
            .or(numbers.iter().map(|number| number.is_escaped));
        let is_far = self.formula.or(numbers.iter().map(|number| number.is_far));
        // Zero times anything is known.
        for factor in numbers
            .iter()
            .filter(|_| function == Function::Product && is_far != Lit::FALSE)
        {
            let is_zero = factor.above.is_zero(&mut self.formula);
            let is_doubtful = self.formula.or([factor.is_escaped, !is_zero]);
            is_escaped = self.formula.and([is_escaped, is_doubtful]);
        }
        let mut numbers = numbers.into_iter();
        let first = numbers.next().unwrap_or(Fraction::integer(0));
        let mut result = match function {
            Function::Negate => return Shape::Number(first.negated()),
            Function::Floor => self.floor(first),
            Function::Abs => {
                let is_positive = first.above.is_at_least_zero(&mut self.formula);
                Fraction {
                    above: self.signed(&first.above, is_positive),
                    is_plain: false,
                    ..first
                }
            }
            _ => numbers.fold(first, |left, right| self.combine(function, left, right)),
        };
        result.is_defined = self.formula.and([is_defined, result.is_defined]);
        Shape::Number(if result.is_plain {
            result
        } else {
            Fraction {
                is_escaped,
                is_far,
                ..result
            }
        })
    }

    /// The caller sees to what the operands have in `is_defined`.
    fn combine(&mut self, function: Function, left: Fraction, right: Fraction) -> Fraction {
        let (mut is_defined, error) = (Lit::TRUE, left.error_with(function, &right));
        let (is_escaped, is_far) = (
            self.formula.or([left.is_escaped, right.is_escaped]),
            self.formula.or([left.is_far, right.is_far]),
        );
        let (above, below) = match function {
            Function::Min | Function::Max => {
                let is_in_order = self.compare(Function::AtMost, &left, &right);
                return self.choose_number(
                    is_in_order.being(function == Function::Min),
                    left,
                    right,
                );
            }
            Function::Product => (
                self.times(&left.above, &right.above),
                self.times(&left.below, &right.below),
            ),
            Function::Divide => {
                let is_positive = right.above.is_at_least_zero(&mut self.formula);
                is_defined = !right.above.is_zero(&mut self.formula);
                let size = self.signed(&right.above, is_positive) + Sum::count([!is_defined]);
                let above = self.times(&left.above, &right.below);
                (
                    self.signed(&above, is_positive),
                    self.times(&left.below, &size),
                )
            }
            _ => {
                let [left, right, below] = self.over_one_denominator(left, right);
                (left + right, below)
            }
        };
        Fraction {
            above,
            below,
            is_defined,
            is_escaped,
            is_far,
            error,
            is_plain: false,
        }
    }

    pub fn choose_number(&mut self, test: Lit, then: Fraction, otherwise: Fraction) -> Fraction {
        let is_defined = self
            .formula
            .choose(test, then.is_defined, otherwise.is_defined);
        let is_escaped = self
            .formula
            .choose(test, then.is_escaped, otherwise.is_escaped);
        let is_far = self.formula.choose(test, then.is_far, otherwise.is_far);
        let (is_plain, error) = (
            then.is_plain && otherwise.is_plain,
            then.error_with(Function::If, &otherwise),
        );
        let (above, below) = if then
            .below
            .as_constant()
            .and(otherwise.below.as_constant())
            .is_some()
        {
            let [then, otherwise, below] = self.over_one_denominator(then, otherwise);
            (self.either(test, &then, &otherwise), below)
        } else {
            (
                self.either(test, &then.above, &otherwise.above),
                self.either(test, &then.below, &otherwise.below),
            )
        };
        Fraction {
            above,
            below,
            is_defined,
            is_escaped,
            is_far,
            error,
            is_plain,
        }
    }

    pub fn compare(&mut self, function: Function, left: &Fraction, right: &Fraction) -> Lit {
        let [low, high, below] = self.over_one_denominator(left.clone(), right.clone());
        let gap = high - low;
        let holds = match function {
            Function::Equal => gap.is_zero(&mut self.formula),
            Function::Less => !(-gap.clone()).is_at_least_zero(&mut self.formula),
            _ => gap.is_at_least_zero(&mut self.formula),
        };
        let doubts = [(left, right), (right, left)].map(|(this, other)| match this.is_plain {
            true if other.is_plain || this.is_escaped == Lit::FALSE => Lit::FALSE,
            true => {
                let is_on_grid = self.is_on_grid(other);
                self.formula.and([this.is_escaped, !is_on_grid])
            }
            false => this.is_escaped,
        });
        let (mut is_loose, holds) = (
            self.formula.or(doubts),
            self.formula.and([holds, left.is_defined, right.is_defined]),
        );
        // A stand-in is near what it stands for, so a wide gap is certain.
        if let Some((error, below)) = left
            .error_with(Function::Sum, right)
            .zip(below.as_constant())
            .filter(|_| is_loose != Lit::FALSE)
        {
            let is_close = self.is_within(&gap, (error * below).to_integer());
            let is_doubtful = self.formula.or([left.is_far, right.is_far, is_close]);
            is_loose = self.formula.and([is_loose, is_doubtful]);
        }
        self.unless_loose(is_loose, holds)
    }

    fn unless_loose(&mut self, is_loose: Lit, holds: Lit) -> Lit {
        if is_loose == Lit::FALSE {
            return holds;
        }
        self.loose.push(is_loose);
        let guess = self.formula.usually(holds);
        self.formula.clause(&[is_loose, !guess, holds]);
        self.formula.clause(&[is_loose, guess, !holds]);
        guess
    }

    fn is_on_grid(&mut self, number: &Fraction) -> Lit {
        match number
            .below
            .as_constant()
            .filter(|below| self.grid.denominator.is_multiple_of(below))
        {
            Some(below) => self.is_within(&number.above, &self.grid.reach * below),
            None => Lit::FALSE,
        }
    }

    fn is_within(&mut self, above: &Sum, reach: BigInt) -> Lit {
        let reach = Sum::constant(reach);
        let sides = [reach.clone() + above.clone(), reach - above.clone()]
            .map(|side| side.is_at_least_zero(&mut self.formula));
        self.formula.and(sides)
    }

    fn floor(&mut self, number: Fraction) -> Fraction {
        let below = number.below.as_constant().cloned().unwrap_or(BigInt::one());
        let low = number.above.low().div_floor(&below).min(BigInt::zero());
        let span = number.above.high().div_floor(&below).max(BigInt::zero()) - &low;
        let whole = Sum::binary(
            low,
            &(0..span.bits())
                .map(|_| self.formula.fresh())
                .collect::<Vec<_>>(),
        );
        let rest = number.above - self.times(&whole, &number.below);
        for side in [number.below - rest.clone() - Sum::constant(1), rest] {
            let holds = side.is_at_least_zero(&mut self.formula);
            self.formula.clause(&[holds]);
        }
        Fraction {
            above: whole,
            below: Sum::constant(1),
            error: number.error.filter(Number::is_zero),
            is_plain: false,
            ..number
        }
    }

    /// The two numerators, and the denominator.
    fn over_one_denominator(&mut self, left: Fraction, right: Fraction) -> [Sum; 3] {
        match (left.below.as_constant(), right.below.as_constant()) {
            _ if left.below == right.below => [left.above, right.above, left.below],
            (Some(a), Some(b)) => {
                let below = a.lcm(b);
                self.is_too_large |= below.bits() > MAX_BITS;
                [
                    left.above * &(&below / a),
                    right.above * &(&below / b),
                    Sum::constant(below),
                ]
            }
            _ => [
                (&left.above, &right.below),
                (&right.above, &left.below),
                (&left.below, &right.below),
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

    fn signed(&mut self, sum: &Sum, is_kept: Lit) -> Sum {
        self.either(is_kept, sum, &-sum.clone())
    }

    fn either(&mut self, test: Lit, then: &Sum, otherwise: &Sum) -> Sum {
        then.when(&mut self.formula, test) + otherwise.when(&mut self.formula, !test)
    }
}
