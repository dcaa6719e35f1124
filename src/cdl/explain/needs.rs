//! What keeps a condition from holding now, as a tree of needs. Parts that hold are left out.

use super::condition::{Condition, Leaf, Test};
use super::explainer::{Explainer, about, abridged};
use super::phrase::{count_words, phrase, predicate, shown, titled};
use crate::cdl::model::option_of;
use crate::cdl::syntax::entity::{Class, Id, Property};
use crate::cdl::syntax::expr::Expr;
use crate::model::{Fact, Reason, Value};
use crate::source::Place;

impl Explainer<'_> {
    /// For a `requires` or an `active_if` that is not met.
    pub(super) fn unmet_goal(self, goal: &Property<Expr>) -> Vec<Reason> {
        let parts = Condition::new(self.model, &goal.content, true).failing_parts(self.state);
        let needs = parts.iter().flat_map(|part| self.unmet(part, goal.place));
        needs.collect()
    }

    /// For a condition that does not hold.
    pub(super) fn unmet(self, condition: &Condition, place: Place) -> Vec<Reason> {
        match condition {
            Condition::Leaf(leaf) => vec![self.unmet_leaf(condition, leaf, place)],
            Condition::All(parts) => {
                let failing = parts.iter().filter(|part| !part.holds(self.state));
                failing.flat_map(|part| self.unmet(part, place)).collect()
            }
            Condition::Any(parts) => {
                let mut ways = Vec::new();
                for part in parts {
                    let needs = self.unmet(part, place);
                    match needs.len() {
                        0 | 1 => ways.extend(needs),
                        _ => ways.push(Reason::new(Fact::AllOf, None).because(needs)),
                    }
                }
                // What cannot be had on this target comes last, and is the first to be cut.
                ways.sort_by_key(|way| matches!(way.fact, Fact::Note(_)));
                vec![Reason::new(Fact::OneOf, Some(place)).because(abridged(ways))]
            }
        }
    }

    fn unmet_leaf(self, condition: &Condition, leaf: &Leaf, place: Place) -> Reason {
        let Some((name, test)) = leaf.test else {
            if let Expr::Constant(datum) = leaf.expr {
                let constant = shown(datum);
                let text = format!("its script rules that out, with a constant {constant}");
                return Reason::note(text, Some(place));
            }
            let fact = Fact::NeedsCondition(phrase(self.model, condition, None));
            return Reason::new(fact, Some(place)).because(self.operands(leaf.expr.names()));
        };
        let Some(id) = self.model.find(name) else {
            return self.model.absence(name, Some(place));
        };
        let entity = self.model.entity(id);
        if entity.class == Class::Interface
            && self.state.slots[id].is_active
            && let Some(count) = count_words(test)
        {
            return self.needs_count(id, &count, test, place);
        }
        match test {
            Test::On(false) | Test::Loaded(false) if entity.class == Class::Package => {
                let text = format!("needs the package {} removed", titled(self.model, id));
                let command = format!("`yconfig ecos remove {name}` does that");
                about(id, text, place).because(vec![Reason::note(command, None)])
            }
            Test::On(is_on) => self.needs_switch(id, is_on, place),
            Test::Compare(_, other) => {
                let mut reason = self.needs(id, format!(" {}", predicate(test)), None, place);
                reason.because.extend(self.operands(other.names()));
                reason
            }
            _ => {
                let option = option_of(id);
                let text = format!("needs {} {}", titled(self.model, id), predicate(test));
                let causes = self.causes(id, None);
                Reason::new(Fact::Lacks { option, text }, Some(place)).because(causes)
            }
        }
    }

    pub(super) fn needs_switch(self, id: Id, is_on: bool, place: Place) -> Reason {
        let entity = self.model.entity(id);
        let value = Value::Tri(is_on.into());
        // Settable data has no "on" to try out.
        let value = (!entity.is_settable() || !entity.flavor.has_data()).then_some(&value);
        self.needs(id, if is_on { "" } else { "=0" }.into(), value, place)
    }

    fn needs(self, id: Id, wanted: String, value: Option<&Value>, place: Place) -> Reason {
        let (option, changeable) = (option_of(id), self.is_changeable(id));
        let fact = Fact::Needs {
            option,
            wanted,
            changeable,
        };
        Reason::new(fact, Some(place)).because(self.causes(id, value))
    }

    /// Nothing, if the user can simply set the entity.
    fn causes(self, id: Id, wanted: Option<&Value>) -> Vec<Reason> {
        if self.is_changeable(id) {
            return Vec::new();
        }
        self.deeper(|deeper| deeper.value(id, wanted))
    }

    fn needs_count(self, id: Id, count: &str, test: Test, place: Place) -> Reason {
        let on = self.state.implementers_on(id).count();
        let now = match on {
            0 if self.model.links[id].implementers.is_empty() => "none is loaded".into(),
            0 => "none is".into(),
            1 => "one is".into(),
            _ => format!("{on} are"),
        };
        let is_short = match test {
            Test::Compare(_, Expr::Constant(bound)) => bound.integer() > Some(on as i64),
            _ => on == 0,
        };
        let text = format!("needs {count} of {} on, and {now}", titled(self.model, id));
        let option = option_of(id);
        Reason::new(Fact::Lacks { option, text }, Some(place))
            .because(self.implementers(id, is_short))
    }

    /// The implementers that are on; or, if more are wanted, those that could come on.
    pub(super) fn implementers(self, id: Id, are_more_wanted: bool) -> Vec<Reason> {
        let mut reasons = Vec::new();
        let mut all = self.model.links[id].implementers.clone();
        all.retain(|other| self.state.slots[*other].is_on() != are_more_wanted);
        all.sort_by_cached_key(|other| !self.is_changeable(*other));
        for other in all {
            let is_changeable = self.is_changeable(other);
            let state = if are_more_wanted { "off" } else { "on" };
            let hint = if is_changeable { " (changeable)" } else { "" };
            let text = format!("{} is {state}{hint}", titled(self.model, other));
            let mut reason = about(other, text, self.model.entity(other).place);
            if are_more_wanted && !self.state.slots[other].is_active {
                reason.because = self.deeper(|deeper| deeper.inactivity(other));
            }
            reasons.push(reason);
        }
        let mut reasons = abridged(reasons);
        if are_more_wanted {
            reasons.extend(self.model.other_implementers(id));
        }
        reasons
    }
}
