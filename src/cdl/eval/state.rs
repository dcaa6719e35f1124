//! Evaluation: which entities are active, their values, and the conflicts. A change recomputes only
//! what depends on it. Everything here follows from the given values alone, whatever their history.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::cdl::eval::overrides::{Given, Setting};
use crate::cdl::model::loaded::{Facet, Model, option_of};
use crate::cdl::model::schedule::{Aspect, Group, Task};
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::cdl::syntax::expr::{Evaluated, Item, Query, World};
use crate::model::{Change, Value, Worklist};

/// A cycle that has not come to rest after so many rounds for each of its tasks never will.
const ROUNDS_PER_TASK: usize = 2;
const MAX_ROUNDS: usize = 200;

#[derive(Clone)]
pub struct State {
    pub model: Arc<Model>,
    pub slots: Vec<Slot>,
    pub conflicts: BTreeSet<Conflict>,
    worklist: Worklist,
    /// What has happened, oldest first, so that it can be weighed and taken back.
    pub events: Vec<Event>,
}

#[derive(Clone)]
pub struct Slot {
    pub given: Given,
    pub default: Setting,
    pub is_active: bool,
    /// By `Facet`.
    pub values: [Value; 4],
    /// The user's value.
    pub input: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Conflict {
    pub id: Id,
    pub fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Requires(usize),
    IllegalValue,
    /// The expression of this property has no value.
    Evaluation(Site),
    /// It is part of a cycle whose values never settle.
    Restless(Aspect),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Site {
    Default,
    ActiveIf(usize),
    Requires(usize),
    LegalValues,
}

#[derive(Clone)]
pub enum Event {
    /// With what it was given before.
    Given(Id, Given),
    /// Its default was worked out again.
    Recomputed(Id),
    Activity(Id),
    /// With its value before.
    Changed(Id, Value),
}

/// Numbers are marked, since `0x10` and `"0x10"` lead to different results.
pub fn data_value(datum: &Datum) -> Value {
    match datum {
        Datum::Text(text) => Value::Text(text.clone()),
        number => Value::text(&format!("\u{1}{}", number.text())),
    }
}

impl Slot {
    pub fn setting(&self) -> &Setting {
        self.given.in_force().unwrap_or(&self.default)
    }

    pub fn is_on(&self) -> bool {
        self.is_active && self.setting().is_enabled
    }
}

impl World for State {
    fn answer(&self, query: Query, name: &str) -> Datum {
        let Some(id) = self.model.find(name) else {
            return Datum::ZERO;
        };
        let slot = &self.slots[id];
        match query {
            Query::IsLoaded => Datum::ONE,
            Query::IsActive => slot.is_active.into(),
            Query::IsEnabled => slot.setting().is_enabled.into(),
            Query::Value if !slot.is_on() || !self.model.entity(id).flavor.has_data() => {
                slot.is_on().into()
            }
            Query::Value | Query::Data => slot.setting().data.clone(),
        }
    }
}

impl State {
    pub fn new(model: Arc<Model>, givens: Vec<Given>) -> State {
        let slot = |(id, given)| {
            let default = Setting::blank(model.entity(id).flavor);
            Slot {
                given,
                default,
                is_active: false,
                values: [Value::N; 4],
                input: None,
            }
        };
        let slots = givens.into_iter().enumerate().map(slot).collect();
        let worklist = Worklist::new(&model.schedule.graph);
        let mut state = State {
            slots,
            conflicts: BTreeSet::new(),
            worklist,
            events: Vec::new(),
            model: model.clone(),
        };
        model
            .schedule
            .graph
            .order()
            .iter()
            .for_each(|group| _ = state.run(&model.schedule.groups[*group as usize]));
        (0..state.slots.len()).for_each(|id| state.publish(id));
        state.events.clear();
        state
    }

    /// Gives the entities these values as one step.
    pub fn give(&mut self, givens: impl IntoIterator<Item = (Id, Given)>) {
        let model = self.model.clone();
        let (schedule, graph, mark) = (&model.schedule, &model.schedule.graph, self.events.len());
        for (id, given) in givens {
            let before = self.slots[id].setting().clone();
            self.events.push(Event::Given(
                id,
                std::mem::replace(&mut self.slots[id].given, given),
            ));
            let group = schedule.group_of((id, Aspect::Setting));
            if *self.slots[id].setting() != before {
                self.worklist.add_dependents(graph, group);
            }
            if schedule.groups[group as usize].is_cycle {
                self.worklist.add(graph, group);
            }
        }
        while let Some(group) = self.worklist.take_next(graph) {
            if self.run(&schedule.groups[group as usize]) {
                self.worklist.add_dependents(graph, group);
            }
        }
        for index in mark..self.events.len() {
            let (Event::Given(id, _)
            | Event::Recomputed(id)
            | Event::Activity(id)
            | Event::Changed(id, _)) = self.events[index];
            self.publish(id);
        }
    }

    /// Takes back all that has happened since there were `mark` events, and reports what that changed.
    pub fn rewind(&mut self, mark: usize) -> Vec<Change> {
        let earlier = |event| {
            if let Event::Given(id, given) = event {
                Some((id, given))
            } else {
                None
            }
        };
        let givens: Vec<(Id, Given)> = self
            .events
            .drain(mark..)
            .rev()
            .filter_map(earlier)
            .collect();
        self.give(givens);
        let changes = self.changes_since(mark);
        self.events.truncate(mark);
        changes
    }

    pub fn changes_since(&self, mark: usize) -> Vec<Change> {
        let change = |event: &Event| {
            let Event::Changed(id, from) = event else {
                return None;
            };
            Some(Change {
                option: option_of(*id),
                from: from.clone(),
                to: self.slots[*id].values[0].clone(),
            })
        };
        let mut changes: Vec<Change> = self.events[mark..].iter().filter_map(change).collect();
        changes.sort_by_key(|change| change.option);
        changes.dedup_by_key(|change| change.option);
        changes.retain(|change| change.from != change.to);
        changes
    }

    fn publish(&mut self, id: Id) {
        let (entity, slot) = (self.model.entity(id), &mut self.slots[id]);
        let flavor = if entity.class == Class::Package {
            Flavor::Bool
        } else {
            entity.flavor
        };
        let setting = slot.setting();
        let whole = if slot.is_active {
            setting.to_value(flavor)
        } else {
            Value::N
        };
        let data = if flavor.has_data() {
            data_value(&setting.data)
        } else {
            Value::N
        };
        let values = [
            whole,
            Value::Tri(slot.is_active.into()),
            Value::Tri(setting.is_enabled.into()),
            data,
        ];
        slot.input = slot.given.is_users().then(|| setting.to_value(flavor));
        let [before, ..] = std::mem::replace(&mut slot.values, values);
        if before != slot.values[Facet::Whole as usize] {
            self.events.push(Event::Changed(id, before));
        }
    }

    /// Returns whether anything that others read has changed.
    fn run(&mut self, group: &Group) -> bool {
        if !group.is_cycle {
            return self.perform(group.tasks[0]);
        }
        // A cycle starts from everything off, so that nothing in it can hold itself up.
        let (mark, before): (usize, Vec<Slot>) = (
            self.events.len(),
            group
                .tasks
                .iter()
                .map(|(id, _)| self.slots[*id].clone())
                .collect(),
        );
        for (id, aspect) in group.tasks.iter().copied() {
            self.conflicts.remove(&Conflict {
                id,
                fault: Fault::Restless(aspect),
            });
            match aspect {
                Aspect::Activity => self.slots[id].is_active = false,
                _ => self.slots[id].default = Setting::blank(self.model.entity(id).flavor),
            }
        }
        let mut restless = Vec::new();
        for _ in 0..(ROUNDS_PER_TASK * group.tasks.len() + 2).min(MAX_ROUNDS) {
            restless = group
                .tasks
                .iter()
                .copied()
                .filter(|task| self.perform(*task))
                .collect();
            if restless.is_empty() {
                break;
            }
        }
        self.conflicts
            .extend(restless.first().map(|(id, aspect)| Conflict {
                id: *id,
                fault: Fault::Restless(*aspect),
            }));
        self.events.truncate(mark);
        for ((id, aspect), before) in group.tasks.iter().copied().zip(before) {
            match aspect {
                Aspect::Activity if before.is_active != self.slots[id].is_active => {
                    self.events.push(Event::Activity(id))
                }
                Aspect::Setting if before.default != self.slots[id].default => {
                    self.events.push(Event::Recomputed(id))
                }
                _ => {}
            }
        }
        self.events.len() > mark
    }

    fn perform(&mut self, (id, aspect): Task) -> bool {
        match aspect {
            Aspect::Activity => {
                let is_active =
                    self.may_be_active(id) && self.failing_active_ifs(id).next().is_none();
                let has_changed =
                    std::mem::replace(&mut self.slots[id].is_active, is_active) != is_active;
                self.events
                    .extend(has_changed.then_some(Event::Activity(id)));
                has_changed
            }
            Aspect::Setting => {
                let default = self.default_of(id);
                let has_changed = self.slots[id].default != default;
                self.slots[id].default = default;
                let is_noted = has_changed || self.model.entity(id).default.is_some();
                self.events
                    .extend(is_noted.then_some(Event::Recomputed(id)));
                has_changed && self.slots[id].given.in_force().is_none()
            }
            Aspect::Conflicts => {
                let checked = Conflict {
                    id,
                    fault: Fault::Requires(0),
                }..Conflict {
                    id,
                    fault: Fault::Restless(Aspect::Activity),
                };
                while let Some(old) = self.conflicts.range(checked.clone()).next().copied() {
                    self.conflicts.remove(&old);
                }
                let faults = self.faults(id);
                self.conflicts
                    .extend(faults.into_iter().map(|fault| Conflict { id, fault }));
                false
            }
        }
    }

    /// Whether its parent lets it be.
    pub fn may_be_active(&self, id: Id) -> bool {
        self.model.links[id]
            .parent
            .is_none_or(|parent| self.slots[parent].is_on())
    }

    /// One that has no value does not stand in the way; it is a conflict.
    pub fn failing_active_ifs(&self, id: Id) -> impl Iterator<Item = usize> {
        let goals = &self.model.entity(id).active_if;
        (0..goals.len()).filter(|index| {
            goals[*index]
                .content
                .evaluate(self)
                .is_ok_and(|value| !value.meets_goal())
        })
    }

    fn default_of(&self, id: Id) -> Setting {
        let entity = self.model.entity(id);
        let datum = match (entity.class, &entity.default) {
            (Class::Package, _) => {
                return Setting {
                    is_enabled: true,
                    data: (*self.model.package_of(id).release.version).into(),
                };
            }
            (Class::Interface, _) => {
                let implementers = &self.model.links[id].implementers;
                Datum::whole(
                    implementers
                        .iter()
                        .filter(|other| self.slots[**other].is_on())
                        .count() as i64,
                )
            }
            (_, Some(default)) => default.content.evaluate(self).unwrap_or(Datum::ZERO),
            (_, None) => Datum::ZERO,
        };
        Setting::from_datum(entity.flavor, datum)
    }

    pub fn is_legal(&self, id: Id, datum: &Datum) -> Evaluated<bool> {
        let items = self.model.entity(id).legal_items();
        items.iter().try_fold(items.is_empty(), |found, item| {
            Ok(Item::admits(datum, &item.bounds(self)?)? || found)
        })
    }

    fn faults(&self, id: Id) -> Vec<Fault> {
        let (entity, slot, mut faults) = (self.model.entity(id), &self.slots[id], Vec::new());
        let mut check = |site: Site, holds: Evaluated<bool>, fault: Option<Fault>| {
            faults.extend(holds.map_or(Some(Fault::Evaluation(site)), |holds| {
                fault.filter(|_| !holds)
            }));
        };
        entity.default.iter().for_each(|default| {
            check(
                Site::Default,
                default.content.evaluate(self).map(|_| true),
                None,
            )
        });
        for (index, goal) in entity
            .active_if
            .iter()
            .enumerate()
            .filter(|_| self.may_be_active(id))
        {
            check(
                Site::ActiveIf(index),
                goal.content.evaluate(self).map(|_| true),
                None,
            );
        }
        if slot.is_on() {
            for (index, goal) in entity.requires.iter().enumerate() {
                let holds = goal.content.evaluate(self).map(|value| value.meets_goal());
                check(Site::Requires(index), holds, Some(Fault::Requires(index)));
            }
            check(
                Site::LegalValues,
                self.is_legal(id, &slot.setting().data),
                Some(Fault::IllegalValue),
            );
        }
        faults
    }
}
