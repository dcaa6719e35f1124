//! The order in which a change brings conflicts to light. Inference takes them in that order, so
//! it decides the outcome.
//!
//! ecosconfig 3 propagates a change breadth first, new values before new activity, and notes
//! each conflict as it gets there. Evaluation here keeps no such history, so the order is rebuilt
//! afterwards, by a breadth-first walk over the entities that are known to have changed.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use crate::cdl::eval::{Conflict, ConflictKind, Event, Setting, State};
use crate::cdl::syntax::entity::Id;

/// How new packages came in.
#[derive(Clone, Copy, PartialEq)]
pub enum LoadOrder {
    /// As from a template or a savefile: nothing propagates until all are loaded.
    Together,
    /// As by `add`: each propagates before the next is loaded.
    OneByOne,
}

/// All conflicts of a state, oldest first. `earlier` is the state that it was made from, if any,
/// whose model may have other packages.
pub fn conflicts_by_age(state: &State, earlier: Option<&State>, order: LoadOrder) -> Vec<Conflict> {
    let model = &state.model;
    let mut old = Vec::new();
    if let Some(earlier) = earlier {
        for Conflict { id, kind } in conflicts_by_age(earlier, None, LoadOrder::Together) {
            if let Some(id) = model.find(&earlier.model.entity(id).name)
                && state.conflicts.contains(&Conflict { id, kind })
            {
                old.push(Conflict { id, kind });
            }
        }
    }
    let slot_before = |id: Id| {
        let earlier = earlier?;
        Some(&earlier.slots[earlier.model.find(&model.entity(id).name)?])
    };
    let new = state.conflicts.iter().filter(|each| !old.contains(each));
    let mut walk = Propagation::new(state, new.copied().collect());
    for (id, slot) in state.slots.iter().enumerate() {
        let (before, blank) = (slot_before(id), Setting::blank(model.entity(id).flavor));
        if slot.setting() != before.map_or(&blank, |before| before.setting()) {
            walk.pending_values.insert(id);
        }
        if slot.is_active != before.is_some_and(|before| before.is_active) {
            walk.pending_activity.insert(id);
        }
    }
    for (index, package) in model.definitions.packages.iter().enumerate() {
        if slot_before(package.entities.start).is_none() {
            walk.load_package(index);
        }
        if order == LoadOrder::OneByOne {
            walk.propagate();
        }
    }
    for (id, slot) in state.slots.iter().enumerate() {
        if slot.overrides.source.is_some() {
            walk.reach_value(id);
        }
    }
    [old, walk.finish()].concat()
}

/// The conflicts that the events since the mark have added to those there were before.
pub fn new_conflicts_in_order(
    state: &State,
    mark: usize,
    before: &BTreeSet<Conflict>,
) -> Vec<Conflict> {
    let new = state.conflicts.difference(before).copied().collect();
    let mut walk = Propagation::new(state, new);
    let mut assigned = Vec::new();
    for event in &state.events[mark..] {
        match *event {
            Event::Assigned(id, _) => assigned.push(id),
            Event::Recomputed(id) => walk.pending_values.extend([id]),
            Event::ActivityChanged(id) => walk.pending_activity.extend([id]),
            Event::ValueChanged(..) => {}
        }
    }
    walk.pending_values.extend(&assigned);
    for id in assigned {
        walk.reach_value(id);
    }
    walk.finish()
}

struct Propagation<'a> {
    state: &'a State,
    /// The changes that the walk has not reached yet.
    pending_values: FxHashSet<Id>,
    pending_activity: FxHashSet<Id>,
    /// The changes that it has reached, and has yet to follow.
    value_queue: VecDeque<Id>,
    activity_queue: VecDeque<Id>,
    unseen: Vec<Conflict>,
    seen: Vec<Conflict>,
}

impl<'a> Propagation<'a> {
    fn new(state: &'a State, conflicts: Vec<Conflict>) -> Propagation<'a> {
        Propagation {
            state,
            pending_values: FxHashSet::default(),
            pending_activity: FxHashSet::default(),
            value_queue: VecDeque::new(),
            activity_queue: VecDeque::new(),
            unseen: conflicts,
            seen: Vec::new(),
        }
    }

    /// A package's defaults are known before its outermost entities become active.
    fn load_package(&mut self, package: usize) {
        let model = &self.state.model;
        let entities = &model.definitions.packages[package].entities;
        for id in entities.clone() {
            if model.entity(id).default.is_some() {
                self.reach_value(id);
            }
        }
        for id in entities.clone() {
            let parent = model.links[id].parent;
            if parent.is_none_or(|parent| model.entity(parent).package < package) {
                self.reach_activity(id);
            }
        }
        self.reach_value(entities.start);
    }

    fn is_pending(&self, id: Id) -> bool {
        self.pending_values.contains(&id) || self.pending_activity.contains(&id)
    }

    fn reach_value(&mut self, id: Id) {
        if self.pending_values.remove(&id) {
            self.value_queue.push_back(id);
            self.reach_interfaces(id);
        }
    }

    fn reach_activity(&mut self, id: Id) {
        let parent = self.state.model.links[id].parent;
        if parent.is_none_or(|parent| !self.is_pending(parent)) && self.pending_activity.remove(&id)
        {
            self.activity_queue.push_back(id);
            self.reach_interfaces(id);
        }
    }

    /// An interface can change once for each of its implementers.
    fn reach_interfaces(&mut self, implementer: Id) {
        if self.pending_activity.contains(&implementer) {
            return;
        }
        let model = &self.state.model;
        let names = model.entity(implementer).implements.iter();
        for interface in names.filter_map(|name| model.find(name)) {
            self.pending_values.remove(&interface);
            if !self.value_queue.contains(&interface) {
                self.value_queue.push_back(interface);
            }
        }
    }

    fn propagate(&mut self) {
        let model = &self.state.model;
        while let Some(id) = self
            .value_queue
            .pop_front()
            .or_else(|| self.activity_queue.pop_front())
        {
            self.notice(id, |_| true);
            for child in model.children(id) {
                self.reach_activity(child);
            }
            let name = &model.entity(id).name;
            for referrer in model.links[id].referrers.iter().copied() {
                let entity = model.entity(referrer);
                self.notice(referrer, |kind| match kind {
                    ConflictKind::Requires(index) => entity.requires[index].content.mentions(name),
                    _ => false,
                });
                if entity
                    .default
                    .iter()
                    .any(|default| default.content.mentions(name))
                {
                    self.reach_value(referrer);
                }
                if entity
                    .active_if
                    .iter()
                    .any(|goal| goal.content.mentions(name))
                {
                    self.reach_activity(referrer);
                }
            }
        }
    }

    /// Records those of an entity's conflicts that are checked at this point of the walk.
    fn notice(&mut self, id: Id, is_checked: impl Fn(ConflictKind) -> bool) {
        // An interface objects to its count only once the last of its implementers is in.
        let awaits_implementer = || self.state.implementers_on(id).any(|on| self.is_pending(on));
        if self.pending_activity.contains(&id) || awaits_implementer() {
            return;
        }
        let is_found = |conflict: &mut Conflict| conflict.id == id && is_checked(conflict.kind);
        self.seen.extend(self.unseen.extract_if(.., is_found));
    }

    /// Conflicts that the walk never comes to are put last.
    fn finish(mut self) -> Vec<Conflict> {
        self.propagate();
        [self.seen, self.unseen].concat()
    }
}
