//! Where an active entity's value comes from.

use super::condition::Condition;
use super::explainer::{Explainer, about, abridged};
use super::phrase::{phrase, short, titled};
use super::rules::package_words;
use crate::cdl::eval::Source;
use crate::cdl::syntax::entity::{Class, Flavor, Id, Property};
use crate::cdl::syntax::expr::Expr;
use crate::model::{Fact, Reason, Value};

impl Explainer<'_> {
    /// With `wanted`, the causes given are those that would have to change.
    pub(super) fn provenance(self, id: Id, wanted: Option<&Value>) -> Vec<Reason> {
        let (entity, slot) = (self.model.entity(id), &self.state.slots[id]);
        let plain = |text: &str| Reason::note(text, Some(entity.place));
        vec![
            match (entity.class, slot.overrides.source, &entity.default) {
                (Class::Package, ..) => plain(&package_words(self.model, id)),
                (Class::Interface, ..) => self.count(id),
                _ if entity.flavor == Flavor::None => {
                    plain("has no value of its own, and is on while it is active")
                }
                (_, Some(Source::Inferred), _) => self.inference(id),
                (_, Some(_), _) => Reason::new(Fact::Input, None),
                (_, None, Some(default)) => self.default(id, default, wanted),
                (_, None, None) => plain("has no default_value, so it starts at 0"),
            },
        ]
    }

    fn count(self, id: Id) -> Reason {
        let is_zero = self.state.implementers_on(id).next().is_none();
        let text = match self.model.links[id].implementers.len() {
            0 => "is an interface that nothing loaded implements",
            _ if is_zero => "is an interface, and none of its implementers is on:",
            _ => "is an interface, and counts those of its implementers that are on:",
        };
        Reason::note(text, Some(self.model.entity(id).place))
            .because(self.implementers(id, is_zero))
    }

    /// Inference keeps no record, so this names every `requires` that it may have been for.
    fn inference(self, id: Id) -> Reason {
        let mut causes = Vec::new();
        for other in self.model.links[id].referrers.iter().copied() {
            for goal in &self.model.entity(other).requires {
                if self.state.slots[other].is_on()
                    && goal.content.mentions(&self.model.entity(id).name)
                {
                    let condition = Condition::new(self.model, &goal.content, true);
                    let need = phrase(self.model, &condition, Some(id));
                    let text = format!("{} needs {need}", titled(self.model, other));
                    causes.push(about(other, text, goal.place));
                }
            }
        }
        Reason::note("was inferred, to settle a conflict", None).because(abridged(causes))
    }

    /// Of a chain of `?:`, only the branch that is taken is shown, with the tests that led to it.
    fn default(self, id: Id, default: &Property<Expr>, wanted: Option<&Value>) -> Reason {
        let (is_calculated, place) = (self.model.entity(id).is_calculated, default.place);
        if default.content.is_constant() {
            let verb = if is_calculated {
                "is fixed by its package, at"
            } else {
                "defaults to"
            };
            let value = short(&default.content).unwrap_or("its text".into());
            return Reason::note(format!("{verb} {value}"), Some(place));
        }
        let (branch, tests) = self.branch_taken(&default.content);
        let verb = if is_calculated {
            "is calculated"
        } else {
            "has a default calculated"
        };
        let mut text = match short(branch) {
            Some(branch) if is_calculated => format!("is calculated as {branch}"),
            Some(branch) => format!("defaults to {branch}"),
            None => format!("{verb} from other options"),
        };
        let passed = tests.iter().filter(|(_, holds)| *holds);
        let passed: Option<Vec<String>> = passed.map(|(test, _)| short(test)).collect();
        match passed {
            _ if tests.is_empty() => {}
            Some(passed) if passed.is_empty() => text += ", as no other case applies",
            Some(passed) => text += &format!(", as {}", passed.join(" and ")),
            None => {}
        }
        let causes = match wanted {
            Some(Value::Tri(level))
                if is_calculated
                    && tests.is_empty()
                    && !self.model.entity(id).flavor.has_data() =>
            {
                let condition = Condition::new(self.model, branch, level.is_on());
                if condition.holds(self.state) {
                    Vec::new()
                } else {
                    self.unmet(&condition, place)
                }
            }
            _ => {
                let exprs = tests.iter().map(|(test, _)| *test).chain([branch]);
                self.operands(exprs.flat_map(Expr::names))
            }
        };
        Reason::note(text, Some(place)).because(causes)
    }

    /// Also returns the tests on the way, each with its outcome.
    fn branch_taken(self, mut expr: &Expr) -> (&Expr, Vec<(&Expr, bool)>) {
        let mut tests = Vec::new();
        while let Expr::Conditional(operands) = expr
            && let Ok(outcome) = operands[0].evaluate(self.state)
        {
            tests.push((&operands[0], outcome.is_true()));
            expr = &operands[if outcome.is_true() { 1 } else { 2 }];
        }
        (expr, tests)
    }
}
