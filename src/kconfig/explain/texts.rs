//! What keeps a number or a string from a value: its prompt, its ranges, or its defaults.

use super::explainer::Explainer;
use crate::kconfig::model::number::for_range;
use crate::model::{Evaluation, Fact, OptionId, Reason, Schema, Tri, Value};

impl Explainer<'_> {
    pub(super) fn text_obstacles(&mut self, id: OptionId, wanted: &Value) -> Vec<Reason> {
        if !self.config.has_prompt(id) {
            let ways = self.defaults_giving(id, wanted);
            if !ways.is_empty() {
                return ways;
            }
            let mut reasons = self.prompt_obstacles(id, Tri::M);
            reasons.extend(
                self.values_of_defaults(id)
                    .map_or_else(|| self.origin(id), |it| vec![it]),
            );
            return reasons;
        }
        let mut reasons = self.prompt_obstacles(id, Tri::M);
        reasons.extend(self.range_obstacles(id, wanted));
        reasons
    }

    /// The defaults that are the wanted value, and what stops each. That is how a choice sets a
    /// number, as with `default 300 if HZ_300`.
    fn defaults_giving(&mut self, id: OptionId, wanted: &Value) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let mut ways = Vec::new();
        for default in &model.symbol(id).defaults {
            let atom = model.as_atom(default.value);
            if atom.is_some_and(|atom| config.atom_as_text(atom) == *wanted) {
                ways.push((default, self.failing(default.condition, None, Tri::M)));
            }
        }
        self.idle_default_facts(ways)
    }

    /// All the values that the option can have, if its defaults are several constants.
    fn values_of_defaults(&self, id: OptionId) -> Option<Reason> {
        let model = &*self.config.model;
        let mut values: Vec<String> = Vec::new();
        for default in &model.symbol(id).defaults {
            let value = model.constant(model.as_atom(default.value)?)?.to_string();
            if !values.contains(&value) {
                values.push(value);
            }
        }
        let text = format!("its defaults give only: {}", values.join(", "));
        (values.len() > 1).then(|| Reason::note(text, self.config.place(id)))
    }

    pub(super) fn range_fact(&self, id: OptionId) -> Option<Reason> {
        let config = self.config;
        let (range, (low, high)) = (config.active_range(id)?, config.range(id)?);
        let fact = Fact::Range {
            low: low.to_string(),
            high: high.to_string(),
            condition: config
                .model
                .print_condition(range.condition, range.inherited),
        };
        Some(Reason::new(fact, Some(range.place)))
    }

    fn range_obstacles(&mut self, id: OptionId, wanted: &Value) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let (Some(active), Some(crossed)) =
            (config.active_range(id), config.nearest_bound(id, wanted))
        else {
            return Vec::new();
        };
        let mut because = Vec::new();
        for bound in active.bounds {
            if let Some(option) = bound.symbol()
                && model.symbol(option).kind.is_some()
                && config.atom_as_text(bound) == crossed
            {
                let origin = self.deeper(|explainer| explainer.origin(option));
                because.push(self.value_fact(option).because(origin));
            }
        }
        let mut reasons = Vec::from_iter(self.range_fact(id).map(|fact| fact.because(because)));

        let number = for_range(config.kind(id), wanted.as_str());
        for range in &model.symbol(id).ranges {
            if !config.level(range.condition).is_on()
                && let Some(low) = config.bound(id, range, 0)
                && let Some(high) = config.bound(id, range, 1)
                && (low.number..=high.number).contains(&number)
            {
                let idle = Fact::IdleRange {
                    low: low.value.to_string(),
                    high: high.value.to_string(),
                };
                let obstacles = self.failing(range.condition, range.inherited, Tri::M);
                reasons.push(Reason::new(idle, Some(range.place)).because(obstacles));
            }
        }
        reasons
    }
}
