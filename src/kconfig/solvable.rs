//! What the solver asks of a Kconfig configuration, besides its encoding.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Config;
use super::model::Model;
use super::model::expr::Atom;
use super::model::number::is_well_formed;
use crate::model::{Evaluation, Kind, OptionId, Schema, Value};
use crate::solver::{CircuitSolver, Solvable, Solver, Undefined, UnsafeSelect, Weights};
use crate::source::Place;

impl Solvable for Config {
    fn solver(&self, weights: Weights) -> Box<dyn Solver> {
        Box::new(CircuitSolver::new(self, weights))
    }

    fn fork(&self) -> Box<dyn Solvable> {
        Box::new(self.without_history())
    }

    fn is_select_unsafe(&self, unsafe_select: UnsafeSelect) -> bool {
        self.has_unmet_dependency(unsafe_select.target)
            && self.model.selects(unsafe_select).any(|select| {
                self.rev_dep_level(select) > self.state(unsafe_select.target).direct_dep
            })
    }

    fn prerequisites(&self) -> FxHashMap<OptionId, Vec<OptionId>> {
        let model = &*self.model;
        let is_on = |id: &OptionId| self.value(*id).tri().is_on();
        let mut needs: FxHashMap<OptionId, Vec<OptionId>> = FxHashMap::default();
        for option in model.options.iter().copied().filter(is_on) {
            needs
                .entry(option)
                .or_default()
                .extend(self.rests_on(option));
            for select in &model.symbol(option).selected_by {
                if self.rev_dep_level(select).is_on() {
                    needs.entry(select.source).or_default().push(option);
                }
            }
        }
        needs
    }

    fn selects(&self, source: OptionId, target: OptionId) -> bool {
        let mut selects = self.model.symbol(target).selected_by.iter();
        selects.any(|it| it.source == source)
    }

    fn pulled_in_by(&self, option: OptionId) -> Vec<OptionId> {
        let is_target = |id: &OptionId| {
            let symbol = self.model.symbol(*id);
            let mut reverses = symbol.selected_by.iter().chain(&symbol.implied_by);
            reverses.any(|it| it.source == option && self.rev_dep_level(it).is_on())
        };
        self.dependent_symbols(option).filter(is_target).collect()
    }

    fn rests_on(&self, option: OptionId) -> Vec<OptionId> {
        let model = &*self.model;
        let links = model.dependencies(option).flat_map(|it| model.chain(it));
        let named = links.flat_map(|link| model.symbols_in(model.link(link).expr));
        named.filter(|id| self.value(*id).tri().is_on()).collect()
    }

    fn rival_defaults(&self, option: OptionId) -> Vec<Value> {
        let mut values = Vec::new();
        for default in &self.model.symbol(option).defaults {
            if let Some(atom) = self.model.as_atom(default.value)
                && self.level(default.condition).is_on()
                && !values.contains(&self.atom_as_text(atom))
            {
                values.push(self.atom_as_text(atom));
            }
        }
        values
    }

    fn undefined(&self) -> Vec<Undefined> {
        let model = &*self.model;
        let mut uses = uses(model);
        uses.retain(|(id, _)| {
            let symbol = model.symbol(*id);
            symbol.nodes.is_empty() && symbol.kind.is_none() && !is_number(&symbol.name)
        });
        uses.sort_by_key(|(id, _)| &model.symbol(*id).name);
        // One for each file, so that `lint PATH` finds a name that another file used first.
        let mut seen = FxHashSet::default();
        uses.retain(|(id, place)| seen.insert((*id, place.file)));
        let undefined = |(id, first_use)| Undefined {
            name: self.name(id).into(),
            first_use,
        };
        uses.into_iter().map(undefined).collect()
    }
}

/// Every mention of a symbol outside its own definitions.
fn uses(model: &Model) -> Vec<(OptionId, Place)> {
    let mut uses = Vec::new();
    for link in &model.links {
        model.each_symbol(link.expr, &mut |id| uses.push((id, link.place)));
    }
    for (id, symbol) in model.symbol_ids().zip(&model.symbols) {
        for reverse in symbol.selected_by.iter().chain(&symbol.implied_by) {
            uses.push((id, reverse.place));
        }
        for range in &symbol.ranges {
            for bound in range.bounds.into_iter().filter_map(Atom::symbol) {
                uses.push((bound, range.place));
            }
        }
        for default in &symbol.defaults {
            model.each_symbol(default.value, &mut |used| uses.push((used, default.place)));
        }
    }
    uses
}

fn is_number(name: &str) -> bool {
    let starts_with_digit = name.starts_with(|c: char| c.is_ascii_digit());
    is_well_formed(Kind::Int, name) || (starts_with_digit && is_well_formed(Kind::Hex, name))
}
