//! The lines that `--yes2modconfig` and its kin leave for hidden members of a choice, in the conf
//! of Linux 6.1 and 6.12.
//!
//! conf evaluates on demand. It decides a choice as soon as any one member is needed, from the
//! visibility that some of the others had before. Such a member is still written, as "not set".
//! A depth-first search in conf's order finds which member that is.

use crate::kconfig::Config;
use crate::kconfig::model::{ChoiceId, Condition, Role};
use crate::model::{NodeId, OptionId, Value};

impl Config {
    /// Recomputes, and keeps the lines that conf would keep.
    pub(super) fn recompute_keeping_hidden_members(&mut self) {
        let model = self.model.clone();
        let states = self.states.iter();
        let was_visible: Vec<bool> = states.map(|state| state.visibility.is_on()).collect();
        self.recompute();
        for (id, first_needed) in model.choice_ids().zip(self.first_needed_members()) {
            for member in model.choice(id).members.iter().copied() {
                if self.keeps_its_line(id, member, first_needed == Some(member)) {
                    self.states[member.index()].is_written |= was_visible[member.index()];
                }
            }
        }
    }

    fn keeps_its_line(&self, choice: ChoiceId, member: OptionId, is_needed_first: bool) -> bool {
        if self.model.dialect.modal_choices {
            let own = self.state(self.model.choice(choice).symbol);
            return is_needed_first && own.visibility.is_on() && own.value != Value::Y;
        }
        let order = |member: OptionId| self.user_values[member.index()].order;
        let is_newer_choice = |selection| {
            self.user_value(selection) == Some(&Value::Y) && order(member) < order(selection)
        };
        !is_needed_first && self.selections[choice.index()].is_some_and(is_newer_choice)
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
                firsts[choice.index()].get_or_insert(id);
            }
            waiting.extend(self.needed_to_compute(id).into_iter().rev());
        }
    }

    fn needed_to_write(&self, node: NodeId) -> Vec<OptionId> {
        let entry = self.model.entry(node);
        match self.model.tree[node].option {
            Some(id) if self.model.is_writable(id) => vec![id],
            Some(_) => Vec::new(),
            None => [
                self.mentioned(entry.visible_if),
                self.mentioned(entry.prompt),
            ]
            .concat(),
        }
    }

    fn needed_to_compute(&self, id: OptionId) -> Vec<OptionId> {
        let (model, symbol) = (&*self.model, self.model.symbol(id));
        let mut needed = Vec::new();
        for prompt in &symbol.prompts {
            needed.extend(self.mentioned(*prompt));
        }
        if let Role::Member(choice) = symbol.role {
            let members = model.choice(choice).members.iter();
            for prompt in members.flat_map(|member| &model.symbol(*member).prompts) {
                needed.extend(self.mentioned(*prompt));
            }
            return needed;
        }
        for depends in model.dependencies(id) {
            needed.extend(self.mentioned(depends));
        }
        for reverse in symbol.selected_by.iter().chain(&symbol.implied_by) {
            needed.push(reverse.source);
            needed.extend(self.mentioned(reverse.condition));
        }
        let takes_user_value = self.state(id).visibility.is_on() && self.user_value(id).is_some();
        if takes_user_value || symbol.role != Role::Plain {
            return needed;
        }
        for default in &symbol.defaults {
            needed.extend(self.mentioned(default.condition));
            if self.level(default.condition).is_on() {
                needed.extend(model.symbols_in(default.value));
                break;
            }
        }
        needed
    }

    /// The symbols of a condition, from left to right.
    fn mentioned(&self, condition: Condition) -> Vec<OptionId> {
        let links: Vec<_> = self.model.chain(condition).collect();
        links
            .into_iter()
            .rev()
            .flat_map(|link| self.model.symbols_in(self.model.link(link).expr))
            .collect()
    }
}
