//! Integers of any size, as weighted sums of literals. Adding and scaling cost no clause.

use std::collections::{BTreeMap, VecDeque};
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::solver::{Formula, Lit};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    constant: BigInt,
    /// What each variable adds while it is true; never zero.
    weights: BTreeMap<i32, BigInt>,
}

/// A longer sum is added up before it is used again, so that nesting does not multiply its terms.
const MAX_GATED_TERMS: usize = 3000;

impl Sum {
    pub fn constant(constant: impl Into<BigInt>) -> Sum {
        Sum {
            constant: constant.into(),
            weights: BTreeMap::new(),
        }
    }

    /// How many of the literals hold.
    pub fn count(literals: impl IntoIterator<Item = Lit>) -> Sum {
        Sum::of(
            BigInt::zero(),
            literals.into_iter().map(|literal| (literal, BigInt::one())),
        )
    }

    /// `low` plus the number that the bits spell, the least first.
    pub fn binary(low: BigInt, bits: &[Lit]) -> Sum {
        Sum::of(
            low,
            bits.iter()
                .enumerate()
                .map(|(place, bit)| (*bit, BigInt::one() << place)),
        )
    }

    fn of(constant: BigInt, terms: impl IntoIterator<Item = (Lit, BigInt)>) -> Sum {
        let mut sum = Sum::constant(constant);
        for (literal, weight) in terms {
            sum.add_term(literal, weight);
        }
        sum
    }

    /// A negative literal is one less its variable, so only variables have weights.
    fn add_term(&mut self, literal: Lit, weight: BigInt) {
        if literal == Lit::TRUE || (literal.0 < 0 && literal != Lit::FALSE) {
            self.constant += &weight;
        }
        if literal.variable() != Lit::TRUE.variable() {
            let total = self.weights.entry(literal.0.abs()).or_default();
            *total += weight * literal.0.signum();
            if total.is_zero() {
                self.weights.remove(&literal.0.abs());
            }
        }
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.weights.is_empty().then_some(&self.constant)
    }

    /// The least that it can be, if the variables are independent.
    pub fn low(&self) -> BigInt {
        &self.constant
            + self
                .weights
                .values()
                .filter(|weight| weight.is_negative())
                .sum::<BigInt>()
    }

    /// The most that it can be, if the variables are independent.
    pub fn high(&self) -> BigInt {
        &self.constant
            + self
                .weights
                .values()
                .filter(|weight| weight.is_positive())
                .sum::<BigInt>()
    }

    /// What each literal adds to `low`.
    pub(in crate::solver) fn terms(&self) -> impl Iterator<Item = (Lit, BigInt)> {
        self.weights
            .iter()
            .map(|(variable, weight)| (Lit(*variable).being(weight.is_positive()), weight.abs()))
    }

    /// The literals that raise it, the older variables first.
    pub fn literals(&self) -> impl DoubleEndedIterator<Item = Lit> {
        self.weights
            .iter()
            .map(|(variable, weight)| Lit(*variable).being(weight.is_positive()))
    }

    pub fn value(&self, is_true: impl Fn(Lit) -> bool) -> BigInt {
        let held = self
            .weights
            .iter()
            .filter(|(variable, _)| is_true(Lit(**variable)));
        &self.constant + held.map(|(_, weight)| weight).sum::<BigInt>()
    }

    /// Itself while the condition holds, and else zero.
    pub fn when(&self, formula: &mut Formula, condition: Lit) -> Sum {
        if self.weights.len() > MAX_GATED_TERMS {
            return self.added_up(formula).when(formula, condition);
        }
        let terms = self
            .terms()
            .map(|(literal, weight)| (formula.and([condition, literal]), weight));
        Sum::of(BigInt::zero(), terms.chain([(condition, self.low())]))
    }

    /// Long multiplication, unless one side is a constant.
    pub fn times(&self, formula: &mut Formula, other: &Sum) -> Sum {
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => other.clone() * factor,
            (_, Some(factor)) => self.clone() * factor,
            _ => {
                let left = self.added_up(formula);
                let right = other.added_up(formula);
                let rows = left
                    .terms()
                    .map(|(bit, weight)| right.when(formula, bit) * &weight);
                rows.fold(right.clone() * &left.low(), Add::add)
                    .added_up(formula)
            }
        }
    }

    /// The same value in no more terms than it has bits.
    fn added_up(&self, formula: &mut Formula) -> Sum {
        let is_short = self.weights.len() as u64 <= (self.high() - self.low()).bits();
        if is_short {
            self.clone()
        } else {
            Sum::binary(self.low(), &self.bits(formula))
        }
    }

    /// Its excess over `low` in binary, the least bit first, by a network of full adders.
    pub(in crate::solver) fn bits(&self, formula: &mut Formula) -> Vec<Lit> {
        let width = (self.high() - self.low()).bits() as usize;
        let mut columns = vec![VecDeque::new(); width + 1];
        for (literal, weight) in self.terms() {
            for place in (0..width).filter(|place| weight.bit(*place as u64)) {
                columns[place].push_back(literal);
            }
        }
        for place in 0..width {
            while columns[place].len() > 1 {
                let [a, b, c] = [(); 3].map(|()| columns[place].pop_front().unwrap_or(Lit::FALSE));
                let half = formula.xor(a, b);
                columns[place].push_back(formula.xor(half, c));
                columns[place + 1].push_back(majority(formula, [a, b, c]));
            }
        }
        columns[..width]
            .iter()
            .map(|column| column.front().copied().unwrap_or(Lit::FALSE))
            .collect()
    }
}

/// The carry of a full adder.
fn majority(formula: &mut Formula, [a, b, c]: [Lit; 3]) -> Lit {
    if c == Lit::FALSE {
        return formula.and([a, b]);
    }
    let gate = formula.fresh();
    for [one, other] in [[a, b], [a, c], [b, c]] {
        formula.clause(&[!one, !other, gate]);
        formula.clause(&[one, other, !gate]);
    }
    gate
}

impl Add for Sum {
    type Output = Sum;

    fn add(mut self, other: Sum) -> Sum {
        self.constant += other.constant;
        for (variable, weight) in other.weights {
            self.add_term(Lit(variable), weight);
        }
        self
    }
}

impl Mul<&BigInt> for Sum {
    type Output = Sum;

    fn mul(mut self, factor: &BigInt) -> Sum {
        self.constant *= factor;
        for weight in self.weights.values_mut() {
            *weight *= factor;
        }
        self.weights.retain(|_, weight| !weight.is_zero());
        self
    }
}

impl Neg for Sum {
    type Output = Sum;

    fn neg(self) -> Sum {
        self * &-BigInt::one()
    }
}

impl Sub for Sum {
    type Output = Sum;

    fn sub(self, other: Sum) -> Sum {
        self + -other
    }
}
