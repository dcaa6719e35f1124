//! Defaults that a symbol gets from outside its own definitions: Zephyr's `configdefault`, and
//! ESP-IDF's `set` and `set default`.
//!
//! Once every definition is known, they are rewritten as plain defaults and prompt conditions. So
//! evaluation, the solver and explanations need not know of them.

use crate::kconfig::model::expr::{Atom, Expr, ExprId};
use crate::kconfig::model::{Condition, DefaultValue, Model, ReverseDep};
use crate::model::OptionId;
use crate::source::Place;

#[derive(Default)]
pub struct OutsideDefaults {
    /// Each symbol with the index of a default that a `configdefault` gave it.
    defaults: Vec<(OptionId, usize)>,
    sets: Vec<(SetProperty, ReverseDep)>,
}

/// What a `set` line gives to whom.
pub struct SetProperty {
    pub target: OptionId,
    pub value: Atom,
    pub is_default: bool,
}

impl OutsideDefaults {
    /// Notes that the symbol's next default is from a `configdefault`.
    pub fn add_default(&mut self, model: &Model, id: OptionId) {
        self.defaults.push((id, model.symbol(id).defaults.len()));
    }

    pub fn add_set(&mut self, set: SetProperty, by: ReverseDep) {
        self.sets.push((set, by));
    }

    pub fn settle(mut self, model: &mut Model) {
        for (id, index) in self.defaults {
            let DefaultValue {
                condition, place, ..
            } = model.symbol(id).defaults[index];
            let condition = model.within_dependencies(id, condition, place);
            model.symbol_mut(id).defaults[index].condition = condition;
        }
        // Every `set` comes before every `set default`, and both before the symbol's own defaults.
        self.sets.sort_by_key(|(set, _)| set.is_default);
        for (set, by) in self.sets {
            if model.symbol(set.target).is_text() {
                model.apply_set(&set, by);
            }
        }
    }
}

impl Model {
    fn apply_set(&mut self, set: &SetProperty, by: ReverseDep) {
        let (target, place) = (set.target, by.place);
        let source = self.add_expr(Expr::Atom(Atom::Symbol(by.source)));
        let mut condition = self.conjoin(by.condition, (source, place));
        if set.is_default {
            condition = self.within_dependencies(target, condition, place);
        } else if let Some(is_set) = self.as_expression(condition) {
            self.hide_prompts(target, is_set, place);
            self.symbol_mut(target).forced_defaults += 1;
        }
        let default = DefaultValue {
            value: self.add_expr(Expr::Atom(set.value)),
            condition,
            inherited: by.condition,
            place,
        };
        let symbol = self.symbol_mut(target);
        symbol
            .defaults
            .insert(symbol.defaults_from_sets as usize, default);
        symbol.defaults_from_sets += 1;
    }

    fn hide_prompts(&mut self, id: OptionId, when: ExprId, place: Place) {
        let unless = (self.add_expr(Expr::Not(when)), place);
        for index in 0..self.symbol(id).prompts.len() {
            let old = self.symbol(id).prompts[index];
            let new = self.conjoin(old, unless);
            self.symbol_mut(id).prompts[index] = new;
            for node in self.symbol(id).nodes.clone() {
                let entry = &mut self.entries[node.index()];
                if entry.prompt == old {
                    entry.prompt = new;
                }
            }
        }
    }

    /// The condition, and that the dependencies of one of the symbol's definitions hold.
    fn within_dependencies(
        &mut self,
        id: OptionId,
        condition: Condition,
        place: Place,
    ) -> Condition {
        let definitions: Vec<Condition> = self.dependencies(id).collect();
        let each: Vec<ExprId> = definitions
            .into_iter()
            .filter_map(|it| self.as_expression(it))
            .collect();
        match each
            .into_iter()
            .reduce(|a, b| self.add_expr(Expr::Or(a, b)))
        {
            Some(any) => self.conjoin(condition, (any, place)),
            None => condition,
        }
    }

    /// `None` if the condition always holds.
    fn as_expression(&mut self, condition: Condition) -> Option<ExprId> {
        let operands: Vec<ExprId> = self.chain(condition).map(|it| self.link(it).expr).collect();
        let outermost_first = operands.into_iter().rev();
        outermost_first.reduce(|a, b| self.add_expr(Expr::And(a, b)))
    }
}
