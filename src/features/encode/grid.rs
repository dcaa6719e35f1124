//! The finite set of values that a free attribute is encoded on (a small-domain encoding).
//!
//! The grid has every constant of the model. Between two of its points, and beyond its ends, it has
//! as many *representatives* as there are attributes, each standing for all the values around it.
//! Such a value is *off the grid*. The encoding is thus exact for an attribute that is only
//! compared. Arithmetic on a representative gives one true product, but says nothing of its
//! neighbours: so a proof must hold whatever that arithmetic could give.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::features::model::{Datum, Expr, Function, Model};
use crate::model::Number;

pub struct Grid {
    /// The points are the multiples of one over this.
    pub denominator: BigInt,
    /// No point is further from zero than this.
    pub bound: BigInt,
    /// The number of bits that choose among the representatives between two points.
    pub fine_bits: usize,
    /// Every string that the model names.
    pub strings: Vec<Arc<str>>,
    pub has_lengths: bool,
}

/// Past this, a finer grid would cost more than the answers that it saves.
const MAX_BITS_FOR_FACTORS: u64 = 16;

impl Grid {
    pub fn new<'a>(model: &Model, exprs: impl Iterator<Item = &'a Expr>) -> Grid {
        let attributes = model.items.iter().filter(|item| !item.is_feature).count();
        let mut denominator = BigInt::one();
        let mut factors = BigInt::one();
        let mut total = BigInt::from(attributes + 2);
        let mut strings = vec![Arc::from("")];
        let mut has_products = false;
        let mut has_lengths = false;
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
                    if factors.bits() >= MAX_BITS_FOR_FACTORS {
                        continue;
                    }
                    // With the factors in the denominator, `3 * x == 1` has a solution on the grid.
                    for operand in operands {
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
            bound: (BigInt::one() << (total.bits() + extra_bits)) - 1,
            fine_bits: BigInt::from(attributes).bits() as usize,
            strings,
            has_lengths,
        }
    }

    pub fn has(&self, number: &Number) -> bool {
        self.denominator.is_multiple_of(number.denom())
            && number.abs().ceil().to_integer() <= self.bound
    }
}
