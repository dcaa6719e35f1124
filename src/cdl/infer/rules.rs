//! How each goal reduces to smaller ones. A reduction reads the state, and never changes it.

use crate::cdl::eval::{Conflict, ConflictKind, Setting, Source, State};
use crate::cdl::model::Model;
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::cdl::syntax::expr::{Binary, Expr, Query, Unary, edit_for_search};

/// Something that inference wants to bring about.
pub enum Subgoal<'m> {
    Settled(Conflict),
    /// An `active_if` holds.
    Condition(&'m Expr),
    Truth(&'m Expr, bool),
    /// The first expression takes the value that the second has.
    Equal(&'m Expr, &'m Expr),
    /// Active and enabled, or not.
    On(Id, bool),
    Active(Id, bool),
    Enabled(Id, bool),
}

/// What must be true once the steps before it have been taken.
pub enum Check<'m> {
    IsGone(Conflict),
    IsActive(Id),
    Count(Id, i64),
    Value(&'m Expr, Datum),
}

/// An AND/OR tree. Its goals are reduced only when they are reached, in the state as it is then.
pub enum Tactic<'m> {
    Done(bool),
    Reach(Subgoal<'m>),
    Verify(Check<'m>),
    /// Gives one entity an inferred value.
    Set(Id, Setting),
    /// Each in turn, up to the first that fails.
    All(Vec<Tactic<'m>>),
    /// The second only if the first fails.
    OrElse(Box<[Tactic<'m>; 2]>),
    /// The alternative that disturbs least.
    Cheapest(Vec<Tactic<'m>>),
    /// The first alternative that leaves the user's values alone, however much it disturbs.
    Preferred(Vec<Tactic<'m>>),
}

use Tactic::{All, Cheapest, Done, OrElse, Preferred, Reach, Set, Verify};

pub struct Rules<'m, 's> {
    pub model: &'m Model,
    pub state: &'s State,
}

impl<'m> Rules<'m, '_> {
    pub fn reduce(&self, goal: Subgoal<'m>) -> Tactic<'m> {
        let is_active = |id: Id| self.state.slots[id].is_active;
        match goal {
            Subgoal::Settled(conflict) => self.settle(conflict),
            Subgoal::Condition(expr) => match expr.is_met(self.state) {
                Ok(false) => Reach(Subgoal::Truth(expr, true)),
                outcome => Done(outcome.is_ok()),
            },
            Subgoal::Truth(expr, truth) => self.make_truth(expr, truth),
            Subgoal::Equal(target, source) => self.make_equal(target, source),
            Subgoal::On(id, true) => All(reach([
                Subgoal::Active(id, true),
                Subgoal::Enabled(id, true),
            ])),
            Subgoal::On(id, false) if !is_active(id) => Done(true),
            Subgoal::On(id, false) => Preferred(reach([
                Subgoal::Enabled(id, false),
                Subgoal::Active(id, false),
            ])),
            Subgoal::Active(id, wanted) if is_active(id) == wanted => Done(true),
            Subgoal::Active(id, true) => self.activate(id),
            Subgoal::Active(id, false) => self.deactivate(id),
            Subgoal::Enabled(id, wanted) => self.switch(id, wanted),
        }
    }

    pub fn holds(&self, check: &Check) -> bool {
        let state = self.state;
        match check {
            Check::IsGone(conflict) => !state.conflicts.contains(conflict),
            Check::IsActive(id) => state.slots[*id].is_active,
            Check::Count(id, count) => state.slots[*id].default.data.integer() == Some(*count),
            Check::Value(expr, datum) => expr.evaluate(state).is_ok_and(|now| now.equals(datum)),
        }
    }

    /// Nothing, for an entity that has no switch.
    fn switching(&self, id: Id, is_enabled: bool) -> Option<Tactic<'m>> {
        let has_switch = self.model.entity(id).flavor.has_switch();
        has_switch.then_some(Reach(Subgoal::Enabled(id, is_enabled)))
    }

    fn settle(&self, conflict @ Conflict { id, kind }: Conflict) -> Tactic<'m> {
        let ConflictKind::Requires(index) = kind else {
            return Done(false);
        };
        let goal = &self.model.entity(id).requires[index].content;
        let mut ways = vec![Reach(Subgoal::Truth(goal, true))];
        ways.extend(self.switching(id, false));
        ways.push(Reach(Subgoal::Active(id, false)));
        All(vec![Preferred(ways), Verify(Check::IsGone(conflict))])
    }

    fn activate(&self, id: Id) -> Tactic<'m> {
        let mut steps = Vec::new();
        if let Some(parent) = self.model.links[id].parent {
            steps.push(Reach(Subgoal::Active(parent, true)));
            steps.extend(self.switching(parent, true));
        }
        for goal in &self.model.entity(id).active_if {
            steps.push(Reach(Subgoal::Condition(&goal.content)));
        }
        steps.push(Verify(Check::IsActive(id)));
        All(steps)
    }

    /// Only ever through the nearest ancestor that can be disabled, never by an `active_if`.
    fn deactivate(&self, id: Id) -> Tactic<'m> {
        let Some(parent) = self.model.links[id].parent else {
            return Done(false);
        };
        let disable = Cheapest(Vec::from_iter(self.switching(parent, false)));
        OrElse(Box::new([disable, Reach(Subgoal::Active(parent, false))]))
    }

    fn switch(&self, id: Id, is_enabled: bool) -> Tactic<'m> {
        let (flavor, slot) = (self.model.entity(id).flavor, &self.state.slots[id]);
        if flavor == Flavor::Data {
            let is_zero = ["", "0"].contains(&&*slot.setting().data.text());
            return Done(is_zero != is_enabled);
        }
        if slot.setting().is_enabled == is_enabled {
            return Done(true);
        }
        // ecosconfig 3 takes the data of an earlier inference, or 0, and not the data in force.
        let earlier = slot.overrides.get(Source::Inferred).cloned();
        let data = earlier.unwrap_or(Setting::blank(flavor)).data;
        Set(id, Setting { is_enabled, data })
    }

    fn make_truth(&self, expr: &'m Expr, truth: bool) -> Tactic<'m> {
        match expr {
            Expr::Constant(datum) => Done(datum.is_true() == truth),
            Expr::Unary(Unary::Not, inner) => Reach(Subgoal::Truth(inner, !truth)),
            Expr::Query(query, name) => match (query, self.model.find(name)) {
                (Query::Value, None) => Done(!truth),
                (Query::Value, Some(id)) => Reach(Subgoal::On(id, truth)),
                (Query::IsActive, Some(id)) => Reach(Subgoal::Active(id, truth)),
                (Query::IsEnabled, Some(id)) => self.set_switch_only(id, truth),
                _ => Done(false),
            },
            Expr::Binary(operator, operands) if operator.is_search() => self
                .edit_text(*operator, operands, truth)
                .unwrap_or(Done(false)),
            Expr::Binary(operator, operands) => Cheapest(self.remedies(*operator, operands, truth)),
            _ => Done(false),
        }
    }

    /// The ways to give `left operator right` a truth value, in the order that breaks ties.
    fn remedies(&self, operator: Binary, operands: &'m [Expr; 2], truth: bool) -> Vec<Tactic<'m>> {
        let [left, right] = operands;
        let either = |a, b| reach([Subgoal::Truth(left, a), Subgoal::Truth(right, b)]);
        let both = |a, b| All(either(a, b));
        let copies = [(right, left), (left, right)].into_iter();
        let copy = |(target, source)| Reach(Subgoal::Equal(target, source));
        let has_number = |(_, source): &(&Expr, &Expr)| {
            source
                .evaluate(self.state)
                .is_ok_and(|value| value.real().is_some())
        };
        match (operator, truth) {
            (Binary::And, true) | (Binary::Or, false) => vec![both(truth, truth)],
            (Binary::And, false) | (Binary::Or, true) => either(truth, truth),
            (Binary::Implies, true) => either(false, true),
            (Binary::Implies, false) => vec![both(true, false)],
            (Binary::Xor, true) | (Binary::Eqv, false) => {
                vec![both(true, false), both(false, true)]
            }
            (Binary::Xor, false) => vec![both(false, false), both(true, true)],
            (Binary::Eqv, true) => vec![both(true, true), both(false, false)],
            (Binary::Equal, true) | (Binary::Unequal, false) => copies.map(copy).collect(),
            (Binary::AtMost | Binary::AtLeast, true) | (Binary::Less | Binary::Greater, false) => {
                copies.filter(has_number).map(copy).collect()
            }
            _ => Vec::new(),
        }
    }

    /// For `is_substr` and `is_xsubstr`, if the text is an option's data.
    fn edit_text(
        &self,
        search: Binary,
        [text, needle]: &[Expr; 2],
        truth: bool,
    ) -> Option<Tactic<'m>> {
        let id = self.model.find(text.reference()?)?;
        if !self.model.entity(id).flavor.has_data() {
            return None;
        }
        let needle = needle.evaluate(self.state).ok()?;
        let present = self.state.slots[id].setting().data.text();
        let text = edit_for_search(search, &present, &needle.text(), truth);
        Some(self.set_value(id, text.as_str().into()))
    }

    fn make_equal(&self, target: &'m Expr, source: &'m Expr) -> Tactic<'m> {
        let Ok(wanted) = source.evaluate(self.state) else {
            return Done(false);
        };
        let as_truth = Reach(Subgoal::Truth(target, wanted.is_true()));
        let change = match target {
            Expr::Constant(datum) => Done(datum.equals(&wanted)),
            Expr::Query(query, name) => match (query, self.model.find(name)) {
                (Query::Value, Some(id)) if self.state.slots[id].is_active => {
                    self.set_value(id, wanted.clone())
                }
                (Query::Value, _) => Done(wanted.integer() == Some(0)),
                (Query::Data, Some(id)) => self.set_data_only(id, wanted.clone()),
                _ => Done(false),
            },
            Expr::Unary(Unary::Not, _) => as_truth,
            Expr::Binary(operator, _) if operator.is_logical() => as_truth,
            _ => Done(false),
        };
        // The change may have moved the other side too.
        All(vec![change, Verify(Check::Value(source, wanted))])
    }

    /// Makes the entity's name stand for the datum.
    fn set_value(&self, id: Id, datum: Datum) -> Tactic<'m> {
        let (entity, present) = (self.model.entity(id), self.state.slots[id].setting());
        let wanted = Setting::from_datum(entity.flavor, datum.clone());
        let data_matters = entity.flavor.has_data() && wanted.is_enabled;
        let has_it = present.is_enabled == wanted.is_enabled
            && (!data_matters || present.data.equals(&datum));
        match (entity.flavor, entity.class, datum.integer()) {
            (Flavor::None, ..) => Done(false),
            _ if has_it => Done(true),
            (Flavor::Bool, Class::Interface, _) => Done(false),
            (_, Class::Interface, Some(0)) => Cheapest(vec![self.implement_only(id, None)]),
            (_, Class::Interface, Some(1)) => {
                let implementers = self.model.links[id].implementers.iter();
                Cheapest(
                    implementers
                        .map(|one| self.implement_only(id, Some(*one)))
                        .collect(),
                )
            }
            _ if data_matters => Set(id, wanted),
            _ => self.switch(id, wanted.is_enabled),
        }
    }

    /// Turns one implementer on, or none, and the others off. Any of these steps may fail, since
    /// the count is off balance on the way: only the final count is judged.
    fn implement_only(&self, interface: Id, chosen: Option<Id>) -> Tactic<'m> {
        let mut steps = Vec::new();
        for other in self.model.links[interface].implementers.iter().copied() {
            let step = Reach(Subgoal::On(other, chosen == Some(other)));
            steps.push(OrElse(Box::new([step, Done(true)])));
        }
        steps.push(Verify(Check::Count(interface, chosen.is_some().into())));
        All(steps)
    }

    fn set_switch_only(&self, id: Id, is_enabled: bool) -> Tactic<'m> {
        let present = self.state.slots[id].setting();
        if present.is_enabled == is_enabled || !self.model.entity(id).flavor.has_switch() {
            return Done(present.is_enabled == is_enabled);
        }
        let data = present.data.clone();
        Set(id, Setting { is_enabled, data })
    }

    fn set_data_only(&self, id: Id, data: Datum) -> Tactic<'m> {
        let present = self.state.slots[id].setting();
        if !self.model.entity(id).flavor.has_data() || present.data.equals(&data) {
            return Done(false);
        }
        let is_enabled = present.is_enabled;
        Set(id, Setting { is_enabled, data })
    }
}

fn reach<'m>(goals: [Subgoal<'m>; 2]) -> Vec<Tactic<'m>> {
    goals.map(Reach).into()
}
