//! The symbols that are *new*: shown, open to change, and without a user value.

use crate::kconfig::Config;
use crate::kconfig::model::Role;
use crate::model::{Evaluation, NodeId, OptionId, Schema, Tri, Value};

impl Config {
    /// `--listnewconfig`, or with `help`, `--helpnewconfig`.
    pub fn list_new(&mut self, help: bool) -> String {
        let model = self.model.clone();
        let mut text = String::new();
        let mut from = NodeId::ROOT;
        while let Some((node, id)) = self.next_new(from, NodeId::ROOT) {
            let (prefix, name) = (&model.dialect.prefix, self.name(id));
            if help {
                text += &format!("-----\n\n{}\n-----\n", self.long_help(node));
            } else if model.dialect.bare_new_names {
                if model.symbol(id).role == Role::Plain {
                    text += &format!("{prefix}{name}\n");
                }
            } else if model.is_writable(id) {
                text += &format!("{prefix}{name}={}\n", self.spell(id, self.value(id)));
            }
            from = NodeId(node.0 + 1);
        }
        text
    }

    /// The first new entry from `node` on, inside `menu`.
    pub(super) fn next_new(
        &mut self,
        mut node: NodeId,
        menu: NodeId,
    ) -> Option<(NodeId, OptionId)> {
        while node < self.model.tree.after(menu) {
            if !self.visit(node) {
                node = self.model.tree.after(node);
                continue;
            }
            if let Some(id) = self.model.tree[node].option
                && self.awaits_answer(id)
            {
                return Some((node, id));
            }
            node.0 += 1;
        }
        None
    }

    fn awaits_answer(&self, id: OptionId) -> bool {
        let is_open = match self.model.symbol(id).role {
            Role::Choice(_) if !self.model.dialect.modal_choices => false,
            Role::Choice(choice) => self.can_change(id) || self.final_mode(choice) == Tri::Y,
            _ => self.can_change(id),
        };
        is_open && self.user_value(id).is_none()
    }

    /// Returns whether the entry is shown. The conf of Linux 6.1, as it looks, also gives n to a
    /// symbol that is shown only for the entries below it.
    pub(super) fn visit(&mut self, node: NodeId) -> bool {
        let (is_shown, dialect) = (self.is_shown(node), &self.model.dialect);
        let answers_holders = dialect.modal_choices && !dialect.early_defaults;
        if answers_holders
            && is_shown
            && !self.is_prompted(node)
            && let Some(id) = self.model.tree[node].option
            && self.user_value(id).is_none()
        {
            self.set_user_value(id, Some(Value::N));
        }
        is_shown
    }
}
