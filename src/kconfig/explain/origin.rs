//! Where a value comes from. What makes a default apply is also what would have to change.

use super::explainer::Explainer;
use crate::kconfig::model::DefaultValue;
use crate::kconfig::model::expr::{Expr, ExprId};
use crate::model::{Evaluation, Fact, OptionId, Origin, Reason, Schema, Tri};
use crate::source::Place;

impl Explainer<'_> {
    pub(super) fn origin(&mut self, id: OptionId) -> Vec<Reason> {
        let (config, place) = (self.config, self.config.place(id));
        if let Some(reason) = self.environment(id) {
            return vec![reason];
        }
        let reason = match (config.origin(id), config.active_default(id)) {
            (Origin::Input, _) => Reason::new(Fact::Input, place),
            (Origin::Forced(_), _) => return self.selectors(id, Tri::N),
            (Origin::Limited(_), _) => return self.range_fact(id).into_iter().collect(),
            (Origin::Suggested(implier), _) => {
                let changeable = config.is_changeable(implier);
                Reason::new(
                    Fact::ImpliedBy {
                        implier,
                        changeable,
                    },
                    config.place(implier),
                )
            }
            (Origin::Default(place), None) => {
                Reason::note("is the default of its choice", Some(place))
            }
            (Origin::Default(_), Some(default)) => {
                let because = self.deeper(|explainer| explainer.default_supports(id, default));
                self.default_fact(default).because(because)
            }
            _ if config.choice_of(id).is_some() => return self.raise(id, Tri::Y),
            _ => Reason::new(Fact::NothingSetsIt, place),
        };
        vec![reason]
    }

    /// For a symbol with `option env`.
    pub(super) fn environment(&self, id: OptionId) -> Option<Reason> {
        let fact = Fact::Environment {
            variable: self.config.model.symbol(id).variable.as_deref()?.to_owned(),
            value: self.config.value(id).to_string(),
        };
        Some(Reason::new(fact, self.config.place(id)))
    }

    pub(super) fn default_fact(&self, default: &DefaultValue) -> Reason {
        let model = &*self.config.model;
        let fact = Fact::Default {
            value: model.print(default.value),
            condition: model.print_condition(default.condition, default.inherited),
        };
        Reason::new(fact, Some(default.place))
    }

    fn default_supports(&mut self, id: OptionId, default: &DefaultValue) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let mut reasons = Vec::new();
        for link in model.chain_until(default.condition, default.inherited) {
            reasons.extend(self.supports(model.link(link).expr, default.place));
        }
        reasons.extend(self.supports(default.value, default.place));
        // A plain `def_bool y` is on because its innermost dependency is.
        if reasons.is_empty()
            && !config.has_prompt(id)
            && config.value(id).tri().is_on()
            && let Some(link) = default.inherited.map(|link| model.link(link))
        {
            reasons = self.supports(link.expr, link.place);
        }
        reasons
    }

    /// The symbols and probes that give an expression its present value.
    fn supports(&mut self, id: ExprId, place: Place) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let mut reasons = Vec::new();
        match model.expr(id) {
            Expr::Probed(_, probe) => {
                reasons.push(Reason::new(model.probe_fact(probe), Some(place)))
            }
            Expr::Not(inner) => return self.supports(inner, place),
            Expr::And(left, right) | Expr::Or(left, right) => {
                for side in [left, right] {
                    if config.evaluate(side) == config.evaluate(id) {
                        reasons.extend(self.supports(side, place));
                    }
                }
            }
            _ => {
                let mut options = model.symbols_in(id);
                options.retain(|it| model.symbol(*it).kind.is_some() && self.named.insert(*it));
                for option in options {
                    let because = self.deeper(|explainer| explainer.stuck_origin(option));
                    reasons.push(self.value_fact(option).because(because));
                }
                reasons.extend(model.variable_facts(&model.print(id), place));
            }
        }
        reasons
    }

    /// Nothing, for an option that the user can simply change.
    fn stuck_origin(&mut self, id: OptionId) -> Vec<Reason> {
        let config = self.config;
        let is_plain_prompt = config.has_prompt(id) && config.choice_of(id).is_none();
        match config.origin(id) {
            _ if config.is_changeable(id) => Vec::new(),
            Origin::Unset if is_plain_prompt => self.hidden_prompt(id),
            _ => self.origin(id),
        }
    }
}
