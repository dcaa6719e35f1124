//! Which entries of the menus are on offer.

use super::config::Config;
use crate::kconfig::model::Role;
use crate::model::{NodeId, NodeKind};

impl Config {
    /// Whether the entry's own prompt is on offer.
    pub fn is_prompted(&self, node: NodeId) -> bool {
        let (tree, entry) = (&self.model.tree, self.model.entry(node));
        let [prompt, cap] = match tree[node].option {
            Some(id) => [
                self.prompt_level(id, entry.prompt),
                self.state(id).visibility,
            ],
            None => [self.level(entry.prompt), self.level(entry.visible_if)],
        };
        tree[node].prompt.is_some() && prompt.min(cap).is_on() && !self.is_in_empty_choice(node)
    }

    /// In the conf of Linux 6.1, a choice without a visible member hides its comments too.
    fn is_in_empty_choice(&self, node: NodeId) -> bool {
        let (tree, dialect) = (&self.model.tree, &self.model.dialect);
        let hides_comments = dialect.modal_choices && !dialect.empty_choices_stay;
        if !hides_comments || tree[node].kind != NodeKind::Comment {
            return false;
        }
        let around = tree[node].parent.and_then(|parent| tree[parent].option);
        match around.map(|id| self.model.symbol(id).role) {
            Some(Role::Choice(choice)) => !self.final_mode(choice).is_on(),
            _ => false,
        }
    }

    /// A hidden symbol that is on is still shown, to hold the visible entries below it.
    pub fn is_shown(&self, node: NodeId) -> bool {
        let tree = &self.model.tree;
        let mut current = node;
        while current < tree.after(node) {
            if self.is_prompted(current) {
                return true;
            }
            current = match tree[current].option {
                Some(id) if self.state(id).value.tri().is_on() => NodeId(current.0 + 1),
                _ => tree.after(current),
            };
        }
        false
    }
}
