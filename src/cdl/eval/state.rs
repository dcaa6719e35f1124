//! The values of all entities, kept up to date as overrides change, with a log for undoing that.

use std::collections::BTreeSet;
use std::mem::replace;
use std::sync::Arc;

use super::conflict::{Conflict, ConflictKind};
use super::overrides::{Overrides, Setting, Source};
use crate::cdl::model::{Aspect, Facet, Group, Model, Task, id_of, option_of};
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::model::{Change, Edit, Value, Worklist};

/// A cycle that has reached no fixed point after so many rounds for each of its tasks never will.
const ROUNDS_PER_TASK: usize = 2;
const MAX_ROUNDS: usize = 200;

pub struct State {
    pub model: Arc<Model>,
    /// One for each entity.
    pub slots: Vec<Slot>,
    pub conflicts: BTreeSet<Conflict>,
    /// Oldest first. A position in this log is a *mark*, to compare with or to rewind to.
    pub events: Vec<Event>,
    worklist: Worklist,
}

#[derive(Clone)]
pub struct Slot {
    pub overrides: Overrides,
    pub default: Setting,
    pub is_active: bool,
    /// The above as the rest of yconfig sees it, by `Facet`.
    pub values: [Value; 4],
    /// The user's value, if that is in force.
    pub input: Option<Value>,
}

pub enum Event {
    /// With the overrides that it had before.
    Assigned(Id, Overrides),
    /// Its default was worked out again, whether or not that changed it.
    Recomputed(Id),
    ActivityChanged(Id),
    /// With the value that it had before.
    ValueChanged(Id, Value),
}

/// The value of the `Data` facet. A number gets a control character before it, since `0x10` and
/// `"0x10"` lead to different results and the solver must tell them apart.
pub fn data_value(datum: &Datum) -> Value {
    match datum {
        Datum::Text(text) => Value::Text(text.clone()),
        number => Value::text(&format!("\u{1}{}", number.text())),
    }
}

impl Slot {
    pub fn setting(&self) -> &Setting {
        self.overrides.in_force().unwrap_or(&self.default)
    }

    pub fn is_on(&self) -> bool {
        self.is_active && self.setting().is_enabled
    }

    pub fn value(&self) -> &Value {
        &self.values[Facet::Whole as usize]
    }
}

impl Event {
    fn entity(&self) -> Id {
        match *self {
            Event::Assigned(id, _)
            | Event::Recomputed(id)
            | Event::ActivityChanged(id)
            | Event::ValueChanged(id, _) => id,
        }
    }
}

impl State {
    /// `overrides` has an item for each entity.
    pub fn new(model: Arc<Model>, overrides: Vec<Overrides>) -> State {
        let slot = |(id, overrides)| Slot {
            overrides,
            default: Setting::blank(model.entity(id).flavor),
            is_active: false,
            values: [Value::N; 4],
            input: None,
        };
        let mut state = State {
            slots: overrides.into_iter().enumerate().map(slot).collect(),
            conflicts: BTreeSet::new(),
            events: Vec::new(),
            worklist: Worklist::new(&model.schedule.graph),
            model: model.clone(),
        };
        for group in model.schedule.graph.order() {
            state.run_group(&model.schedule.groups[*group as usize]);
        }
        for id in 0..state.slots.len() {
            state.publish(id);
        }
        state.events.clear();
        state
    }

    /// A copy with an empty log.
    pub fn fork(&self) -> State {
        State {
            model: self.model.clone(),
            slots: self.slots.clone(),
            conflicts: self.conflicts.clone(),
            events: Vec::new(),
            worklist: self.worklist.clone(),
        }
    }

    /// Makes the user's edits as one step. Those of entities that take no value are ignored.
    pub fn edit(&mut self, edits: &[Edit]) {
        let mut assignments = Vec::new();
        for Edit { option, value } in edits {
            let id = id_of(*option);
            let (entity, slot) = (self.model.entity(id), &self.slots[id]);
            if !entity.is_settable() {
                continue;
            }
            let old = slot.overrides.clone();
            let new = match value {
                Some(value) => old.with(
                    Source::User,
                    slot.setting().changed_to(entity.flavor, value),
                ),
                None => old.without_users(),
            };
            assignments.push((id, new));
        }
        self.assign(assignments);
    }

    /// Replaces the overrides of some entities as one step.
    pub fn assign(&mut self, assignments: Vec<(Id, Overrides)>) {
        let (model, mark) = (self.model.clone(), self.events.len());
        let (schedule, graph) = (&model.schedule, &model.schedule.graph);
        for (id, overrides) in assignments {
            let before = self.slots[id].setting().clone();
            let old = replace(&mut self.slots[id].overrides, overrides);
            self.events.push(Event::Assigned(id, old));
            let group = schedule.group_of((id, Aspect::Setting));
            if *self.slots[id].setting() != before {
                self.worklist.add_dependents(graph, group);
            }
            if schedule.groups[group as usize].is_cycle {
                self.worklist.add(graph, group);
            }
        }
        while let Some(group) = self.worklist.take_next(graph) {
            if self.run_group(&schedule.groups[group as usize]) {
                self.worklist.add_dependents(graph, group);
            }
        }
        for index in mark..self.events.len() {
            self.publish(self.events[index].entity());
        }
    }

    /// Takes back all that has happened since the mark, and reports what that changed.
    pub fn rewind(&mut self, mark: usize) -> Vec<Change> {
        let mut earlier = Vec::new();
        for event in self.events.drain(mark..).rev() {
            if let Event::Assigned(id, overrides) = event {
                earlier.push((id, overrides));
            }
        }
        self.assign(earlier);
        let changes = self.changes_since(mark);
        self.events.truncate(mark);
        changes
    }

    pub fn changes_since(&self, mark: usize) -> Vec<Change> {
        let mut changes = Vec::new();
        for event in &self.events[mark..] {
            if let Event::ValueChanged(id, from) = event {
                changes.push(Change {
                    option: option_of(*id),
                    from: from.clone(),
                    to: self.slots[*id].value().clone(),
                });
            }
        }
        changes.sort_by_key(|change| change.option);
        changes.dedup_by_key(|change| change.option);
        changes.retain(|change| change.from != change.to);
        changes
    }

    /// Brings a slot's `values` and `input` up to date.
    fn publish(&mut self, id: Id) {
        let (entity, slot) = (self.model.entity(id), &mut self.slots[id]);
        // A package's data is its version, which is no value to the user.
        let flavor = match entity.class {
            Class::Package => Flavor::Bool,
            _ => entity.flavor,
        };
        let setting = slot.setting();
        let mut values = [Value::N; 4];
        if slot.is_active {
            values[Facet::Whole as usize] = setting.to_value(flavor);
            values[Facet::Active as usize] = Value::Y;
        }
        values[Facet::Enabled as usize] = Value::Tri(setting.is_enabled.into());
        if flavor.has_data() {
            values[Facet::Data as usize] = data_value(&setting.data);
        }
        slot.input = slot.overrides.is_users().then(|| setting.to_value(flavor));
        let [before, ..] = replace(&mut slot.values, values);
        if before != *slot.value() {
            self.events.push(Event::ValueChanged(id, before));
        }
    }

    /// Returns whether anything that other groups read has changed.
    fn run_group(&mut self, group: &Group) -> bool {
        if !group.is_cycle {
            return self.run_task(group.tasks[0]);
        }
        let mark = self.events.len();
        let slot_of = |(id, _): &Task| self.slots[*id].clone();
        let before: Vec<Slot> = group.tasks.iter().map(slot_of).collect();
        self.iterate(&group.tasks);

        // Only the net changes are logged, and not the rounds on the way.
        self.events.truncate(mark);
        for ((id, aspect), before) in group.tasks.iter().copied().zip(before) {
            let now = &self.slots[id];
            if aspect == Aspect::Activity && before.is_active != now.is_active {
                self.events.push(Event::ActivityChanged(id));
            }
            if aspect == Aspect::Setting && before.default != now.default {
                self.events.push(Event::Recomputed(id));
            }
        }
        self.events.len() > mark
    }

    /// Runs a cycle to a fixed point. It starts from everything off, so that nothing in it can
    /// hold itself up.
    fn iterate(&mut self, tasks: &[Task]) {
        let oscillation = |(id, aspect): Task| Conflict {
            id,
            kind: ConflictKind::Oscillation(aspect),
        };
        for (id, aspect) in tasks.iter().copied() {
            self.conflicts.remove(&oscillation((id, aspect)));
            match aspect {
                Aspect::Activity => self.slots[id].is_active = false,
                _ => self.slots[id].default = Setting::blank(self.model.entity(id).flavor),
            }
        }
        let mut first_changed = None;
        for _ in 0..(ROUNDS_PER_TASK * tasks.len() + 2).min(MAX_ROUNDS) {
            first_changed = None;
            for task in tasks {
                if self.run_task(*task) {
                    first_changed.get_or_insert(*task);
                }
            }
            if first_changed.is_none() {
                return;
            }
        }
        self.conflicts.extend(first_changed.map(oscillation));
    }

    /// Returns whether anything that other tasks read has changed.
    fn run_task(&mut self, (id, aspect): Task) -> bool {
        match aspect {
            Aspect::Activity => {
                let is_active = self.compute_activity(id);
                let has_changed = replace(&mut self.slots[id].is_active, is_active) != is_active;
                if has_changed {
                    self.events.push(Event::ActivityChanged(id));
                }
                has_changed
            }
            Aspect::Setting => {
                let default = self.compute_default(id);
                let has_changed = self.slots[id].default != default;
                self.slots[id].default = default;
                if has_changed || self.model.entity(id).default.is_some() {
                    self.events.push(Event::Recomputed(id));
                }
                has_changed && self.slots[id].overrides.in_force().is_none()
            }
            Aspect::Conflicts => {
                // An oscillation is left to `iterate`.
                let first = Conflict {
                    id,
                    kind: ConflictKind::Requires(0),
                };
                let end = Conflict {
                    id,
                    kind: ConflictKind::Oscillation(Aspect::Activity),
                };
                while let Some(old) = self.conflicts.range(first..end).next().copied() {
                    self.conflicts.remove(&old);
                }
                for kind in self.compute_conflicts(id) {
                    self.conflicts.insert(Conflict { id, kind });
                }
                false
            }
        }
    }
}
