//! Settling broken `requires` by inferred values, with the outcome that ecosconfig comes to.
//!
//! A *wish* is something that should become true. It is granted by changing one value, or by
//! granting smaller wishes. Where there are several ways, each is tried and taken back, and the
//! least disturbing is then taken for good. ecosconfig's users rely on its choices, so its order
//! of preference is kept even where a better one exists; the solver handles what is left.

use std::collections::{BTreeMap, BTreeSet};

use crate::cdl::eval::overrides::{Given, Setting, Source};
use crate::cdl::eval::state::{Conflict, Event, Fault, State};
use crate::cdl::infer::order::{Changed, Ripple};
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::cdl::syntax::expr::{Binary, Expr, Query, Unary, find_words};

/// How far a change may cause conflicts whose solutions cause conflicts in turn.
const MAX_CONSEQUENCE_DEPTH: usize = 3;
const MAX_WISH_DEPTH: usize = 120;
/// Real configurations need a few hundred wishes for one conflict.
const MAX_WISHES: usize = 50_000;

#[derive(Clone)]
enum Wish<'m> {
    Truth(&'m Expr, bool),
    /// The first expression takes the value that the second has.
    Matches(&'m Expr, &'m Expr, Numbers),
    /// Active and enabled, or not.
    On(Id, bool),
    Active(Id, bool),
    Enabled(Id, bool),
    /// The interface has only this implementer, or none.
    Implemented(Id, Option<Id>),
    Settled(Conflict),
    All(Vec<Wish<'m>>),
}

#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    Only,
    OrText,
}

/// A way to grant a wish, already tried.
struct Plan {
    givens: Vec<(Id, Given)>,
    /// It touches or switches off something that the user set.
    needs_consent: bool,
    disturbance: usize,
}

#[derive(Default)]
struct Trial {
    /// The conflicts that it has caused, oldest first.
    caused: Vec<Conflict>,
    hopeless: Vec<Conflict>,
}

struct Inference<'m> {
    model: &'m crate::cdl::model::loaded::Model,
    state: &'m mut State,
    trial: Trial,
    level: usize,
    depth: usize,
    wishes_left: usize,
}

/// Takes the conflicts in the order given.
pub fn resolve(state: &mut State, conflicts: Vec<Conflict>) {
    let model = state.model.clone();
    let trial = Trial::default();
    let mut inference = Inference {
        model: &model,
        state,
        trial,
        level: 0,
        depth: 0,
        wishes_left: 0,
    };
    for conflict in conflicts {
        inference.wishes_left = MAX_WISHES;
        let is_open = inference.state.conflicts.contains(&conflict);
        let plan = is_open
            .then(|| inference.try_out(&Wish::Settled(conflict)))
            .flatten();
        inference.adopt(plan.filter(|plan| !plan.needs_consent));
    }
}

impl<'m> Inference<'m> {
    fn try_out(&mut self, wish: &Wish<'m>) -> Option<Plan> {
        let (mark, outer) = (self.state.events.len(), std::mem::take(&mut self.trial));
        let plan = self.grant(wish).then(|| self.plan_since(mark));
        self.trial = outer;
        self.state.rewind(mark);
        plan
    }

    fn plan_since(&self, mark: usize) -> Plan {
        let (mut earlier, mut touched, mut toggled) =
            (BTreeMap::new(), BTreeSet::new(), BTreeSet::new());
        for event in &self.state.events[mark..] {
            match event {
                Event::Given(id, given) => {
                    _ = (earlier.entry(*id).or_insert(given), touched.insert(*id))
                }
                Event::Recomputed(id) => _ = touched.insert(*id),
                Event::Activity(id) => _ = toggled.insert(*id),
                Event::Changed(..) => {}
            }
        }
        let slots = &self.state.slots;
        let before = |id: &Id| earlier.get(id).copied().unwrap_or(&slots[*id].given);
        let was_wanted = |id: &Id| {
            let is_users_choice = before(id).is_users()
                && before(id)
                    .in_force()
                    .is_some_and(|setting| setting.is_enabled);
            is_users_choice || self.model.entity(*id).class == Class::Package
        };
        Plan {
            needs_consent: touched.iter().any(|id| before(id).is_users())
                || toggled
                    .iter()
                    .any(|id| !slots[*id].is_active && was_wanted(id)),
            disturbance: touched.len() + toggled.len(),
            givens: earlier
                .keys()
                .map(|id| (*id, slots[*id].given.clone()))
                .collect(),
        }
    }

    fn adopt(&mut self, plan: Option<Plan>) -> bool {
        plan.map(|plan| self.give(plan.givens)).is_some()
    }

    fn give(&mut self, givens: Vec<(Id, Given)>) {
        let (mark, before) = (self.state.events.len(), self.state.conflicts.clone());
        let given: Vec<Id> = givens.iter().map(|(id, _)| *id).collect();
        self.state.give(givens);
        let Trial { caused, hopeless } = &mut self.trial;
        [&mut *caused, hopeless]
            .into_iter()
            .for_each(|list| list.retain(|conflict| self.state.conflicts.contains(conflict)));
        let mut changed = Changed::default();
        for event in &self.state.events[mark..] {
            match *event {
                Event::Activity(id) => changed.activity.insert(id),
                Event::Changed(..) => false,
                Event::Given(id, _) | Event::Recomputed(id) => changed.settings.insert(id),
            };
        }
        let mut ripple = Ripple::new(
            self.state,
            changed,
            self.state.conflicts.difference(&before).copied().collect(),
        );
        given.into_iter().for_each(|id| ripple.set(id));
        caused.extend(ripple.finish());
    }

    /// Of equally good ways, the first.
    fn best_of(&mut self, ways: impl IntoIterator<Item = Wish<'m>>) -> bool {
        let plans = ways.into_iter().filter_map(|way| self.try_out(&way));
        let best = plans.min_by_key(|plan| (plan.needs_consent, plan.disturbance));
        self.adopt(best)
    }

    /// The first way that needs no consent, however much it disturbs; failing that, the best.
    fn first_of(&mut self, ways: impl IntoIterator<Item = Wish<'m>>) -> bool {
        let mut plans = Vec::new();
        for way in ways {
            match self.try_out(&way) {
                Some(plan) if !plan.needs_consent => return self.adopt(Some(plan)),
                plan => plans.extend(plan),
            }
        }
        self.adopt(plans.into_iter().min_by_key(|plan| plan.disturbance))
    }

    fn grant(&mut self, wish: &Wish<'m>) -> bool {
        if self.depth >= MAX_WISH_DEPTH || self.wishes_left == 0 {
            return false;
        }
        (self.depth, self.wishes_left) = (self.depth + 1, self.wishes_left - 1);
        let is_granted = match *wish {
            Wish::All(ref wishes) => wishes.iter().all(|wish| self.grant(wish)),
            Wish::Truth(expr, truth) => self.make_truth(expr, truth),
            Wish::Matches(target, source, numbers) => self.make_match(target, source, numbers),
            Wish::On(id, true) => self.grant(&Wish::All(vec![
                Wish::Active(id, true),
                Wish::Enabled(id, true),
            ])),
            Wish::On(id, false) => {
                !self.state.slots[id].is_active
                    || self.first_of([Wish::Enabled(id, false), Wish::Active(id, false)])
            }
            Wish::Active(id, is_active) if self.state.slots[id].is_active == is_active => true,
            Wish::Active(id, true) => self.activate(id),
            Wish::Active(id, false) => self.deactivate(id),
            Wish::Enabled(id, is_enabled) => self.switch(id, is_enabled),
            Wish::Implemented(id, only) => {
                self.model.links[id]
                    .implementers
                    .iter()
                    .for_each(|other| _ = self.grant(&Wish::On(*other, only == Some(*other))));
                self.state.slots[id].default.data.integer() == Some(only.is_some().into())
            }
            Wish::Settled(conflict) => self.settle(conflict),
        };
        self.depth -= 1;
        is_granted
    }

    fn settle(&mut self, conflict: Conflict) -> bool {
        let (
            Conflict {
                id,
                fault: Fault::Requires(index),
            },
            entity,
        ) = (conflict, self.model.entity(conflict.id))
        else {
            return false;
        };
        let disabling = entity
            .flavor
            .has_switch()
            .then_some(Wish::Enabled(id, false));
        let ways = [Wish::Truth(&entity.requires[index].content, true)]
            .into_iter()
            .chain(disabling);
        self.first_of(ways.chain([Wish::Active(id, false)]))
            && !self.state.conflicts.contains(&conflict)
    }

    fn activate(&mut self, id: Id) -> bool {
        let is_admitted = self.model.links[id].parent.is_none_or(|parent| {
            let has_switch = self.model.entity(parent).flavor.has_switch();
            self.grant(&Wish::Active(parent, true))
                && (!has_switch || self.grant(&Wish::Enabled(parent, true)))
        });
        let goals = &self.model.entity(id).active_if;
        let is_met = |goal: &'m crate::cdl::syntax::entity::Property<Expr>| {
            goal.content.evaluate(self.state).is_ok_and(|value| {
                value.meets_goal() || self.grant(&Wish::Truth(&goal.content, true))
            })
        };
        is_admitted && goals.iter().all(is_met) && self.state.slots[id].is_active
    }

    /// Only ever by way of a parent, never by breaking an `active_if`.
    fn deactivate(&mut self, id: Id) -> bool {
        let Some(parent) = self.model.links[id].parent else {
            return false;
        };
        let disabling = self
            .model
            .entity(parent)
            .flavor
            .has_switch()
            .then_some(Wish::Enabled(parent, false));
        self.best_of(disabling) || self.grant(&Wish::Active(parent, false))
    }

    fn switch(&mut self, id: Id, is_enabled: bool) -> bool {
        let (entity, slot) = (self.model.entity(id), &self.state.slots[id]);
        match entity.flavor {
            Flavor::Data => ["", "0"].contains(&&*slot.setting().data.text()) != is_enabled,
            _ if slot.setting().is_enabled == is_enabled => true,
            // The data is that of an earlier inference, and not the one in force.
            flavor => {
                let earlier = slot
                    .given
                    .from(Source::Inferred)
                    .cloned()
                    .unwrap_or(Setting::blank(flavor));
                self.infer(
                    id,
                    Setting {
                        is_enabled,
                        ..earlier
                    },
                )
            }
        }
    }

    fn make_truth(&mut self, expr: &'m Expr, truth: bool) -> bool {
        match expr {
            Expr::Constant(datum) => datum.is_true() == truth,
            Expr::Unary(Unary::Not, inner) => self.grant(&Wish::Truth(inner, !truth)),
            Expr::Query(query, name) => match (query, self.model.find(name)) {
                (Query::Value, None) => !truth,
                (Query::Value, Some(id)) => self.grant(&Wish::On(id, truth)),
                (Query::IsActive, Some(id)) => self.grant(&Wish::Active(id, truth)),
                (Query::IsEnabled, Some(id)) => {
                    let present = self.state.slots[id].setting().clone();
                    let has_switch = self.model.entity(id).flavor.has_switch();
                    present.is_enabled == truth
                        || (has_switch
                            && self.infer(
                                id,
                                Setting {
                                    is_enabled: truth,
                                    ..present
                                },
                            ))
                }
                _ => false,
            },
            Expr::Binary(operator, operands) => self.make_relation(*operator, operands, truth),
            _ => false,
        }
    }

    fn make_relation(
        &mut self,
        operator: Binary,
        [left, right]: &'m [Expr; 2],
        truth: bool,
    ) -> bool {
        let both = |a: bool, b: bool| Wish::All(vec![Wish::Truth(left, a), Wish::Truth(right, b)]);
        let either = |a: bool, b: bool| vec![Wish::Truth(left, a), Wish::Truth(right, b)];
        let equal = |numbers| {
            vec![
                Wish::Matches(right, left, numbers),
                Wish::Matches(left, right, numbers),
            ]
        };
        let ways = match (operator, truth) {
            (Binary::And, true) | (Binary::Or, false) => vec![both(truth, truth)],
            (Binary::And, false) | (Binary::Or, true) => either(truth, truth),
            (Binary::Implies, true) => either(false, true),
            (Binary::Implies, false) => vec![both(true, false)],
            (Binary::Xor, true) | (Binary::Eqv, false) => {
                vec![both(true, false), both(false, true)]
            }
            (Binary::Xor, false) => vec![both(false, false), both(true, true)],
            (Binary::Eqv, true) => vec![both(true, true), both(false, false)],
            (Binary::Equal, true) | (Binary::Unequal, false) => equal(Numbers::OrText),
            (Binary::AtMost | Binary::AtLeast, true) | (Binary::Less | Binary::Greater, false) => {
                equal(Numbers::Only)
            }
            (Binary::HasWords | Binary::HasText, _) => {
                return self.edit_text(operator, left, right, truth);
            }
            _ => Vec::new(),
        };
        self.best_of(ways)
    }

    fn edit_text(&mut self, search: Binary, haystack: &Expr, needle: &Expr, truth: bool) -> bool {
        let id = haystack.reference().and_then(|name| self.model.find(name));
        let id = id.filter(|id| self.model.entity(*id).flavor.has_data());
        let Some((id, needle)) = id.zip(needle.evaluate(self.state).ok()) else {
            return false;
        };
        let text = edited(
            search,
            &self.state.slots[id].setting().data.text(),
            &needle.text(),
            truth,
        );
        self.assign(id, text.as_str().into())
    }

    fn make_match(&mut self, target: &'m Expr, source: &Expr, numbers: Numbers) -> bool {
        let wanted = source
            .evaluate(self.state)
            .ok()
            .filter(|value| numbers == Numbers::OrText || value.real().is_some());
        let Some(wanted) = wanted else { return false };
        let is_granted = match target {
            Expr::Constant(datum) => datum.equals(&wanted),
            Expr::Query(Query::Value, name) => match self
                .model
                .find(name)
                .filter(|id| self.state.slots[*id].is_active)
            {
                Some(id) => self.assign(id, wanted.clone()),
                None => wanted.integer() == Some(0),
            },
            Expr::Query(Query::Data, name) => self.model.find(name).is_some_and(|id| {
                let present = self.state.slots[id].setting().clone();
                let is_needed =
                    self.model.entity(id).flavor.has_data() && !present.data.equals(&wanted);
                is_needed
                    && self.infer(
                        id,
                        Setting {
                            data: wanted.clone(),
                            ..present
                        },
                    )
            }),
            Expr::Unary(Unary::Not, _) => self.grant(&Wish::Truth(target, wanted.is_true())),
            Expr::Binary(operator, _) if operator.is_logical() => {
                self.grant(&Wish::Truth(target, wanted.is_true()))
            }
            _ => false,
        };
        is_granted
            && source
                .evaluate(self.state)
                .is_ok_and(|now| now.equals(&wanted))
    }

    fn assign(&mut self, id: Id, datum: Datum) -> bool {
        let (entity, slot) = (self.model.entity(id), &self.state.slots[id]);
        let (present, wanted) = (
            slot.setting(),
            Setting::from_datum(entity.flavor, datum.clone()),
        );
        let data_matters = entity.flavor.has_data() && wanted.is_enabled;
        match (entity.flavor, entity.class, datum.integer()) {
            (Flavor::None, ..) => false,
            _ if present.is_enabled == wanted.is_enabled
                && (!data_matters || present.data.equals(&datum)) =>
            {
                true
            }
            (Flavor::Bool, Class::Interface, _) => false,
            (_, Class::Interface, Some(0)) => self.best_of([Wish::Implemented(id, None)]),
            (_, Class::Interface, Some(1)) => self.best_of(
                self.model.links[id]
                    .implementers
                    .iter()
                    .map(|only| Wish::Implemented(id, Some(*only))),
            ),
            _ if data_matters => self.infer(id, wanted),
            _ => self.switch(id, wanted.is_enabled),
        }
    }

    /// Changes one value, and succeeds if the trial is left with no new conflict.
    fn infer(&mut self, id: Id, setting: Setting) -> bool {
        if !self.model.entity(id).is_settable() {
            return false;
        }
        let mut given = self.state.slots[id]
            .given
            .clone()
            .with(Source::Inferred, setting);
        given.source = Some(Source::Inferred);
        self.give(vec![(id, given)]);
        self.level += 1;
        while self.level <= MAX_CONSEQUENCE_DEPTH {
            let Some(conflict) = self
                .trial
                .caused
                .iter()
                .copied()
                .find(|conflict| !self.trial.hopeless.contains(conflict))
            else {
                break;
            };
            if !self.best_of([Wish::Settled(conflict)]) {
                self.trial.hopeless.push(conflict);
            }
        }
        self.level -= 1;
        self.trial.caused.is_empty()
    }
}

/// The text with the needle at its end, or with every occurrence taken out.
pub fn edited(search: Binary, text: &str, needle: &str, is_wanted: bool) -> String {
    let find = |text: &str| match search {
        Binary::HasWords => find_words(text, needle),
        _ => text.find(needle).map(|start| start..start + needle.len()),
    };
    let mut text = text.to_owned();
    if is_wanted && find(&text).is_none() {
        text += needle;
    }
    while let Some(found) = find(&text).filter(|found| !is_wanted && !found.is_empty()) {
        text.replace_range(found, "");
    }
    text
}
