//! What the solver asks of a Kconfig configuration, besides its encoding.

use super::Config;
use super::model::expr::Atom;
use super::model::number::is_well_formed;
use crate::model::{Kind, OptionId, Schema};
use crate::solver::{CircuitSolver, Solvable, Solver, Undefined, UnsafeSelect, Weights};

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

    fn undefined(&self) -> Vec<Undefined> {
        let model = &*self.model;
        let mut uses: Vec<(OptionId, crate::source::Place)> = Vec::new();
        model
            .links
            .iter()
            .for_each(|link| model.each_symbol(link.expr, &mut |id| uses.push((id, link.place))));
        for (id, symbol) in model.symbol_ids().zip(&model.symbols) {
            uses.extend(
                symbol
                    .selected_by
                    .iter()
                    .chain(&symbol.implied_by)
                    .map(|reverse| (id, reverse.place)),
            );
            uses.extend(symbol.ranges.iter().flat_map(|range| {
                range
                    .bounds
                    .into_iter()
                    .filter_map(Atom::symbol)
                    .map(|bound| (bound, range.place))
            }));
            symbol.defaults.iter().for_each(|default| {
                model.each_symbol(default.value, &mut |used| uses.push((used, default.place)))
            });
        }
        let is_number = |name: &str| {
            is_well_formed(Kind::Int, name)
                || (is_well_formed(Kind::Hex, name)
                    && name.starts_with(|c: char| c.is_ascii_digit()))
        };
        uses.retain(|(id, _)| {
            model.symbol(*id).nodes.is_empty()
                && model.symbol(*id).kind.is_none()
                && !is_number(&model.symbol(*id).name)
        });
        uses.sort_by_key(|(id, _)| &model.symbol(*id).name);
        uses.dedup_by_key(|(id, _)| *id);
        uses.into_iter()
            .map(|(id, first_use)| Undefined {
                name: self.name(id).into(),
                first_use,
            })
            .collect()
    }
}
