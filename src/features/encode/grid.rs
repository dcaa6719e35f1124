//! The finite set of values that a free attribute is encoded on.
//!
//! The grid has every constant of the model. Between two of its points, and beyond its ends, it has
//! as many stand-ins as there are attributes; a value there has *escaped*. So the grid is exact for an
//! attribute that is only compared. Arithmetic on an escaped value is exact only in tame solutions:
//! a proof must hold whatever that arithmetic could give.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::features::model::{Datum, Expr, Function, Model};
use crate::model::Number;

pub struct Grid {
    /// The points are the multiples of one over this, of a size up to `reach`.
    pub denominator: BigInt,
    pub reach: BigInt,
    /// There are this many bits' worth of stand-ins between two points.
    pub fine_bits: usize,
    pub strings: Vec<Arc<str>>,
    pub has_lengths: bool,
}

/// Past this, a finer grid would cost more than the answers that it saves.
const MAX_BITS_FOR_FACTORS: u64 = 16;

impl Grid {
    pub fn new<'a>(model: &Model, exprs: impl Iterator<Item = &'a Expr>) -> Grid {
        let attributes = model.items.iter().filter(|item| !item.is_feature).count();
        let (mut denominator, mut factors, mut total) =
            (BigInt::one(), BigInt::one(), BigInt::from(attributes + 2));
        let (mut strings, mut has_products, mut has_lengths) = (vec![Arc::from("")], false, false);
        let mut longest_sum = 1;
        for part in exprs.flat_map(Expr::parts) {
            match part {
                Expr::Constant(Datum::Number(number)) => {
                    denominator = denominator.lcm(number.denom());
                    total += number.abs().ceil().to_integer();
                }
                Expr::Constant(Datum::Symbol(text)) => {
                    total += text.len();
                    strings.push(text.clone());
                }
                Expr::Apply(Function::Sum, operands) => {
                    longest_sum = longest_sum.max(operands.len())
                }
                Expr::Apply(Function::Length, _) => has_lengths = true,
                Expr::Apply(Function::Product | Function::Divide, operands) => {
                    has_products = true;
                    for operand in operands
                        .iter()
                        .filter(|_| factors.bits() < MAX_BITS_FOR_FACTORS)
                        .collect::<Vec<_>>()
                    {
                        if let Expr::Constant(Datum::Number(number)) = operand
                            && !number.is_zero()
                        {
                            factors = factors.lcm(number.numer());
                        }
                    }
                }
                _ => {}
            }
        }
        total *= longest_sum;
        strings.sort();
        strings.dedup();
        let extra_bits = if has_products {
            total.bits().min(MAX_BITS_FOR_FACTORS)
        } else {
            1
        };
        Grid {
            denominator: denominator * factors,
            reach: (BigInt::one() << (total.bits() + extra_bits)) - 1,
            fine_bits: BigInt::from(attributes).bits() as usize,
            strings,
            has_lengths,
        }
    }

    pub fn has(&self, number: &Number) -> bool {
        self.denominator.is_multiple_of(number.denom())
            && number.abs().ceil().to_integer() <= self.reach
    }
}
