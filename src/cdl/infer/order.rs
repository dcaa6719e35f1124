//! The order in which a change brings conflicts to light, which is the order that inference takes
//! them in and so decides its outcome.
//!
//! ecosconfig spreads a change outwards in waves, new values before new activity. Evaluation here
//! has no such history, so the waves are retraced afterwards, over what is known to have changed.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::cdl::eval::state::{Conflict, Fault, State};
use crate::cdl::syntax::entity::Id;
use crate::cdl::syntax::expr::Expr;

/// The entities whose setting has changed, and those whose activity has.
#[derive(Default)]
pub struct Changed {
    pub settings: FxHashSet<Id>,
    pub activity: FxHashSet<Id>,
}

pub struct Ripple<'a> {
    state: &'a State,
    /// What the waves have not reached yet.
    ahead: Changed,
    settings: VecDeque<Id>,
    activity: VecDeque<Id>,
    unmet: Vec<Conflict>,
    met: Vec<Conflict>,
}

impl<'a> Ripple<'a> {
    pub fn new(state: &'a State, changed: Changed, conflicts: Vec<Conflict>) -> Ripple<'a> {
        let (settings, activity, met) = Default::default();
        Ripple {
            state,
            ahead: changed,
            settings,
            activity,
            unmet: conflicts,
            met,
        }
    }

    /// The defaults of a package are known before its options become active.
    pub fn load(&mut self, package: usize) {
        let model = &self.state.model;
        let entities = model.definitions.packages[package].entities.clone();
        entities
            .clone()
            .filter(|id| model.entity(*id).default.is_some())
            .for_each(|id| self.set(id));
        let is_inside = |id: &Id| {
            model.links[*id]
                .parent
                .is_some_and(|parent| model.entity(parent).package >= package)
        };
        entities
            .clone()
            .filter(|id| !is_inside(id))
            .for_each(|id| self.switch(id));
        self.set(entities.start);
    }

    pub fn set(&mut self, id: Id) {
        if self.ahead.settings.remove(&id) {
            self.settings.push_back(id);
            self.recount(id);
        }
    }

    fn switch(&mut self, id: Id) {
        let is_parent_reached = self.state.model.links[id].parent.is_none_or(|parent| {
            !self.ahead.activity.contains(&parent) && !self.ahead.settings.contains(&parent)
        });
        if is_parent_reached && self.ahead.activity.remove(&id) {
            self.activity.push_back(id);
            self.recount(id);
        }
    }

    /// An interface can change once for each of its implementers.
    fn recount(&mut self, implementer: Id) {
        let model = &self.state.model;
        let is_waiting = self.ahead.activity.contains(&implementer);
        for interface in model
            .entity(implementer)
            .implements
            .iter()
            .filter_map(|name| model.find(name))
            .filter(|_| !is_waiting)
        {
            self.ahead.settings.remove(&interface);
            if !self.settings.contains(&interface) {
                self.settings.push_back(interface);
            }
        }
    }

    pub fn spread(&mut self) {
        let model = &self.state.model;
        while let Some(id) = self
            .settings
            .pop_front()
            .or_else(|| self.activity.pop_front())
        {
            self.meet(id, |_| true);
            let children = model
                .tree
                .children(model.links[id].node[0])
                .filter_map(|node| model.tree[node].option);
            children.for_each(|child| self.switch(crate::cdl::model::loaded::id_of(child)));
            let reads = |expr: &Expr| expr.names().any(|name| *name == model.entity(id).name);
            for user in model.links[id].referrers.iter().copied() {
                let entity = model.entity(user);
                self.meet(
                    user,
                    |fault| matches!(fault, Fault::Requires(index) if reads(&entity.requires[index].content)),
                );
                if entity.default.iter().any(|default| reads(&default.content)) {
                    self.set(user);
                }
                if entity.active_if.iter().any(|goal| reads(&goal.content)) {
                    self.switch(user);
                }
            }
        }
    }

    fn meet(&mut self, id: Id, is_checked: impl Fn(Fault) -> bool) {
        if !self.ahead.activity.contains(&id) && self.is_due(id) {
            self.met.extend(self.unmet.extract_if(.., |conflict| {
                conflict.id == id && is_checked(conflict.fault)
            }));
        }
    }

    /// An interface that objects to its count does so only once the last of its implementers is in.
    fn is_due(&self, id: Id) -> bool {
        let is_pending =
            |other: &Id| self.ahead.activity.contains(other) || self.ahead.settings.contains(other);
        !self.state.model.links[id]
            .implementers
            .iter()
            .any(|other| self.state.slots[*other].is_on() && is_pending(other))
    }

    pub fn finish(mut self) -> Vec<Conflict> {
        self.spread();
        [self.met, self.unmet].concat()
    }
}
