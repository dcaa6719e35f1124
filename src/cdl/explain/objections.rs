//! What setting a value would break, and who objects. The change is tried on a copy of the state.

use super::condition::{Condition, Test};
use super::explainer::{Explainer, about, abridged};
use super::phrase::{count_words, phrase, shown, titled};
use super::rules::legal_values_words;
use crate::cdl::eval::{ConflictKind, State};
use crate::cdl::model::{id_of, option_of};
use crate::cdl::syntax::entity::{Class, Id};
use crate::cdl::syntax::expr::{Environment, LegalValue, Name, Query};
use crate::model::{Fact, Goal, Reason};
use crate::source::Place;

/// A `requires` that a change would break.
struct Objection<'a> {
    /// The entity that is changed.
    subject: Id,
    /// The entity whose `requires` it is.
    owner: Id,
    place: Place,
    after: &'a State,
}

impl Explainer<'_> {
    /// Empty if the value can be set.
    pub(super) fn objections(self, goal: &Goal) -> Vec<Reason> {
        let broken = self.lookahead.broken_by(self.state, goal);
        if broken.is_empty() {
            return Vec::new();
        }
        self.lookahead.after(self.state, goal, |after| {
            let (subject, mut reasons) = (id_of(goal.option), Vec::new());
            for conflict in broken {
                let ConflictKind::Requires(index) = conflict.kind else {
                    reasons.push(self.other_conflict(after, conflict));
                    continue;
                };
                let broken = &self.model.entity(conflict.id).requires[index];
                let objection = Objection {
                    subject,
                    owner: conflict.id,
                    place: broken.place,
                    after,
                };
                for part in Condition::new(self.model, &broken.content, true).failing_parts(after) {
                    reasons.extend(self.objection(&objection, &part));
                }
            }
            reasons
        })
    }

    fn objection(self, objection: &Objection, part: &Condition) -> Vec<Reason> {
        let &Objection {
            subject,
            owner,
            place,
            after,
        } = objection;
        let held_by = |text: String| {
            let option = option_of(owner);
            Reason::new(Fact::HeldBy { option, text }, Some(place))
        };
        let title = titled(self.model, owner);
        let is_affected = |name: &&Name| self.moves(after, name);
        if !part.names().iter().any(is_affected) {
            // The need is there already, and the change only makes it count.
            let needs = self.unmet(part, place);
            if owner == subject {
                return needs;
            }
            return vec![held_by(format!("{title} would come on with it, and:")).because(needs)];
        }
        let need = match self.count_of(part) {
            Some((interface, count, _)) if interface == owner => {
                let is_short = after.implementers_on(owner).count()
                    < self.state.implementers_on(owner).count();
                let verb = if is_short { "must" } else { "may" };
                let text = format!("{count} of {title} {verb} be on");
                return vec![held_by(text).because(self.implementers(owner, is_short))];
            }
            Some((interface, _, Test::On(is_wanted)))
                if self.model.links[interface].implementers.contains(&subject) =>
            {
                let name = &self.model.entity(interface).name;
                match is_wanted {
                    true => format!("it on, or another implementer of {name}"),
                    false => format!("it off, since it implements {name}"),
                }
            }
            _ => phrase(self.model, part, Some(subject)),
        };
        let reason = match self.state.slots[owner].is_on() {
            _ if owner == subject => about(owner, format!("needs {need}"), place),
            true => held_by(format!("{title} is on, and needs {need}")),
            false => held_by(format!("{title} would come on with it, and needs {need}")),
        };
        vec![reason.because(self.values_after(objection, part))]
    }

    /// If the condition is about how many implementers an interface has on.
    fn count_of<'e>(self, condition: &Condition<'e>) -> Option<(Id, String, Test<'e>)> {
        let Condition::Leaf(leaf) = condition else {
            return None;
        };
        let (name, test) = leaf.test?;
        let id = self.model.find(name)?;
        let is_interface = self.model.entity(id).class == Class::Interface;
        is_interface.then_some((id, count_words(test)?, test))
    }

    fn moves(self, after: &State, name: &str) -> bool {
        let values = |state: &State, id: Id| state.slots[id].values.clone();
        let id = self.model.find(name);
        id.is_some_and(|id| values(self.state, id) != values(after, id))
    }

    /// What the other names in the condition would be.
    fn values_after(self, objection: &Objection, part: &Condition) -> Vec<Reason> {
        let &Objection { subject, after, .. } = objection;
        let (mut reasons, mut unmoved) = (Vec::new(), Vec::new());
        for name in part.names() {
            let (Some(id), true) = (self.model.find(name), self.moves(after, name)) else {
                unmoved.push(name);
                continue;
            };
            let implementers = &self.model.links[id].implementers;
            let text = if implementers.contains(&subject) {
                match self.count_of(part) {
                    Some((_, _, Test::On(_))) => continue,
                    _ => format!(
                        "it implements {name}, which would count {}",
                        after.implementers_on(id).count()
                    ),
                }
            } else if id == subject {
                continue;
            } else if self.model.ancestors(id).any(|above| above == subject)
                && !after.slots[id].is_active
            {
                format!("{name} is part of it, and would go off too")
            } else {
                format!(
                    "{name} would become {}",
                    shown(&after.answer(Query::Value, name))
                )
            };
            let reason = about(id, text, self.model.entity(id).place);
            if !reasons.contains(&reason) {
                reasons.push(reason);
            }
        }
        reasons.extend(self.operands(unmoved));
        abridged(reasons)
    }

    /// `state` is this one, or one that a change would lead to.
    pub(super) fn illegal_value(self, state: &State, id: Id) -> Reason {
        let entity = self.model.entity(id);
        let place = entity
            .legal_values
            .as_ref()
            .map_or(entity.place, |legal| legal.place);
        let (legal, value) = (
            legal_values_words(state, id),
            shown(&state.slots[id].setting().data),
        );
        let text = format!("{} must be {legal}, and not {value}", entity.name);
        let bounds = entity.legal_list().iter().flat_map(LegalValue::exprs);
        let mut names: Vec<&Name> = bounds.flat_map(|bound| bound.names()).collect();
        if entity.is_calculated {
            names.extend(
                entity
                    .default
                    .iter()
                    .flat_map(|default| default.content.names()),
            );
        }
        about(id, text, place).because(self.operands(names))
    }
}
