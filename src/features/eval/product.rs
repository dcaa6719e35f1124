//! Values within what the decisions leave open: one whole product, and the range of a number.
//!
//! The product depends on the decisions alone, so that saving twice gives the same file. It is the
//! lexicographically least solution, as far as time allows.

use std::sync::Arc;
use std::time::Duration;

use super::config::Config;
use super::task::Task;
use crate::features::encode::{Encoded, Encoding, Fraction};
use crate::features::model::Datum;
use crate::model::{Goal, Number, OptionId, Value, spell_number};
use crate::solver::{Answer, Limit, Lit, Oracle};

const TIME_FOR_A_PRODUCT: Duration = Duration::from_secs(10);
/// After this, the product is only made smaller where that takes no search.
const TIME_FOR_MINIMIZING: Duration = Duration::from_secs(2);
const TIME_FOR_A_RANGE: Duration = Duration::from_millis(300);

impl Config {
    /// The least product that has the decisions: what can stay out does, the first of alternatives
    /// is taken, and numbers are near zero.
    pub fn product(&self) -> Option<Vec<Goal>> {
        if let Some(known) = &self.cache.borrow().product {
            return known.clone();
        }
        let product = self.find_product();
        self.cache.borrow_mut().product = Some(product.clone());
        product
    }

    fn find_product(&self) -> Option<Vec<Goal>> {
        let decisions = &self.state.decisions;
        // The present grid depends on values that were only asked about, and the product must not.
        let mut encoding = self.base.encoding.clone();
        if decisions
            .iter()
            .any(|decision| encoding.literal(decision).is_none())
            && let Ok(own) = Encoding::new(&self.model, decisions)
        {
            encoding = Arc::new(own);
        }
        let limit = self.limit(TIME_FOR_A_PRODUCT);
        let mut oracle = self.oracle(&encoding);
        if oracle.decide(&encoding.literals(decisions), &limit) != Answer::Yes {
            return None;
        }
        self.minimize(&encoding, &mut oracle);
        let is_true = |literal| oracle.is_true(literal);
        let product: Vec<Datum> = self
            .model
            .ids()
            .map(|id| encoding.datum(id, &is_true))
            .collect();
        let goal = |option: &OptionId| Goal::new(*option, product[option.index()].clone().into());
        self.model
            .admits(&product)
            .then(|| self.menu.options.iter().map(goal).collect())
    }

    fn minimize(&self, encoding: &Encoding, oracle: &mut Oracle) {
        let limit = self.limit(TIME_FOR_MINIMIZING);
        let (features, attributes): (Vec<OptionId>, Vec<OptionId>) = self
            .menu
            .options
            .iter()
            .partition(|option| self.model.item(**option).is_feature);
        // From the last, so that the first of alternatives is the one that stays.
        for is_in in features
            .iter()
            .rev()
            .filter_map(|feature| encoding.switch(*feature))
        {
            oracle.prefer(!is_in, &limit);
        }
        for attribute in attributes {
            match &encoding.items[attribute.index()] {
                Encoded::Switch(is_on) => {
                    oracle.prefer(!*is_on, &limit);
                }
                Encoded::Symbols(cases) => {
                    for (_, case) in cases {
                        if oracle.prefer(*case, &limit) {
                            break;
                        }
                    }
                }
                Encoded::Number(number) => {
                    if encoding.free.iter().any(|(free, _)| *free == attribute) {
                        prefer_zero(oracle, number, &limit);
                    }
                }
            }
        }
        for (_, length, _) in &encoding.made_up {
            prefer_zero(oracle, length, &limit);
        }
    }

    /// The range that a number would have without the decision on itself.
    pub fn extremes(&self, option: OptionId) -> Option<(Value, Value)> {
        if !self.model.item(option).sort.is_number() {
            return None;
        }
        if let Some(known) = self.cache.borrow().ranges.get(&option) {
            return known.clone();
        }
        if self.defers(|| Task::Range(option)) {
            return None;
        }
        let mut others = self.state.decisions.clone();
        others.retain(|other| other.option != option);
        let encoding = self.encoding_for(&others);
        let given = encoding.literals(&others);
        let ends = range(&mut self.oracle(&encoding), &encoding, &given, option);
        self.cache.borrow_mut().ranges.insert(option, ends.clone());
        ends
    }
}

/// `None` unless both ends are known exactly.
pub fn range(
    oracle: &mut Oracle,
    encoding: &Encoding,
    given: &[Lit],
    option: OptionId,
) -> Option<(Value, Value)> {
    let Encoded::Number(number) = &encoding.items[option.index()] else {
        return None;
    };
    let denominator = number.denominator.as_constant()?;
    let limit = Limit::new(TIME_FOR_A_RANGE);
    if oracle.decide(given, &limit) != Answer::Yes {
        return None;
    }
    let ends = oracle
        .extremes(&number.numerator, &limit)?
        .map(|end| Number::new(end, denominator.clone()));
    let is_on_grid = number.is_atomic && ends.iter().all(|end| encoding.grid.has(end));
    let is_exact = is_on_grid || matches!(oracle.allows(number.is_off_grid, &limit), Answer::No(_));
    let [low, high] = ends.map(|end| Value::text(&spell_number(&end)));
    is_exact.then_some((low, high))
}

/// For a number that is binary with an offset, so that its top bit says that it is not negative.
fn prefer_zero(oracle: &mut Oracle, number: &Fraction, limit: &Limit) {
    oracle.prefer(!number.is_off_grid, limit);
    let mut bits = number.numerator.literals().rev();
    let is_positive = bits.next().is_some_and(|top| oracle.prefer(top, limit));
    for bit in bits {
        oracle.prefer(bit.being(!is_positive), limit);
    }
}
