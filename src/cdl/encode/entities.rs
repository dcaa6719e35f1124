//! Each entity's activity, switch, data and conflicts as gates. This mirrors `eval::semantics`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::circuit::{Circuit, MAX_COUNT};
use super::expressions::can_fail;
use super::term::{Case, Term};
use crate::cdl::eval::{Setting, data_value};
use crate::cdl::explain::{CitedProperty, cite};
use crate::cdl::model::{Aspect, Facet, id_of, option_of};
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::model::{Kind, NodeId, OptionId, Value};
use crate::solver::{Cases, Citation, Encoder, Formula, InputVars, Lit, Rule};

/// Stands for any value outside a domain. No real value can hold a NUL.
const OUTSIDE: &str = "\0";

/// The solver's name for a property of an entity.
fn rule(id: Id, property: CitedProperty) -> Rule {
    let number = match property {
        CitedProperty::Parent => 0,
        CitedProperty::Value => 1,
        CitedProperty::LegalValues => 2,
        CitedProperty::ActiveIf(index) => 3 + 2 * index,
        CitedProperty::Requires(index) => 4 + 2 * index,
    };
    Rule::Property(option_of(id), number as u32)
}

impl Encoder for Circuit<'_> {
    fn cases(&mut self, formula: &mut Formula, option: OptionId) -> Cases {
        let (id, facet) = Facet::split(option);
        formula.declared(option).unwrap_or_else(|| {
            if matches!(facet, Facet::Active | Facet::Enabled) || self.constant_data(id).is_some() {
                return formula.declare_switch(option, Kind::Bool);
            }
            let domain = self.domain(id, 0);
            let value = |datum: &Datum| {
                if facet == Facet::Data {
                    data_value(datum)
                } else {
                    Value::text(&datum.text())
                }
            };
            let mut values: Vec<Value> = domain
                .members
                .iter()
                .map(value)
                .chain([Value::text(OUTSIDE)])
                .collect();
            if facet == Facet::Whole {
                values.push(Value::N);
            }
            values.sort();
            values.dedup();
            formula.declare_values(option, &values)
        })
    }

    fn define(&mut self, formula: &mut Formula, option: OptionId) {
        let (id, facet) = Facet::split(option);
        let declared = self.cases(formula, option);
        let computed = match facet {
            Facet::Active => self.activity(formula, id),
            Facet::Enabled => self.switch(formula, id),
            Facet::Whole => self.is_on(formula, id),
            Facet::Data => return self.define_data(formula, id, &declared),
        };
        let computed = self.unless_oscillating(formula, id, facet, computed);
        let definition = Rule::Definition(option_of(id));
        formula.equate(definition, !declared.is(&Value::N), computed);
        if facet == Facet::Whole && self.constant_data(id).is_none() {
            for (case, literal) in self.data(formula, id).0 {
                let value = match case {
                    Case::Known(datum) => Value::text(&datum.text()),
                    _ => Value::text(OUTSIDE),
                };
                let mismatch = formula.and([computed, literal, !declared.is(&value)]);
                formula.equate(definition, mismatch, Lit::FALSE);
            }
        }
    }

    fn visible(&mut self, formula: &mut Formula, node: NodeId) -> Lit {
        self.model.tree[node]
            .option
            .map_or(Lit::TRUE, |option| self.is_active(formula, id_of(option)))
    }

    fn conflict(&mut self, formula: &mut Formula, option: OptionId) -> Lit {
        let id = id_of(option);
        if let Some(known) = self.conflicts.get(&id) {
            return *known;
        }
        let conflict = self.any_conflict(formula, id);
        self.conflicts.insert(id, conflict);
        conflict
    }

    fn cite(&self, option: OptionId, rules: &FxHashSet<Rule>) -> Vec<Citation> {
        let id = id_of(option);
        cite(self.state, id, |property| {
            rules.contains(&rule(id, property))
        })
    }

    fn cite_visibility(&self, node: NodeId, rules: &FxHashSet<Rule>) -> Vec<Citation> {
        self.model.tree[node]
            .option
            .map(|option| self.cite(option, rules))
            .unwrap_or_default()
    }
}

impl Circuit<'_> {
    fn define_data(&mut self, formula: &mut Formula, id: Id, declared: &Cases) {
        let (term, domain) = (self.computed_data(formula, id), self.domain(id, 0));
        for (case, literal) in term.0 {
            let value = match case {
                Case::Known(datum) if domain.has(&datum) => data_value(&datum),
                Case::Known(_) => Value::text(OUTSIDE),
                _ => continue,
            };
            let mismatch = formula.and([literal, !declared.is(&value)]);
            let mismatch = self.unless_oscillating(formula, id, Facet::Data, mismatch);
            let mismatch = self.unless_settable(formula, id, mismatch);
            formula.equate(Rule::Definition(option_of(id)), mismatch, Lit::FALSE);
        }
    }

    /// A cycle with no fixed point fits no equation, so there the literal is only a preference.
    /// Such a cycle is a conflict, so this matters only where one is put up with.
    fn unless_oscillating(&self, formula: &mut Formula, id: Id, facet: Facet, literal: Lit) -> Lit {
        let aspect = match facet {
            Facet::Whole => return literal,
            Facet::Active => Aspect::Activity,
            Facet::Enabled | Facet::Data => Aspect::Setting,
        };
        let schedule = &self.model.schedule;
        let group = &schedule.groups[schedule.group_of((id, aspect)) as usize];
        if group.is_cycle
            && group
                .tasks
                .iter()
                .any(|(id, _)| self.tolerated.contains(id))
        {
            return formula.usually(literal);
        }
        literal
    }

    pub(super) fn is_active(&mut self, formula: &mut Formula, id: Id) -> Lit {
        self.cases(formula, Facet::Active.of(id)).is(&Value::Y)
    }

    pub(super) fn is_enabled(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let entity = self.model.entity(id);
        let can_vary = entity.flavor.has_switch() && entity.class != Class::Package;
        if can_vary {
            self.cases(formula, Facet::Enabled.of(id)).is(&Value::Y)
        } else {
            Lit::TRUE
        }
    }

    pub(super) fn is_on(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let parts = [self.is_active(formula, id), self.is_enabled(formula, id)];
        formula.and(parts)
    }

    pub(super) fn data(&mut self, formula: &mut Formula, id: Id) -> Term {
        if let Some(datum) = self.constant_data(id) {
            return Term::constant(datum.clone());
        }
        if let Some(term) = self.data.get(&id) {
            return term.clone();
        }
        let (cases, domain) = (self.cases(formula, Facet::Data.of(id)), self.domain(id, 0));
        let known = domain
            .members
            .iter()
            .map(|datum| (Case::Known(datum.clone()), cases.is(&data_value(datum))));
        let outside = Term::gaps(formula, id, &domain.members)
            .under(formula, cases.is(&Value::text(OUTSIDE)));
        self.data
            .entry(id)
            .or_insert(Term(known.chain(outside).collect()))
            .clone()
    }

    fn parent_is_on(&mut self, formula: &mut Formula, id: Id) -> Lit {
        self.model.links[id]
            .parent
            .map_or(Lit::TRUE, |parent| self.is_on(formula, parent))
    }

    fn activity(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let parent = self.parent_is_on(formula, id);
        let mut conditions = vec![formula.under(rule(id, CitedProperty::Parent), parent)];
        for (index, goal) in self.model.entity(id).active_if.iter().enumerate() {
            let term = self.term(formula, &goal.content);
            let holds = [
                term.holds(formula, Datum::meets_goal),
                term.failure(formula),
            ];
            let holds = formula.or(holds);
            conditions.push(formula.under(rule(id, CitedProperty::ActiveIf(index)), holds));
        }
        formula.and(conditions)
    }

    /// The result of `default_value` or `calculated`, or an interface's count. It may have failed.
    fn default(&mut self, formula: &mut Formula, id: Id) -> Term {
        if let Some(term) = self.defaults.get(&id) {
            return term.clone();
        }
        let term = match &self.model.entity(id).default {
            Some(default) => self.term(formula, &default.content),
            None => {
                let implementers = &self.model.links[id].implementers;
                let each: Vec<Lit> = implementers
                    .iter()
                    .map(|other| self.is_on(formula, *other))
                    .collect();
                Term::count(formula, &each, MAX_COUNT)
            }
        };
        self.defaults.entry(id).or_insert(term).clone()
    }

    /// The settings that the entity can have, each with the literal that says so.
    /// `None` stands for the default, and data of `OUTSIDE` for data that no fix can spell out.
    fn settings(&mut self, formula: &mut Formula, id: Id) -> Vec<(Option<Setting>, Lit)> {
        let (entity, slot) = (self.model.entity(id), &self.state.slots[id]);
        if !entity.is_settable() {
            return vec![(None, Lit::TRUE)];
        }
        let inputs = self.input_vars(formula, id);
        let set = inputs
            .settings
            .iter()
            .map(|(value, literal)| (slot.setting().changed_to(entity.flavor, value), *literal));
        let unoffered = inputs
            .unoffered
            .iter()
            .map(|literal| (Setting::enabled(OUTSIDE.into()), *literal));
        let changed = set
            .chain(unoffered)
            .map(|(setting, literal)| (Some(setting), literal));
        changed
            .chain([(slot.overrides.in_force().cloned(), inputs.unchanged)])
            .collect()
    }

    fn input_vars(&mut self, formula: &mut Formula, id: Id) -> Rc<InputVars> {
        let flavor = self.model.entity(id).flavor;
        if flavor == Flavor::Bool {
            let is_enabled = self.state.slots[id].setting().is_enabled;
            return formula.input_vars(
                option_of(id),
                &[is_enabled, !is_enabled].map(|on| Value::Tri(on.into())),
                0,
            );
        }
        let domain = self.domain(id, 0);
        let offered: Vec<Value> = domain
            .offered
            .iter()
            .cloned()
            .chain(flavor.has_switch().then_some(Value::N))
            .collect();
        formula.input_vars(option_of(id), &offered, domain.is_open.into())
    }

    fn switch(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let mut ways = Vec::new();
        for (setting, literal) in self.settings(formula, id) {
            let is_enabled = match setting {
                Some(setting) => Lit::TRUE.being(setting.is_enabled),
                None => self.default(formula, id).holds(formula, Datum::is_true),
            };
            ways.push(formula.and([literal, is_enabled]));
        }
        let is_enabled = formula.or(ways);
        self.unless_settable(formula, id, is_enabled)
    }

    /// How a value comes about is worth citing only where the user cannot overrule it.
    fn unless_settable(&self, formula: &mut Formula, id: Id, literal: Lit) -> Lit {
        if self.model.entity(id).is_settable() {
            literal
        } else {
            formula.under(rule(id, CitedProperty::Value), literal)
        }
    }

    fn computed_data(&mut self, formula: &mut Formula, id: Id) -> Term {
        let (flavor, mut cases) = (self.model.entity(id).flavor, Vec::new());
        for (setting, literal) in self.settings(formula, id) {
            let is_default = setting.is_none();
            let term = setting.map_or_else(
                || self.default(formula, id),
                |setting| Term::constant(setting.data),
            );
            for (case, inner) in term.0 {
                let case = match case {
                    Case::Failed => Case::Known(Datum::ZERO),
                    Case::Known(datum) if is_default => {
                        Case::Known(Setting::from_datum(flavor, datum).data)
                    }
                    case => case,
                };
                cases.push((case, formula.and([literal, inner])));
            }
        }
        Term(cases)
    }

    fn any_conflict(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let (entity, is_on) = (self.model.entity(id), self.is_on(formula, id));
        let mut conflicts = Vec::new();
        let mut add = |formula: &mut Formula, property: CitedProperty, parts: [Lit; 2]| {
            let conflict = formula.and(parts);
            conflicts.push(formula.under(rule(id, property), conflict));
        };
        if entity
            .default
            .as_ref()
            .is_some_and(|default| can_fail(&default.content))
        {
            let failure = self.default(formula, id).failure(formula);
            add(formula, CitedProperty::Value, [Lit::TRUE, failure]);
        }
        for (index, goal) in entity
            .active_if
            .iter()
            .enumerate()
            .filter(|(_, goal)| can_fail(&goal.content))
        {
            let parts = [
                self.parent_is_on(formula, id),
                self.term(formula, &goal.content).failure(formula),
            ];
            add(formula, CitedProperty::ActiveIf(index), parts);
        }
        for (index, goal) in entity.requires.iter().enumerate() {
            let holds = self
                .term(formula, &goal.content)
                .holds(formula, Datum::meets_goal);
            add(formula, CitedProperty::Requires(index), [is_on, !holds]);
        }
        if !entity.legal_list().is_empty() {
            let is_legal = self.is_legal(formula, id);
            add(formula, CitedProperty::LegalValues, [is_on, !is_legal]);
        }
        formula.or(conflicts)
    }
}
