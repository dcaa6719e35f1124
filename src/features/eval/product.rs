//! Values within what the decisions leave open: one whole product, and the range of a number.

use std::time::Duration;

use crate::features::encode::{Encoding, Fraction, Shape};
use crate::features::eval::Config;
use crate::features::model::Datum;
use crate::model::{Goal, Number, OptionId, Value, spell_number};
use crate::solver::{Answer, Limit, Lit, Oracle};

const TIME_FOR_A_PRODUCT: Duration = Duration::from_secs(10);
/// After this, the product is only made plainer where that takes no search.
const TIME_FOR_PLAINNESS: Duration = Duration::from_secs(2);
/// The screen waits for a range, and can do without.
const TIME_FOR_A_RANGE: Duration = Duration::from_millis(300);

impl Config {
    /// The plainest product that has the decisions: what can stay out does, the first of alternatives
    /// is taken, and numbers are near zero.
    pub fn product(&self) -> Option<Vec<Goal>> {
        let known = self.answers.borrow().product.clone();
        known.unwrap_or_else(|| {
            self.answers
                .borrow_mut()
                .product
                .insert(self.find_product())
                .clone()
        })
    }

    fn find_product(&self) -> Option<Vec<Goal>> {
        // The grid depends on all that was ever mentioned, and the product must not.
        let is_on_base = self
            .state
            .decisions
            .iter()
            .all(|decision| self.base.encoding.literal(decision).is_some());
        let own = (!is_on_base)
            .then(|| Encoding::new(&self.model, &self.state.decisions).ok())
            .flatten();
        let (encoding, limit) = (
            own.map_or(self.base.encoding.clone(), Into::into),
            Limit::new(TIME_FOR_A_PRODUCT),
        );
        let mut oracle = self.oracle(&encoding);
        (oracle.decide(&encoding.literals(&self.state.decisions), &limit) == Answer::Yes)
            .then_some(())?;
        let limit = Limit::new(TIME_FOR_PLAINNESS);
        let features = self
            .menu
            .options
            .iter()
            .rev()
            .filter(|option| self.model.item(**option).is_feature);
        features
            .filter_map(|feature| encoding.switch(*feature))
            .for_each(|is_in| _ = oracle.prefer(!is_in, &limit));
        for attribute in self
            .menu
            .options
            .iter()
            .filter(|option| !self.model.item(**option).is_feature)
        {
            match &encoding.shapes[attribute.index()] {
                Shape::Switch(is_on) => _ = oracle.prefer(!*is_on, &limit),
                Shape::Symbols(cases) => {
                    _ = cases.iter().any(|(_, case)| oracle.prefer(*case, &limit))
                }
                Shape::Number(number)
                    if encoding.free.iter().any(|(free, _)| free == attribute) =>
                {
                    prefer_zero(&mut oracle, number, &limit)
                }
                Shape::Number(_) => {}
            }
        }
        encoding
            .unnamed
            .iter()
            .for_each(|(_, length, _)| prefer_zero(&mut oracle, length, &limit));
        let product: Vec<Datum> = self
            .model
            .ids()
            .map(|id| encoding.datum(id, &|literal| oracle.is_true(literal)))
            .collect();
        let goals = self
            .menu
            .options
            .iter()
            .map(|option| Goal::new(*option, product[option.index()].clone().into()));
        self.model.admits(&product).then(|| goals.collect())
    }

    pub fn extremes(&self, option: OptionId) -> Option<(Value, Value)> {
        let find = || {
            let others: Vec<Goal> = self
                .state
                .decisions
                .iter()
                .filter(|other| other.option != option)
                .cloned()
                .collect();
            let encoding = self.encoding_for(&others);
            range(
                &mut self.oracle(&encoding),
                &encoding,
                &encoding.literals(&others),
                option,
            )
        };
        self.model.item(option).sort.is_number().then(|| {
            self.answers
                .borrow_mut()
                .ranges
                .entry(option)
                .or_insert_with(find)
                .clone()
        })?
    }
}

/// `None` unless both ends are known exactly.
pub fn range(
    oracle: &mut Oracle,
    encoding: &Encoding,
    given: &[Lit],
    option: OptionId,
) -> Option<(Value, Value)> {
    let (Shape::Number(number), limit) = (
        &encoding.shapes[option.index()],
        Limit::new(TIME_FOR_A_RANGE),
    ) else {
        return None;
    };
    let below = number
        .below
        .as_constant()
        .filter(|_| oracle.decide(given, &limit) == Answer::Yes)?;
    let ends = oracle
        .extremes(&number.above, &limit)?
        .map(|end| Number::new(end, below.clone()));
    let is_on_grid = number.is_plain && ends.iter().all(|end| encoding.grid.has(end));
    let is_exact = is_on_grid || matches!(oracle.allows(number.is_escaped, &limit), Answer::No(_));
    let [low, high] = ends.map(|end| Value::text(&spell_number(&end)));
    is_exact.then_some((low, high))
}

/// For a number that is binary with an offset, so that its top bit says that it is not negative.
fn prefer_zero(oracle: &mut Oracle, number: &Fraction, limit: &Limit) {
    oracle.prefer(!number.is_escaped, limit);
    let mut bits = number.above.literals().rev();
    let is_positive = bits.next().is_some_and(|top| oracle.prefer(top, limit));
    bits.for_each(|bit| _ = oracle.prefer(bit.being(!is_positive), limit));
}
