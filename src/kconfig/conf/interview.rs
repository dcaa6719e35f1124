//! The walk through the menus of `--oldconfig` and `--oldaskconfig`, in the order that scripts
//! expect. An answer can make an earlier entry new, so the walk repeats until it finds none.

use super::console::{Asking, Console};
use super::questions::Asker;
use crate::kconfig::Config;
use crate::kconfig::model::{ChoiceId, Role};
use crate::model::{NodeId, NodeKind, OptionId, Tri};
use crate::source::Result;

/// Each round answers something for good, so only a fault in a model could use these up.
const MAX_ROUNDS: usize = 1000;

struct Interview<'a> {
    asker: Asker<'a>,
    /// In this round.
    found_new: bool,
}

impl Config {
    pub fn interview(&mut self, asking: Asking, console: &mut dyn Console) -> Result<()> {
        if matches!(asking, Asking::Nobody(_)) {
            self.recompute();
        }
        let mut interview = Interview {
            asker: Asker {
                config: self,
                console,
                asking,
                indent: 0,
            },
            found_new: false,
        };
        // A later answer can release what an earlier one could not change, so levels go in twice.
        let passes = match asking {
            Asking::New => 0,
            Asking::Everything | Asking::Nobody(None) => 1,
            Asking::Nobody(Some(_)) => 2,
        };
        for _ in 0..passes {
            interview.ask_menu(NodeId::ROOT)?;
        }
        if asking == Asking::Everything {
            interview.asker.asking = Asking::New;
        }
        for _ in 0..MAX_ROUNDS {
            interview.found_new = false;
            interview.ask_menus_with_new_entries(NodeId::ROOT)?;
            if !interview.found_new {
                break;
            }
        }
        Ok(())
    }
}

fn is_menu(kind: NodeKind) -> bool {
    matches!(kind, NodeKind::Menu | NodeKind::MenuOption)
}

impl Interview<'_> {
    fn ask_menus_with_new_entries(&mut self, within: NodeId) -> Result<()> {
        let model = self.asker.config.model.clone();
        let mut from = within;
        while let Some((node, _)) = self.asker.config.next_new(from, within) {
            if !self.found_new {
                self.found_new = true;
                self.asker.console.say("*\n* Restart config...\n*\n");
            }
            let mut outward = [node].into_iter().chain(model.tree.ancestors(node));
            let menu = outward.find(|node| is_menu(model.tree[*node].kind));
            self.ask_menu(menu.unwrap_or(NodeId::ROOT))?;
            from = NodeId(node.0 + 1);
        }
        Ok(())
    }

    fn ask_menu(&mut self, menu: NodeId) -> Result<()> {
        self.ask_range(menu, self.asker.config.model.tree.after(menu), menu)
    }

    /// Asks about the entries from `node` up to `end`, each indented by the symbols above it.
    fn ask_range(&mut self, mut node: NodeId, end: NodeId, menu: NodeId) -> Result<()> {
        let model = self.asker.config.model.clone();
        let outer_indent = self.asker.indent;
        let mut symbols_above: Vec<NodeId> = Vec::new();
        while node < end {
            symbols_above.retain(|above| node < model.tree.after(*above));
            self.asker.indent = outer_indent + 2 * symbols_above.len();
            if self.asker.config.visit(node) && self.ask_entry(node, menu)? {
                if model.tree[node].option.is_some() {
                    symbols_above.push(node);
                }
                node.0 += 1;
            } else {
                node = model.tree.after(node);
            }
        }
        self.asker.indent = outer_indent;
        Ok(())
    }

    /// Returns whether the entries below it are still to be asked.
    fn ask_entry(&mut self, node: NodeId, menu: NodeId) -> Result<bool> {
        let model = self.asker.config.model.clone();
        let kind = model.tree[node].kind;
        if is_menu(kind) && self.asker.asking == Asking::New && node != menu {
            self.ask_menus_with_new_entries(node)?;
            return Ok(false);
        }
        if !matches!(kind, NodeKind::Option | NodeKind::Choice) {
            self.asker.say_heading(node);
        }
        if let Some(id) = model.tree[node].option {
            match model.symbol(id).role {
                Role::Choice(choice) => return self.ask_choice(node, id, choice, menu),
                _ if model.symbol(id).is_text() => self.asker.ask_text(node, id)?,
                _ => self.asker.ask_switch(node, id),
            }
        }
        Ok(true)
    }

    /// Returns whether the members are still to be asked, one by one.
    fn ask_choice(
        &mut self,
        node: NodeId,
        id: OptionId,
        choice: ChoiceId,
        menu: NodeId,
    ) -> Result<bool> {
        let model = self.asker.config.model.clone();
        let mut was_new = None;
        if model.dialect.modal_choices {
            was_new = Some(self.asker.config.user_value(id).is_none());
            let mode = self.asker.ask_mode(node, id, choice);
            if mode != Tri::Y {
                return Ok(mode == Tri::M);
            }
        }
        if let Some(member) = self.asker.ask_member(node, choice, was_new) {
            self.asker.indent += 2;
            self.ask_range(NodeId(member.0 + 1), model.tree.after(member), menu)?;
            self.asker.indent -= 2;
        }
        Ok(false)
    }
}
