//! The places where a goal rests on one of several options: a symbol that something must select,
//! or a dependency with `||`.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Config;
use super::model::expr::{Expr, ExprId};
use crate::model::{Evaluation, OptionId, Origin, Schema};
use crate::solver::Need;

/// Only a generated model has more, and each costs the solver some questions.
const MAX_NEEDS: usize = 64;

struct Walk<'a> {
    config: &'a Config,
    turned_on: &'a FxHashSet<OptionId>,
    visited: FxHashSet<OptionId>,
    unvisited: Vec<OptionId>,
    /// The goals, and the options that something visited so far depends on by name.
    required: FxHashSet<OptionId>,
    /// Needs that are found, each with the operand of `||` that meets it. What meets them is visited
    /// last, since it does not count as required while the need is judged.
    waiting: VecDeque<(Need, Option<ExprId>)>,
}

/// Those nearest to the goals come first.
pub(super) fn needs(
    config: &Config,
    goals: &[OptionId],
    turned_on: &FxHashSet<OptionId>,
) -> Vec<Need> {
    let mut walk = Walk {
        config,
        turned_on,
        visited: FxHashSet::default(),
        unvisited: goals.into(),
        required: goals.iter().copied().collect(),
        waiting: VecDeque::new(),
    };
    let mut found = Vec::new();
    for _ in 0..MAX_NEEDS {
        while let Some(option) = walk.unvisited.pop() {
            walk.option(option);
        }
        let Some((need, operand)) = walk.waiting.pop_front() else {
            break;
        };
        let is_free = !walk.comes_anyway(need.taken);
        match operand {
            Some(operand) => walk.expression(operand, need.option),
            None => walk.unvisited.push(need.taken),
        }
        if is_free {
            found.push(need);
        }
    }
    found
}

impl Walk<'_> {
    fn option(&mut self, option: OptionId) {
        if !self.turned_on.contains(&option) || !self.visited.insert(option) {
            return;
        }
        let config = self.config;
        let model = &*config.model;
        let symbol = model.symbol(option);
        let mut conditions = Vec::from_iter(model.dependencies(option));
        conditions.extend(&symbol.prompts);
        match config.origin(option) {
            Origin::Forced(taken) => {
                let mut candidates = selectors(config, option);
                candidates.extend(config.has_prompt(option).then_some(option));
                let need = Need {
                    option,
                    taken,
                    candidates,
                };
                self.waiting.push_back((need, None));
            }
            Origin::Default(_) if !config.is_changeable(option) => {
                if let Some(default) = config.active_default(option) {
                    self.expression(default.value, option);
                    conditions.push(default.condition);
                }
            }
            _ => {}
        }
        conditions.retain(|condition| config.level(*condition).is_on());
        for link in conditions.into_iter().flat_map(|it| model.chain(it)) {
            self.expression(model.link(link).expr, option);
        }
    }

    /// The expression holds, and `owner` rests on it.
    fn expression(&mut self, id: ExprId, owner: OptionId) {
        let model = &*self.config.model;
        match model.expr(id) {
            Expr::Not(_) => {}
            Expr::And(left, right) => {
                self.expression(left, owner);
                self.expression(right, owner);
            }
            Expr::Or(..) => self.alternatives(id, owner),
            _ => {
                for option in model.symbols_in(id) {
                    self.required.insert(option);
                    self.unvisited.push(option);
                }
            }
        }
    }

    fn alternatives(&mut self, id: ExprId, owner: OptionId) {
        let config = self.config;
        let mut taken = None;
        let mut candidates = Vec::new();
        for operand in operands(config, id) {
            let symbols = positive_symbols(config, operand);
            if !config.evaluate(operand).is_on() {
                let mut off = symbols
                    .into_iter()
                    .filter(|it| !config.value(*it).tri().is_on());
                candidates.extend(off.next());
                continue;
            }
            // An operand that held all along leaves nothing to choose.
            let Some(new) = symbols.into_iter().find(|it| self.turned_on.contains(it)) else {
                return;
            };
            taken.get_or_insert((new, operand));
        }
        if let Some((taken, operand)) = taken {
            let need = Need {
                option: owner,
                taken,
                candidates,
            };
            self.waiting.push_back((need, Some(operand)));
        }
    }

    /// Whether the option is required by name, or selected by one that is.
    fn comes_anyway(&self, mut option: OptionId) -> bool {
        // Some dialects let selects form a cycle.
        for _ in 0..=self.turned_on.len() {
            match self.config.origin(option) {
                _ if self.required.contains(&option) => return true,
                Origin::Forced(selector) => option = selector,
                _ => break,
            }
        }
        false
    }
}

/// The options with prompts that select this one, directly or through others that have none.
fn selectors(config: &Config, option: OptionId) -> Vec<OptionId> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut waiting = VecDeque::from([option]);
    while let Some(target) = waiting.pop_front() {
        for select in &config.model.symbol(target).selected_by {
            if !seen.insert(select.source) {
                continue;
            }
            if config.has_prompt(select.source) {
                found.push(select.source);
            } else {
                waiting.push_back(select.source);
            }
        }
    }
    found
}

/// The operands of a chain of `||`.
fn operands(config: &Config, id: ExprId) -> Vec<ExprId> {
    match config.model.expr(id) {
        Expr::Or(left, right) => [operands(config, left), operands(config, right)].concat(),
        _ => vec![id],
    }
}

/// The switches that the expression names outside any negation.
fn positive_symbols(config: &Config, id: ExprId) -> Vec<OptionId> {
    let model = &*config.model;
    match model.expr(id) {
        Expr::Not(_) => Vec::new(),
        Expr::And(left, right) | Expr::Or(left, right) => [
            positive_symbols(config, left),
            positive_symbols(config, right),
        ]
        .concat(),
        _ => {
            let mut symbols = model.symbols_in(id);
            symbols.retain(|it| model.symbol(*it).is_switch());
            symbols
        }
    }
}
