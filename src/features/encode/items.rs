//! Gives each feature and attribute its literals.
//!
//! A number that is defined by an expression gets no variables: it is that expression's result.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::encoder::{Encoded, Encoder};
use crate::features::model::{Expr, Model, Sort};
use crate::model::{Graph, OptionId};
use crate::solver::{Lit, Sum};
use crate::source::Result;

/// Marks a string that stands for any that the model does not name.
const MADE_UP: char = '\0';

impl Encoder<'_> {
    /// For each constraint that became an attribute's value, returns what is left of it to require.
    pub fn declare_items(&mut self) -> Result<FxHashMap<usize, Lit>> {
        let model = self.model;
        let mut definitions = FxHashMap::default();
        // Negative, so that the solver, which tries true first, leaves features out.
        let switch = |id| {
            if model.item(id).sort == Sort::Bool {
                !self.formula.fresh()
            } else {
                Lit::FALSE
            }
        };
        self.items = model.ids().map(switch).map(Encoded::Switch).collect();
        self.make_up_strings();
        for (attribute, is_calculated) in attribute_order(model) {
            let item = model.item(attribute);
            self.items[attribute.index()] =
                match (&item.sort, model.definition(attribute).zip(item.definition)) {
                    (Sort::Enum(values), _) => Encoded::Symbols(self.one_of(values.clone())),
                    (Sort::Text, _) => {
                        let made_up = self.made_up.iter().map(|(name, ..)| name);
                        let cases =
                            self.one_of(self.grid.strings.iter().chain(made_up).cloned().collect());
                        let is_made_up = self.formula.or(cases[self.grid.strings.len()..]
                            .iter()
                            .map(|(_, literal)| *literal));
                        self.free.push((attribute, is_made_up));
                        Encoded::Symbols(cases)
                    }
                    (sort, Some((value, constraint))) if is_calculated => {
                        let value = self.number(value);
                        let (value, condition) = self.attribute_value(value, *sort == Sort::Int);
                        definitions.insert(constraint, condition);
                        Encoded::Number(value)
                    }
                    (sort, _) => {
                        let number = self.free_number(*sort == Sort::Real);
                        self.free.push((attribute, number.is_off_grid));
                        Encoded::Number(number)
                    }
                };
            self.check_size(Some(item.location))?;
        }
        self.pin_unused_lengths();
        Ok(definitions)
    }

    fn one_of(&mut self, names: Vec<Arc<str>>) -> Vec<(Arc<str>, Lit)> {
        let (literals, none) = self.formula.at_most_one(names.len());
        self.formula.clause(&[!none]);
        names.into_iter().zip(literals).collect()
    }

    /// Makes up as many strings as there are string attributes, so that all of those can differ
    /// from each other and from every string of the model.
    fn make_up_strings(&mut self) {
        let count = self
            .model
            .items
            .iter()
            .filter(|item| item.sort == Sort::Text)
            .count();
        let is_unused = |letter: &char| {
            letter.is_alphabetic()
                && !self
                    .grid
                    .strings
                    .iter()
                    .any(|text| text.starts_with(*letter))
        };
        for letter in ('a'..).filter(is_unused).take(count).collect::<Vec<_>>() {
            let length = self.free_length();
            self.made_up
                .push((format!("{MADE_UP}{letter}").into(), length, letter));
        }
    }

    /// Fixes the length of a made-up string while no attribute has it. It would multiply the count.
    fn pin_unused_lengths(&mut self) {
        for (name, length, _) in self.made_up.clone() {
            let cases = self.items.iter().flat_map(|item| {
                if let Encoded::Symbols(cases) = item {
                    &cases[..]
                } else {
                    &[]
                }
            });
            let mut clause: Vec<Lit> = cases
                .filter(|(case, _)| *case == name)
                .map(|(_, literal)| *literal)
                .collect();
            clause.push((length.numerator - Sum::constant(1)).is_zero(&mut self.formula));
            self.formula.clause(&clause);
        }
    }
}

/// The attributes that are no switches, each after those that it is calculated from. One that is
/// defined through itself is not calculated: its definition stays a constraint.
fn attribute_order(model: &Model) -> Vec<(OptionId, bool)> {
    let is_number = |id: &OptionId| model.item(*id).sort.is_number();
    let inputs = |id: OptionId| {
        model
            .definition(id)
            .into_iter()
            .flat_map(Expr::items)
            .map(move |input| (id.0, input.0))
    };
    let mut edges: Vec<(u32, u32)> = model.ids().filter(is_number).flat_map(inputs).collect();
    let mut is_calculated = vec![true; model.items.len()];
    let mut graph = petgraph::Graph::<(), ()>::new();
    graph.extend_with_edges(&edges);
    for component in petgraph::algo::kosaraju_scc(&graph) {
        let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
        for node in component {
            is_calculated[node.index()] = !is_cycle;
        }
    }
    edges.retain(|(attribute, _)| is_calculated[*attribute as usize]);
    let order = Graph::new(model.items.len(), edges, None)
        .map(|graph| graph.order().to_vec())
        .unwrap_or_default();
    let attributes = order
        .into_iter()
        .map(OptionId)
        .filter(|id| model.item(*id).sort != Sort::Bool);
    attributes
        .map(|id| (id, is_calculated[id.index()]))
        .collect()
}
