//! CDL as a circuit from the given values to each entity's activity, switch and data.
//!
//! Data has a finite domain, with one more case for any other value. What is asked of that case
//! can come out either way, and a cycle may rest in any state that fits its equations, so the
//! formula may allow too much but never too little.

mod cite;
mod domains;
mod terms;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cdl::Config;
use crate::cdl::eval::overrides::Setting;
use crate::cdl::eval::state::data_value;
use crate::cdl::model::loaded::{Facet, Model, id_of, option_of};
use crate::cdl::model::schedule::Aspect;
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::model::{Goal, Kind, NodeId, OptionId, Value};
use crate::solver::{Cases, Citation, Encodable, Encoder, Formula, InputVars, Lit, Rule};
use domains::Domain;
use terms::{Case, Term};

/// Stands for any value outside a domain. No real value can hold a NUL.
const OUTSIDE: &str = "\0";
/// An interface is counted exactly up to here.
const HIGHEST_COUNT: usize = 48;

struct Circuit<'a> {
    config: &'a Config,
    model: &'a Model,
    mentioned: Vec<&'a Goal>,
    domains: FxHashMap<Id, Rc<Domain>>,
    data: FxHashMap<Id, Term>,
    defaults: FxHashMap<Id, Term>,
    conflicts: FxHashMap<Id, Lit>,
}

/// The properties of an entity that a proof can cite.
#[derive(Clone, Copy)]
enum Clause {
    Parent,
    Value,
    LegalValues,
    ActiveIf(usize),
    Requires(usize),
}

impl Clause {
    fn of(self, id: Id) -> Rule {
        let number = match self {
            Clause::Parent => 0,
            Clause::Value => 1,
            Clause::LegalValues => 2,
            Clause::ActiveIf(index) => 3 + 2 * index,
            Clause::Requires(index) => 4 + 2 * index,
        };
        Rule::Property(option_of(id), number as u32)
    }
}

impl Encodable for Config {
    fn duplicate(&self) -> Box<dyn Encodable> {
        Box::new(self.copy())
    }

    fn encoder<'a>(&'a self, goals: &'a [Goal], mentioned: &'a [Goal]) -> Box<dyn Encoder + 'a> {
        let (domains, data, defaults, conflicts) = Default::default();
        let mentioned = goals.iter().chain(mentioned).collect();
        Box::new(Circuit {
            config: self,
            model: self.model(),
            mentioned,
            domains,
            data,
            defaults,
            conflicts,
        })
    }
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
            values.extend((facet == Facet::Whole).then_some(Value::N));
            values.sort();
            values.dedup();
            formula.declare_values(option, &values)
        })
    }

    fn define(&mut self, formula: &mut Formula, option: OptionId) {
        let ((id, facet), declared) = (Facet::split(option), self.cases(formula, option));
        let rule = Rule::Definition(option_of(id));
        let may_be_restless = self.may_be_restless(id, facet);
        let settled = |formula: &mut Formula, literal| {
            if may_be_restless {
                formula.usually(literal)
            } else {
                literal
            }
        };
        let computed = match facet {
            Facet::Active => self.activity(formula, id),
            Facet::Enabled => self.switch(formula, id),
            Facet::Whole => self.is_on(formula, id),
            Facet::Data => {
                let (term, members) = (self.computed_data(formula, id), self.domain(id, 0));
                for (case, literal) in term.0 {
                    let Case::Known(datum) = case else { continue };
                    let value = if members.has(&datum) {
                        data_value(&datum)
                    } else {
                        Value::text(OUTSIDE)
                    };
                    let broken = formula.and([literal, !declared.is(&value)]);
                    let broken = settled(formula, broken);
                    let broken = self.unless_settable(formula, id, broken);
                    formula.equate(rule, broken, Lit::FALSE);
                }
                return;
            }
        };
        let computed = settled(formula, computed);
        formula.equate(rule, !declared.is(&Value::N), computed);
        if facet == Facet::Whole && self.constant_data(id).is_none() {
            for (case, literal) in self.data(formula, id).0 {
                let value = if let Case::Known(datum) = case {
                    Value::text(&datum.text())
                } else {
                    Value::text(OUTSIDE)
                };
                let broken = formula.and([computed, literal, !declared.is(&value)]);
                formula.equate(rule, broken, Lit::FALSE);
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
        let conflict = self
            .conflicts
            .get(&id)
            .copied()
            .unwrap_or_else(|| self.any_fault(formula, id));
        *self.conflicts.entry(id).or_insert(conflict)
    }

    fn cite(&self, option: OptionId, rules: &FxHashSet<Rule>) -> Vec<Citation> {
        cite::entity(self.model, id_of(option), rules)
    }

    fn cite_visibility(&self, node: NodeId, rules: &FxHashSet<Rule>) -> Vec<Citation> {
        self.model.tree[node]
            .option
            .map(|option| self.cite(option, rules))
            .unwrap_or_default()
    }
}

impl Circuit<'_> {
    /// Whether a search may put up with a conflict of the entity. The newest step is that search's own.
    fn is_tolerated(&self, id: Id) -> bool {
        self.config
            .state
            .conflicts
            .iter()
            .chain(&self.config.conflicts_before_step)
            .any(|conflict| conflict.id == id)
    }

    /// A cycle that never settles fits no equation. That is a conflict, so it matters only where one is put up with.
    fn may_be_restless(&self, id: Id, facet: Facet) -> bool {
        let schedule = &self.model.schedule;
        let aspect = if facet == Facet::Active {
            Aspect::Activity
        } else {
            Aspect::Setting
        };
        let group = &schedule.groups[schedule.group_of((id, aspect)) as usize];
        facet != Facet::Whole
            && group.is_cycle
            && group
                .tasks
                .iter()
                .any(|(other, _)| self.is_tolerated(*other))
    }

    /// The data of an entity for which nothing can change that.
    fn constant_data(&self, id: Id) -> Option<&Datum> {
        let entity = self.model.entity(id);
        (entity.class == Class::Package || !entity.flavor.has_data())
            .then(|| &self.config.state.slots[id].setting().data)
    }

    fn is_active(&mut self, formula: &mut Formula, id: Id) -> Lit {
        self.cases(formula, Facet::Active.of(id)).is(&Value::Y)
    }

    fn is_enabled(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let entity = self.model.entity(id);
        let can_vary = entity.flavor.has_switch() && entity.class != Class::Package;
        if can_vary {
            self.cases(formula, Facet::Enabled.of(id)).is(&Value::Y)
        } else {
            Lit::TRUE
        }
    }

    fn is_on(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let parts = [self.is_active(formula, id), self.is_enabled(formula, id)];
        formula.and(parts)
    }

    fn data(&mut self, formula: &mut Formula, id: Id) -> Term {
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
        let mut conditions = vec![formula.under(Clause::Parent.of(id), parent)];
        for (index, goal) in self.model.entity(id).active_if.iter().enumerate() {
            let term = self.term(formula, &goal.content);
            let holds = [
                term.holds(formula, Datum::meets_goal),
                term.failure(formula),
            ];
            let holds = formula.or(holds);
            conditions.push(formula.under(Clause::ActiveIf(index).of(id), holds));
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
                Term::count(formula, &each, HIGHEST_COUNT)
            }
        };
        self.defaults.entry(id).or_insert(term).clone()
    }

    /// The settings that the entity can have, each with the literal that says so.
    /// `None` stands for the default, and data of `OUTSIDE` for data that no fix can spell out.
    fn settings(&mut self, formula: &mut Formula, id: Id) -> Vec<(Option<Setting>, Lit)> {
        let (entity, slot) = (self.model.entity(id), &self.config.state.slots[id]);
        if !entity.is_settable() {
            return vec![(None, Lit::TRUE)];
        }
        let knob = self.input_vars(formula, id);
        let set = knob
            .settings
            .iter()
            .map(|(value, literal)| (slot.setting().changed_to(entity.flavor, value), *literal));
        let unoffered = knob.unoffered.iter().map(|literal| {
            (
                Setting {
                    is_enabled: true,
                    data: OUTSIDE.into(),
                },
                *literal,
            )
        });
        let changed = set
            .chain(unoffered)
            .map(|(setting, literal)| (Some(setting), literal));
        changed
            .chain([(slot.given.in_force().cloned(), knob.unchanged)])
            .collect()
    }

    fn input_vars(&mut self, formula: &mut Formula, id: Id) -> Rc<InputVars> {
        let flavor = self.model.entity(id).flavor;
        if flavor == Flavor::Bool {
            let is_enabled = self.config.state.slots[id].setting().is_enabled;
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
                Some(setting) => {
                    if setting.is_enabled {
                        Lit::TRUE
                    } else {
                        Lit::FALSE
                    }
                }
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
            formula.under(Clause::Value.of(id), literal)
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

    fn any_fault(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let (entity, is_on) = (self.model.entity(id), self.is_on(formula, id));
        let mut faults = Vec::new();
        let mut add = |formula: &mut Formula, clause: Clause, parts: [Lit; 2]| {
            let fault = formula.and(parts);
            faults.push(formula.under(clause.of(id), fault));
        };
        if entity
            .default
            .as_ref()
            .is_some_and(|default| terms::can_fail(&default.content))
        {
            let failure = self.default(formula, id).failure(formula);
            add(formula, Clause::Value, [Lit::TRUE, failure]);
        }
        for (index, goal) in entity
            .active_if
            .iter()
            .enumerate()
            .filter(|(_, goal)| terms::can_fail(&goal.content))
        {
            let parts = [
                self.parent_is_on(formula, id),
                self.term(formula, &goal.content).failure(formula),
            ];
            add(formula, Clause::ActiveIf(index), parts);
        }
        for (index, goal) in entity.requires.iter().enumerate() {
            let holds = self
                .term(formula, &goal.content)
                .holds(formula, Datum::meets_goal);
            add(formula, Clause::Requires(index), [is_on, !holds]);
        }
        if !entity.legal_items().is_empty() {
            let is_legal = self.is_legal(formula, id);
            add(formula, Clause::LegalValues, [is_on, !is_legal]);
        }
        formula.or(faults)
    }
}
