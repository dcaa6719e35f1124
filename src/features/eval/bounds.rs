//! Bounds on a count that takes too long, each an exact count of something easier.
//!
//! With some features fixed there are fewer products, and without some constraints there are more.
//! Either cuts the constraints that tie distant parts of the tree together, which make counting hard.

use std::cmp::Reverse;
use std::time::Duration;

use num_bigint::BigUint;

use super::config::Config;
use crate::features::encode::Rule;
use crate::model::OptionId;
use crate::solver::{Cnf, Limit, Lit, Oracle};

/// Counts the solutions of a formula that have some literals.
pub type Counter<'a> = &'a dyn Fn(&Cnf, &[Lit], &Limit) -> Option<BigUint>;

impl Config {
    /// The oracle must have the decisions. The fewer features stay fixed, the better the bound.
    pub(super) fn lower_bound(
        &self,
        oracle: &mut Oracle,
        count: Counter,
        time: Duration,
    ) -> BigUint {
        let (encoding, limit) = (&self.state.encoding, self.limit(time));
        let mut uses = vec![0; self.model.items.len()];
        for constraint in &self.model.constraints {
            for item in constraint.expr.items() {
                uses[item.index()] += 1;
            }
        }
        let mut features = Vec::from_iter(self.features().filter(|it| uses[it.index()] > 0));
        features.sort_by_key(|feature| Reverse(uses[feature.index()]));
        // A feature that is in leaves more open than one that is out.
        let mut fixed = Vec::new();
        for switch in features.into_iter().filter_map(|it| encoding.switch(it)) {
            fixed.push(switch.being(oracle.prefer(switch, &limit)));
        }
        let mut best = BigUint::from(1u8);
        while !fixed.is_empty() {
            let Some(found) = count(&encoding.cnf, &fixed, &limit) else {
                break;
            };
            best = found;
            fixed.truncate(fixed.len() / 2);
        }
        best
    }

    /// `None` if not even the tree alone can be counted in time.
    pub(super) fn upper_bound(&self, count: Counter, time: Duration) -> Option<BigUint> {
        let (encoding, limit) = (&self.state.encoding, self.limit(time));
        // The constraints that reach furthest across the model come first, and stay out longest.
        let mut left_out = Vec::new();
        for (number, rule) in encoding.rules.iter().enumerate() {
            if let Rule::Constraint(index) = rule {
                let items = || {
                    self.model.constraints[*index]
                        .expr
                        .items()
                        .map(OptionId::index)
                };
                let reach = items().max().unwrap_or(0) - items().min().unwrap_or(0);
                left_out.push((Reverse(reach), number));
            }
        }
        left_out.sort();
        let mut best = None;
        while !left_out.is_empty() {
            let numbers = Vec::from_iter(left_out.iter().map(|(_, number)| *number));
            let Some(found) = count(&encoding.cnf.without(&numbers), &[], &limit) else {
                break;
            };
            best = Some(found);
            left_out.truncate(left_out.len() * 2 / 3);
        }
        best
    }
}
