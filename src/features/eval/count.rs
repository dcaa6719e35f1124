//! Counts the products that have the decisions.
//!
//! Each variable of the encoding follows from the product, so this is model counting (#SAT), or
//! projected model counting where only the features matter. An attribute that can leave the grid
//! makes the count infinite, or undecidable.

use std::time::Duration;

use num_bigint::BigUint;

use super::config::Config;
use crate::features::encode::{Encoded, Encoding};
use crate::model::{OptionId, Value};
use crate::solver::{Answer, Cnf, Count, Limit, Lit, Oracle, count_solutions};

impl Config {
    pub fn features(&self) -> impl Iterator<Item = OptionId> {
        let options = self.menu.options.iter().copied();
        options.filter(|id| self.model.item(*id).is_feature)
    }

    pub fn count_products(&self, features_only: bool, limit: &Limit) -> Count {
        let state = &self.state;
        let encoding = &state.encoding;
        let mut oracle = self.oracle(encoding);
        let given = encoding.literals(&state.decisions);
        match (oracle.decide(&given, limit), encoding.free.first()) {
            (Answer::Yes, _) => {}
            (Answer::No(_), _) => return Count::Exactly(0u8.into()),
            (Answer::Unknown, Some((free, _))) if !limit.is_reached() => {
                return Count::Undecidable(*free);
            }
            (Answer::Unknown, _) => return Count::OutOfTime,
        }
        if let Some(count) = count_off_grid(encoding, &mut oracle, features_only, limit) {
            return count;
        }
        self.count_in(&encoding.cnf, &[], features_only, limit)
            .map_or(Count::OutOfTime, Count::Exactly)
    }

    /// The least and the most products that there can be, after `count_products` ran out of time.
    pub fn bounds_of_count(
        &self,
        features_only: bool,
        time: Duration,
    ) -> Option<(BigUint, Option<BigUint>)> {
        let (encoding, limit) = (&self.state.encoding, self.limit(time));
        let mut oracle = self.oracle(encoding);
        let has_product = oracle.decide(&encoding.literals(&self.state.decisions), &limit);
        if has_product != Answer::Yes
            || count_off_grid(encoding, &mut oracle, features_only, &limit).is_some()
        {
            return None;
        }
        let count =
            |cnf: &Cnf, more: &[Lit], limit: &Limit| self.count_in(cnf, more, features_only, limit);
        let least = self.lower_bound(&mut oracle, &count, time / 2);
        Some((least, self.upper_bound(&count, time / 2)))
    }

    /// The solutions of `cnf` that have the decisions, what those force, and `more`.
    fn count_in(
        &self,
        cnf: &Cnf,
        more: &[Lit],
        features_only: bool,
        limit: &Limit,
    ) -> Option<BigUint> {
        let (state, encoding) = (&self.state, &self.state.encoding);
        let mut given = [&encoding.literals(&state.decisions), more].concat();
        for (id, value) in self.model.ids().zip(&state.values) {
            if *value != Value::Open
                && let Some(switch) = encoding.switch(id)
            {
                given.push(switch.being(*value == Value::Y));
            }
        }
        let features: Vec<Lit> = self
            .features()
            .filter_map(|id| encoding.switch(id))
            .collect();
        let has_attributes = features.len() < state.values.len();
        let projection = (features_only && has_attributes).then_some(&features[..]);
        count_solutions(cnf, &given, projection, &self.arithmetic_inputs(), limit)
    }

    /// The literals that all others follow from, with a number's highest bit first. Empty if the
    /// model has no number.
    fn arithmetic_inputs(&self) -> Vec<Lit> {
        let encoding = &self.state.encoding;
        let mut inputs = Vec::new();
        if !encoding
            .items
            .iter()
            .any(|item| matches!(item, Encoded::Number(_)))
        {
            return inputs;
        }
        inputs.extend(
            self.menu
                .options
                .iter()
                .filter_map(|option| encoding.switch(*option)),
        );
        for item in &encoding.items {
            if let Encoded::Symbols(cases) = item {
                inputs.extend(cases.iter().map(|(_, literal)| *literal));
            }
        }
        for (free, _) in &encoding.free {
            if let Encoded::Number(number) = &encoding.items[free.index()] {
                inputs.extend(number.numerator.literals().rev());
            }
        }
        inputs
    }
}

/// The answer, if values off the grid keep the formula's count from being that of the products.
fn count_off_grid(
    encoding: &Encoding,
    oracle: &mut Oracle,
    features_only: bool,
    limit: &Limit,
) -> Option<Count> {
    let mut is_impossible = |literal| matches!(oracle.allows(literal, limit), Answer::No(_));
    let is_exact = is_impossible(encoding.is_approximate);
    let mut unbounded = encoding.free.clone();
    unbounded.retain(|(_, is_off_grid)| !is_impossible(*is_off_grid));
    if !features_only {
        // Such a value represents infinitely many, unless arithmetic might pin it down.
        for &(attribute, is_off_grid) in &unbounded {
            if oracle.is_possible(&[is_off_grid, !encoding.is_approximate], limit) == Answer::Yes {
                return Some(Count::Infinite(attribute));
            }
        }
    }
    match unbounded.first() {
        _ if limit.is_reached() => Some(Count::OutOfTime),
        Some((attribute, _)) if !features_only || !is_exact => Some(Count::Undecidable(*attribute)),
        _ => None,
    }
}
