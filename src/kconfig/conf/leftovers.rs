//! The lines that conf leaves for hidden members of a choice when it computes a second time.
//!
//! conf evaluates on demand, and a choice is decided as soon as any one member is needed, from
//! the visibility that some of the others had before. Such a member is still written, as "not set".

use crate::kconfig::Config;
use crate::kconfig::model::{Condition, Role};
use crate::model::{NodeId, OptionId, Value};

impl Config {
    /// Recomputes, and keeps the lines that conf would keep.
    pub(super) fn recompute_with_leftovers(&mut self) {
        let model = self.model.clone();
        let was_visible: Vec<bool> = self
            .states
            .iter()
            .map(|state| state.visibility.is_on())
            .collect();
        self.recompute();
        for ((id, choice), first_needed) in model
            .choice_ids()
            .zip(&model.choices)
            .zip(self.first_needed_members())
        {
            let order = |member: OptionId| self.user_values[member.index()].order;
            let winner = self.selections[id.0 as usize]
                .filter(|pick| self.user_value(*pick) == Some(&Value::Y));
            let own = self.state(choice.symbol);
            let is_left_over = |member: &OptionId| match model.dialect.modal_choices {
                true => {
                    first_needed == Some(*member) && own.visibility.is_on() && own.value != Value::Y
                }
                false => {
                    first_needed != Some(*member)
                        && winner.is_some_and(|winner| order(*member) < order(winner))
                }
            };
            let left_over: Vec<OptionId> = choice
                .members
                .iter()
                .copied()
                .filter(is_left_over)
                .collect();
            left_over.into_iter().for_each(|member| {
                self.states[member.index()].is_written |= was_visible[member.index()]
            });
        }
    }

    /// For each choice, the member through which writing the file first comes to it.
    fn first_needed_members(&self) -> Vec<Option<OptionId>> {
        let model = &*self.model;
        let mut firsts = vec![None; model.choices.len()];
        let mut is_reached = vec![false; model.symbols.len()];
        let mut waiting: Vec<OptionId> = model.modules.into_iter().collect();
        let mut nodes = model.tree.ids();
        loop {
            let Some(id) = waiting.pop() else {
                let Some(node) = nodes.next() else {
                    return firsts;
                };
                waiting.extend(self.needed_to_write(node).into_iter().rev());
                continue;
            };
            if std::mem::replace(&mut is_reached[id.index()], true) {
                continue;
            }
            if let Role::Member(choice) = model.symbol(id).role
                && !is_reached[model.choice(choice).symbol.index()]
            {
                firsts[choice.0 as usize].get_or_insert(id);
            }
            waiting.extend(self.needed_to_compute(id).into_iter().rev());
        }
    }

    fn needed_to_write(&self, node: NodeId) -> Vec<OptionId> {
        let entry = self.model.entry(node);
        match self.model.tree[node].option {
            Some(id) => self
                .model
                .is_writable(id)
                .then_some(id)
                .into_iter()
                .collect(),
            None => [
                self.mentioned(entry.visible_if),
                self.mentioned(entry.prompt),
            ]
            .concat(),
        }
    }

    fn needed_to_compute(&self, id: OptionId) -> Vec<OptionId> {
        let (model, symbol) = (&*self.model, self.model.symbol(id));
        let prompts = |id: OptionId| {
            model
                .symbol(id)
                .prompts
                .iter()
                .flat_map(|prompt| self.mentioned(*prompt))
        };
        let mut needed: Vec<OptionId> = prompts(id).collect();
        if let Role::Member(choice) = symbol.role {
            needed.extend(
                model
                    .choice(choice)
                    .members
                    .iter()
                    .flat_map(|member| prompts(*member)),
            );
            return needed;
        }
        needed.extend(
            model
                .dependencies(id)
                .flat_map(|depends| self.mentioned(depends)),
        );
        for reverse in symbol.selected_by.iter().chain(&symbol.implied_by) {
            needed.extend(
                [reverse.source]
                    .into_iter()
                    .chain(self.mentioned(reverse.condition)),
            );
        }
        let takes_input = self.state(id).visibility.is_on() && self.user_value(id).is_some();
        for default in symbol
            .defaults
            .iter()
            .filter(|_| !takes_input && symbol.role == Role::Plain)
        {
            needed.extend(self.mentioned(default.condition));
            if self.level(default.condition).is_on() {
                needed.extend(model.symbols_in(default.value));
                break;
            }
        }
        needed
    }

    /// From left to right.
    fn mentioned(&self, condition: Condition) -> Vec<OptionId> {
        let links: Vec<_> = self.model.chain(condition).collect();
        links
            .into_iter()
            .rev()
            .flat_map(|link| self.model.symbols_in(self.model.link(link).expr))
            .collect()
    }
}
