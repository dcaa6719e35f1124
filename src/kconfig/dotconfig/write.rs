//! The text of a .config: whole, minimal, or a fragment.

use super::value::spell;
use crate::kconfig::Config;
use crate::kconfig::model::{Model, Role};
use crate::model::{Goal, Kind, NodeId, NodeKind, OptionId, Tri, Value};

impl Model {
    /// A line of a .config, with its newline.
    pub fn line(&self, goal: &Goal) -> String {
        let mut line = String::new();
        self.push_line(&mut line, goal.option, &goal.value);
        line
    }

    fn push_line(&self, text: &mut String, id: OptionId, value: &Value) {
        let (symbol, prefix) = (self.symbol(id), &*self.dialect.prefix);
        match value {
            Value::Tri(Tri::N) => text.extend(["# ", prefix, &symbol.name, " is not set\n"]),
            Value::Tri(tri) => text.extend([prefix, &symbol.name, "=", tri.as_str(), "\n"]),
            _ => text.extend([prefix, &symbol.name, "=", &self.spell(id, value), "\n"]),
        }
    }

    fn has_end_comment(&self, menu: NodeId) -> bool {
        let holds_if = self.entry(menu).holds_if && !self.dialect.drop_empty_ifs;
        let has_entries = holds_if || self.tree.descendants(menu).next().is_some();
        !self.dialect.no_end_comments && (has_entries || !self.dialect.open_empty_menus)
    }

    pub fn spell(&self, id: OptionId, value: &Value) -> String {
        spell(
            &self.dialect,
            self.symbol(id).kind.unwrap_or(Kind::Bool),
            value,
        )
    }
}

impl Config {
    pub(in crate::kconfig) fn full_text(&self) -> String {
        let (model, tree) = (&*self.model, &self.model.tree);
        let mut text = model.header.clone();
        let mut open_menus: Vec<NodeId> = Vec::new();
        let mut needs_gap = false;
        for id in tree.ids().skip(1) {
            let node = &tree[id];
            match node.option {
                None if self.is_prompted(id) => {
                    text.extend([
                        "\n#\n# ",
                        node.prompt.as_deref().unwrap_or_default(),
                        "\n#\n",
                    ]);
                    needs_gap = false;
                    if node.kind == NodeKind::Menu && model.has_end_comment(id) {
                        open_menus.push(id);
                    }
                }
                Some(option)
                    if self.state(option).is_written
                        && (model.symbol(option).nodes[0] == id
                            || model.dialect.write_everything) =>
                {
                    if std::mem::take(&mut needs_gap) {
                        text.push('\n');
                    }
                    model.push_line(&mut text, option, &self.state(option).value);
                }
                _ => {}
            }
            while let Some(menu) = open_menus.pop_if(|menu| tree.after(*menu).0 == id.0 + 1) {
                text.extend([
                    "# end of ",
                    tree[menu].prompt.as_deref().unwrap_or_default(),
                    "\n",
                ]);
                needs_gap = true;
            }
        }
        text
    }

    pub(in crate::kconfig) fn minimal_text(&self) -> String {
        let needed = self.model.options.iter().copied().filter(|id| {
            self.state(*id).is_written && self.can_change(*id) && !self.is_at_default(*id)
        });
        self.fragment_text(needed)
    }

    pub(in crate::kconfig) fn fragment_text(
        &self,
        options: impl IntoIterator<Item = OptionId>,
    ) -> String {
        let mut text = String::new();
        for id in options.into_iter().filter(|id| self.model.is_writable(*id)) {
            self.model.push_line(&mut text, id, &self.state(id).value);
        }
        text
    }

    /// As savedefconfig judges it, which is not quite as evaluation does: an `imply` counts in
    /// full here, whatever the dependencies allow.
    fn is_at_default(&self, id: OptionId) -> bool {
        let (model, symbol, state) = (&*self.model, self.model.symbol(id), self.state(id));
        if symbol.is_text() {
            let default = self
                .default_text(id)
                .filter(|text| !text.as_str().is_empty())
                .unwrap_or_else(|| model.empty_value(id));
            let moved = self
                .nearest_bound(id, &default)
                .filter(|_| !model.dialect.unclamped_minimal);
            return state.value == moved.unwrap_or(default);
        }
        let (is_member, is_default_member) = match symbol.role {
            Role::Member(choice) => (
                true,
                !model.choice(choice).optional && self.default_member(choice) == Some(id),
            ),
            _ => (false, false),
        };
        let may_be_module = if is_member {
            symbol.is_tristate()
        } else {
            self.can_be_module(id)
        };
        let default = match self.default_level(id).max(state.rev_dep) {
            Tri::M if !may_be_module => Tri::Y,
            level => level,
        };
        state.value.tri() == default.max(state.weak_rev_dep)
            || (is_default_member && !symbol.is_tristate() && state.value == Value::Y)
    }
}
