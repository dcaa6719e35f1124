//! What CDL means: one entity's activity, default and conflicts, given the state of the others.

use super::conflict::{ConflictKind, Site};
use super::overrides::Setting;
use super::state::State;
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Entity, Id, Property};
use crate::cdl::syntax::expr::{Environment, Evaluated, Expr, LegalValue, Query};
use crate::cdl::syntax::package::Package;

impl Environment for State {
    fn answer(&self, query: Query, name: &str) -> Datum {
        let Some(id) = self.model.find(name) else {
            return Datum::ZERO;
        };
        let slot = &self.slots[id];
        match query {
            Query::IsLoaded => Datum::ONE,
            Query::IsActive => slot.is_active.into(),
            Query::IsEnabled => slot.setting().is_enabled.into(),
            Query::Value if !slot.is_on() => Datum::ZERO,
            Query::Value if !self.model.entity(id).flavor.has_data() => Datum::ONE,
            Query::Value | Query::Data => slot.setting().data.clone(),
        }
    }
}

impl State {
    pub fn is_parent_on(&self, id: Id) -> bool {
        let parent = self.model.links[id].parent;
        parent.is_none_or(|parent| self.slots[parent].is_on())
    }

    /// An `active_if` that has no value is not among them: it is a conflict instead.
    pub fn failing_active_ifs(&self, id: Id) -> impl Iterator<Item = &Property<Expr>> {
        let goals = self.model.entity(id).active_if.iter();
        goals.filter(|goal| goal.content.is_met(self) == Ok(false))
    }

    /// The implementers of an interface that are active and enabled.
    pub fn implementers_on(&self, interface: Id) -> impl Iterator<Item = Id> {
        let implementers = self.model.links[interface].implementers.iter().copied();
        implementers.filter(|other| self.slots[*other].is_on())
    }

    /// Those of a package's entities that are active and enabled.
    pub fn entities_on(&self, package: &Package) -> impl Iterator<Item = (Id, &Entity)> {
        let ids = package
            .entities
            .clone()
            .filter(|id| self.slots[*id].is_on());
        ids.map(|id| (id, self.model.entity(id)))
    }

    pub fn is_legal(&self, id: Id) -> Evaluated<bool> {
        let items = self.model.entity(id).legal_list();
        let data = &self.slots[id].setting().data;
        let mut is_legal = items.is_empty();
        // A later item that has no value is an error even after a match.
        for item in items {
            is_legal |= LegalValue::admits(data, &item.bounds(self)?)?;
        }
        Ok(is_legal)
    }

    pub(super) fn compute_activity(&self, id: Id) -> bool {
        self.is_parent_on(id) && self.failing_active_ifs(id).next().is_none()
    }

    pub(super) fn compute_default(&self, id: Id) -> Setting {
        let entity = self.model.entity(id);
        let datum = match (entity.class, &entity.default) {
            (Class::Package, _) => {
                let version = &self.model.package_of(id).release.version;
                return Setting::enabled(version.as_str().into());
            }
            (Class::Interface, _) => Datum::whole(self.implementers_on(id).count() as i64),
            (_, Some(default)) => default.content.evaluate(self).unwrap_or(Datum::ZERO),
            (_, None) => Datum::ZERO,
        };
        Setting::from_datum(entity.flavor, datum)
    }

    pub(super) fn compute_conflicts(&self, id: Id) -> Vec<ConflictKind> {
        let entity = self.model.entity(id);
        let mut conflicts = Vec::new();
        let fails = |property: &Property<Expr>| property.content.evaluate(self).is_err();
        if entity.default.as_ref().is_some_and(fails) {
            conflicts.push(ConflictKind::Evaluation(Site::Default));
        }
        for (index, goal) in entity.active_if.iter().enumerate() {
            if self.is_parent_on(id) && fails(goal) {
                conflicts.push(ConflictKind::Evaluation(Site::ActiveIf(index)));
            }
        }
        if !self.slots[id].is_on() {
            return conflicts;
        }
        for (index, goal) in entity.requires.iter().enumerate() {
            match goal.content.is_met(self) {
                Ok(true) => {}
                Ok(false) => conflicts.push(ConflictKind::Requires(index)),
                Err(_) => conflicts.push(ConflictKind::Evaluation(Site::Requires(index))),
            }
        }
        match self.is_legal(id) {
            Ok(true) => {}
            Ok(false) => conflicts.push(ConflictKind::IllegalValue),
            Err(_) => conflicts.push(ConflictKind::Evaluation(Site::LegalValues)),
        }
        conflicts
    }
}
