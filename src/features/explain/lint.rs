//! The usual anomalies of a feature model: no product, and dead, core or falsely optional features.

use std::time::Duration;

use crate::features::eval::{Config, State, Status};
use crate::model::{Fact, OptionId, Value};
use crate::solver::{Answer, Existence, Findings, Limit, Lit};

const TIME_FOR_LINT: Duration = Duration::from_secs(60);

impl Config {
    pub fn features_fixed_at(&self, state: &State, value: &Value) -> Vec<OptionId> {
        let is_so = |id: &OptionId| {
            state.statuses[id.index()] == Status::Fixed && state.values[id.index()] == *value
        };
        self.features().filter(is_so).collect()
    }

    pub fn findings(&self) -> Findings {
        let is_unknown =
            |state: &State, id: OptionId| state.statuses[id.index()] == Status::Unknown;
        let with_more_time = self
            .features()
            .any(|id| is_unknown(&self.base, id))
            .then(|| self.compute_state(Vec::new(), TIME_FOR_LINT));
        let state = with_more_time.as_ref().unwrap_or(&self.base);
        let limit = Limit::new(TIME_FOR_LINT);
        if let Answer::No(_) = state.existence {
            return Findings {
                existence: Existence::Refuted(self.proof(&[], &[], Fact::Decided, &limit)),
                ..Findings::default()
            };
        }
        let mut findings = Findings {
            dead: self.features_fixed_at(state, &Value::N),
            core: self.features_fixed_at(state, &Value::Y),
            undecided: self
                .features()
                .filter(|id| is_unknown(state, *id))
                .collect(),
            ..Findings::default()
        };
        let mut oracle = self.oracle(&state.encoding);
        if oracle.decide(&[], &limit) != Answer::Yes {
            return Findings {
                existence: Existence::Unknown,
                ..findings
            };
        }
        let is_in = |feature| state.encoding.switch(feature).unwrap_or(Lit::FALSE);
        // A feature is falsely optional if its group lets it stay out, but it is always in with its
        // parent. A dead one is not reported twice.
        let mut can_stay_out = vec![Answer::No(None); state.values.len()];
        let mut is_optional = vec![false; state.values.len()];
        for group in &self.model.groups {
            for (member, _) in group
                .members
                .iter()
                .filter(|(_, is_optional)| *is_optional || !group.takes_all())
            {
                is_optional[member.index()] = state.values[member.index()] != Value::N;
                if can_stay_out[member.index()] != Answer::Yes {
                    can_stay_out[member.index()] =
                        oracle.is_possible(&[is_in(group.parent), !is_in(*member)], &limit);
                }
            }
        }
        for feature in self
            .features()
            .filter(|id| is_optional[id.index()] && !is_unknown(state, *id))
        {
            match can_stay_out[feature.index()] {
                Answer::Yes => {}
                Answer::No(_) => findings.false_optional.push(feature),
                Answer::Unknown => findings.undecided.push(feature),
            }
        }
        findings
    }
}
