//! The text of a .config: whole, minimal, or a fragment.

use super::sdkconfig::DEFAULT_MARK;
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
                    self.push_marked_line(&mut text, option);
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
        text + &self.old_names_block()
    }

    fn push_default_mark(&self, text: &mut String, id: OptionId) {
        if self.model.dialect.marks_defaults && self.is_marked(id) {
            text.extend([DEFAULT_MARK, "\n"]);
        }
    }

    fn push_marked_line(&self, text: &mut String, id: OptionId) {
        self.push_default_mark(text, id);
        self.model.push_line(text, id, &self.state(id).value);
    }

    pub(in crate::kconfig) fn minimal_text(&self) -> String {
        let (model, dialect) = (&*self.model, &self.model.dialect);
        let mut text = model.minimal_header.clone();
        for (name, usual) in &dialect.minimal_unless {
            if let Some(id) = model.lookup(name)
                && self.state(id).value.as_str() != usual
            {
                self.push_marked_line(&mut text, id);
            }
        }
        for id in model.options.iter().copied() {
            let is_offered = self.can_change(id) || self.is_forced(id);
            if !self.state(id).is_written || !is_offered || self.is_at_default(id) {
                continue;
            }
            if dialect.minimal_assigns_n && self.state(id).value == Value::N {
                self.push_default_mark(&mut text, id);
                text.extend([&dialect.prefix, &*model.symbol(id).name, "=n\n"]);
            } else {
                self.push_marked_line(&mut text, id);
            }
        }
        text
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
            let mut own = symbol.defaults[symbol.defaults_from_sets as usize..].iter();
            let default = own
                .find(|default| self.level(default.condition).is_on())
                .and_then(|default| Some(self.atom_as_text(model.as_atom(default.value)?)))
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
