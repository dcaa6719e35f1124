//! The questions that can be put to one state, and the pieces that their answers share.

use crate::cdl::eval::{Conflict, ConflictKind, Lookahead, State};
use crate::cdl::model::{Model, option_of};
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::cdl::syntax::expr::Name;
use crate::model::{Fact, Goal, Reason, Value};
use crate::source::Place;

/// How many options deep a cause is followed. The reader can ask again from there.
const MAX_DEPTH: usize = 3;
const MAX_SIBLINGS: usize = 4;
const MAX_LINES: usize = 12;

#[derive(Clone, Copy)]
pub struct Explainer<'a> {
    pub(super) state: &'a State,
    pub(super) model: &'a Model,
    pub(super) lookahead: &'a Lookahead,
    depth: usize,
    /// At each depth so far, the entity whose value is being explained.
    subjects: [Option<Id>; MAX_DEPTH + 1],
}

pub(super) fn abridged(mut reasons: Vec<Reason>) -> Vec<Reason> {
    Reason::abridge(&mut reasons, MAX_SIBLINGS);
    Reason::prune(&mut reasons, MAX_LINES);
    reasons
}

/// A line that leads to an entity.
pub(super) fn about(id: Id, text: String, place: Place) -> Reason {
    let option = option_of(id);
    Reason::new(Fact::About { option, text }, Some(place))
}

impl<'a> Explainer<'a> {
    pub fn new(state: &'a State, lookahead: &'a Lookahead) -> Explainer<'a> {
        Explainer {
            state,
            model: &state.model,
            lookahead,
            depth: 0,
            subjects: [None; MAX_DEPTH + 1],
        }
    }

    /// Why the entity has its value; or what stands in the way of another.
    pub fn value(mut self, id: Id, wanted: Option<&Value>) -> Vec<Reason> {
        if self.subjects.contains(&Some(id)) {
            let text = "they depend on each other, and so can only change together";
            return vec![Reason::note(text, None)];
        }
        self.subjects[self.depth] = Some(id);
        let (entity, slot) = (self.model.entity(id), &self.state.slots[id]);
        if !slot.is_active {
            return self.inactivity(id);
        }
        let opposite = (entity.flavor == Flavor::Bool).then(|| Value::Tri(!slot.value().tri()));
        if entity.is_settable()
            && let Some(value) = wanted.cloned().or(opposite)
        {
            let objections = self.objections(&Goal::new(option_of(id), value));
            if !objections.is_empty() {
                return abridged(objections);
            }
        }
        abridged(self.provenance(id, wanted))
    }

    /// The outermost cause first. Ancestors that only pass on the state of theirs are skipped.
    pub fn inactivity(self, id: Id) -> Vec<Reason> {
        let slots = &self.state.slots;
        let mut reasons: Vec<Reason> = Vec::new();
        for id in [id].into_iter().chain(self.model.ancestors(id)) {
            let mut own = Vec::new();
            let parent = self.model.links[id].parent;
            let disabled = parent.filter(|parent| !slots[*parent].setting().is_enabled);
            if let Some(parent) = disabled {
                own.push(self.needs_switch(parent, true, self.model.entity(id).place));
            }
            for goal in self.state.failing_active_ifs(id) {
                own.extend(self.unmet_goal(goal));
            }
            let mut outer: Vec<Reason> = Vec::new();
            for reason in own {
                if outer
                    .iter()
                    .chain(&reasons)
                    .all(|known| known.fact != reason.fact)
                {
                    outer.push(reason);
                }
            }
            reasons.splice(..0, outer);
            if disabled.is_some() || self.state.is_parent_on(id) {
                break;
            }
        }
        abridged(reasons)
    }

    pub fn conflicts(self, id: Id) -> Reason {
        let (entity, mut causes) = (self.model.entity(id), Vec::new());
        for conflict in self.state.conflicts.iter().filter(|each| each.id == id) {
            match conflict.kind {
                ConflictKind::Requires(index) => {
                    causes.extend(self.unmet_goal(&entity.requires[index]))
                }
                _ => causes.push(self.other_conflict(self.state, *conflict)),
            }
        }
        let text = format!("{} is in conflict", entity.name);
        about(id, text, entity.place).because(abridged(causes))
    }

    /// Any conflict but an unmet `requires`, in this state or in one that a change would lead to.
    pub(super) fn other_conflict(self, state: &State, conflict: Conflict) -> Reason {
        let (id, entity) = (conflict.id, self.model.entity(conflict.id));
        let place = match conflict.kind {
            ConflictKind::IllegalValue => return self.illegal_value(state, id),
            ConflictKind::Evaluation(site) => state.failure(id, site).1,
            _ => entity.place,
        };
        let text = format!(
            "{} is in conflict: {}",
            entity.name,
            state.complaint(conflict)
        );
        about(id, text, place)
    }

    pub(super) fn deeper(self, explain: impl FnOnce(Self) -> Vec<Reason>) -> Vec<Reason> {
        if self.depth == MAX_DEPTH {
            return Vec::new();
        }
        explain(Explainer {
            depth: self.depth + 1,
            ..self
        })
    }

    pub(super) fn is_changeable(self, id: Id) -> bool {
        self.lookahead.is_changeable(self.state, id)
    }

    /// The entity's value, as a cause. One that cannot be set is followed by its own causes.
    pub(super) fn present(self, id: Id) -> Reason {
        let (entity, option) = (self.model.entity(id), option_of(id));
        let changeable = self.is_changeable(id);
        let reason = Reason::new(Fact::Is { option, changeable }, Some(entity.place));
        let is_derived = entity.is_calculated || entity.class == Class::Interface;
        if is_derived || !self.state.slots[id].is_active {
            return reason.because(self.deeper(|deeper| deeper.value(id, None)));
        }
        reason
    }

    /// The present values of some names, each once.
    pub(super) fn operands<'n>(self, names: impl IntoIterator<Item = &'n Name>) -> Vec<Reason> {
        let (mut seen, mut reasons, mut absences) = (Vec::new(), Vec::new(), Vec::new());
        for name in names {
            if seen.contains(&name) {
                continue;
            }
            seen.push(name);
            match self.model.find(name) {
                Some(id) => reasons.push(self.present(id)),
                None => absences.push(self.model.absence(name, None)),
            }
        }
        abridged([reasons, absences].concat())
    }
}
