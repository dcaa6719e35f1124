//! Where the value of a `transitional` symbol goes: to the options whose defaults mention it.

use super::Config;
use super::model::{DefaultValue, Role};
use crate::model::{Goal, OptionId, Retired, Tri, Value};

impl Config {
    pub(super) fn transitional(&self, name: &str) -> Option<Retired> {
        let model = self.model();
        let old = model.lookup(name)?;
        if !model.symbol(old).transitional {
            return None;
        }
        let mut retired = Retired {
            option: old,
            successors: Vec::new(),
            goals: Vec::new(),
        };
        for heir in model.symbol_ids() {
            let defaults = model.symbol(heir).defaults.iter();
            let mut has_part = false;
            for default in defaults.filter(|it| self.mentions(it, old)) {
                has_part = true;
                let successor = self.chosen_member(heir, default).unwrap_or(heir);
                if !retired.successors.contains(&successor) {
                    retired.successors.push(successor);
                }
            }
            if has_part {
                retired.goals.extend(self.inherited_goal(heir, old));
            }
        }
        Some(retired)
    }

    fn mentions(&self, default: &DefaultValue, old: OptionId) -> bool {
        let model = self.model();
        let links = model.chain_until(default.condition, default.inherited);
        let mut parts = links.map(|it| model.link(it).expr).chain([default.value]);
        parts.any(|part| model.symbols_in(part).contains(&old))
    }

    /// The member that a choice's default names.
    fn chosen_member(&self, heir: OptionId, default: &DefaultValue) -> Option<OptionId> {
        let Role::Choice(_) = self.model().symbol(heir).role else {
            return None;
        };
        self.model().as_atom(default.value)?.symbol()
    }

    /// The heir's default, as if its dependencies held. `None` if that owes nothing to `old`.
    fn inherited_goal(&self, heir: OptionId, old: OptionId) -> Option<Goal> {
        let model = self.model();
        let symbol = model.symbol(heir);
        let own_level = |default: &DefaultValue| {
            let links = model.chain_until(default.condition, default.inherited);
            let levels = links.map(|it| self.evaluate(model.link(it).expr));
            levels.min().unwrap_or(Tri::Y)
        };
        let active = symbol.defaults.iter().find(|it| own_level(it).is_on());
        let Some(default) = active.filter(|it| self.mentions(it, old)) else {
            // With `default y if OLD`, it is by giving no default that OLD turns its heir off.
            let is_switch = !symbol.is_text() && !matches!(symbol.role, Role::Choice(_));
            let is_off = self.state(old).value == Value::N
                && active.is_none_or(|it| !self.evaluate(it.value).is_on());
            return (is_switch && is_off).then(|| Goal::new(heir, Value::N));
        };
        if let Some(member) = self.chosen_member(heir, default) {
            return Some(Goal::new(member, Value::Y));
        }
        if symbol.is_text() {
            let text = self.atom_as_text(model.as_atom(default.value)?);
            return Some(Goal::new(heir, text));
        }
        let level = match self.evaluate(default.value).min(own_level(default)) {
            Tri::M if !symbol.is_tristate() => Tri::Y,
            level => level,
        };
        Some(Goal::new(heir, Value::Tri(level)))
    }
}
