//! The state of one symbol, from its user value and from states that were computed before it.
//!
//! A visible symbol takes the user's value, any other its first default that applies. `select`
//! then raises a switch, and a range moves a number.

use super::config::Config;
use super::state::SymbolState;
use crate::kconfig::model::{Condition, DefaultValue, ReverseDep, Role};
use crate::model::{OptionId, Tri, Value};

impl Config {
    pub(super) fn compute_symbol(&self, id: OptionId) -> SymbolState {
        let (symbol, dialect) = (self.model.symbol(id), &self.model.dialect);
        let visibility = self.visibility(id);
        let mut state = SymbolState {
            visibility,
            is_written: visibility.is_on() || dialect.write_everything,
            ..SymbolState::hidden(Value::N)
        };
        match symbol.role {
            Role::Plain if !symbol.transitional => {
                state.direct_dep = self.direct_dep(id);
                state.rev_dep = self.strongest(id, &symbol.selected_by);
                if state.direct_dep.is_on() || !dialect.strong_imply {
                    state.weak_rev_dep = self.strongest(id, &symbol.implied_by);
                }
            }
            // A choice that is not optional is at least m whenever it is shown.
            Role::Choice(choice) if !self.model.choice(choice).optional => {
                state.rev_dep = self.rounded(id, visibility.min(Tri::M));
            }
            _ => {}
        }
        state.value = match symbol.role {
            _ if symbol.is_text() => self.compute_text(id, &mut state),
            Role::Member(choice) if visibility == Tri::Y => {
                Value::Tri((self.selections[choice.index()] == Some(id)).into())
            }
            _ if dialect.early_defaults => Value::Tri(self.compute_early_switch(id, &state)),
            _ => Value::Tri(self.compute_switch(id, &mut state)),
        };
        state.is_written &= self.model.is_writable(id);
        state
    }

    fn compute_switch(&self, id: OptionId, state: &mut SymbolState) -> Tri {
        let dialect = &self.model.dialect;
        let own = match self.user_value(id) {
            Some(value) if state.visibility.is_on() => value.tri().min(state.visibility),
            _ => {
                let default = self.default_level(id).max(state.weak_rev_dep);
                state.is_written |= default.is_on() || state.rev_dep.is_on();
                state.is_written |= dialect.write_off_defaults && self.active_default(id).is_some();
                if state.weak_rev_dep.is_on() && !dialect.strong_imply {
                    default.min(state.direct_dep)
                } else {
                    default
                }
            }
        };
        match own.max(state.rev_dep) {
            _ if dialect.weak_selects && state.rev_dep.is_on() && !state.direct_dep.is_on() => {
                Tri::N
            }
            Tri::M if dialect.strong_imply && state.weak_rev_dep == Tri::Y => Tri::Y,
            level => self.rounded(id, level),
        }
    }

    /// As in the conf of Linux 2.6.17, which BusyBox has.
    fn compute_early_switch(&self, id: OptionId, state: &SymbolState) -> Tri {
        let default = self.active_default(id);
        let mut own = default.map_or(Tri::N, |default| self.evaluate(default.value));
        if state.visibility.is_on() || state.rev_dep.is_on() {
            own = self.user_value(id).map_or(own, Value::tri);
            own = own.min(state.visibility);
        }
        self.rounded(id, own.max(state.rev_dep))
    }

    fn compute_text(&self, id: OptionId, state: &mut SymbolState) -> Value {
        let is_reset = |value| self.resets_out_of_range && self.nearest_bound(id, value).is_some();
        let chosen = match self.user_value(id) {
            Some(value) if state.visibility.is_on() && !is_reset(value) => Some(value.clone()),
            _ => self.default_text(id),
        };
        state.is_written |= chosen.is_some();
        let value = chosen.unwrap_or_else(|| self.model.empty_value(id));
        self.nearest_bound(id, &value).unwrap_or(value)
    }

    pub(super) fn visibility(&self, id: OptionId) -> Tri {
        let symbol = self.model.symbol(id);
        if symbol.transitional {
            return Tri::Y;
        }
        let levels = symbol.prompts.iter().map(|it| self.prompt_level(id, *it));
        self.rounded(id, levels.max().unwrap_or_default())
    }

    pub(super) fn prompt_level(&self, id: OptionId, prompt: Condition) -> Tri {
        let (symbol, level) = (self.model.symbol(id), self.level(prompt));
        let Role::Member(choice) = symbol.role else {
            return level;
        };
        // A choice at y has exactly one member at y, so one that could only be m is not offered.
        let is_too_weak = symbol.is_tristate() && level == Tri::M && self.mode(choice) == Tri::Y;
        if is_too_weak || self.is_shut_out(id, choice) {
            Tri::N
        } else {
            level
        }
    }

    fn direct_dep(&self, id: OptionId) -> Tri {
        let levels = self.model.dependencies(id).map(|it| self.level(it));
        self.rounded(id, levels.max().unwrap_or(Tri::Y))
    }

    fn strongest(&self, id: OptionId, reverses: &[ReverseDep]) -> Tri {
        let levels = reverses.iter().map(|it| self.rev_dep_level(it));
        self.rounded(id, levels.max().unwrap_or_default())
    }

    /// How much one `select` or `imply` asks of its target.
    pub fn rev_dep_level(&self, reverse: &ReverseDep) -> Tri {
        let source = self.state(reverse.source).value.tri();
        source.min(self.level(reverse.condition))
    }

    pub fn active_default(&self, id: OptionId) -> Option<&DefaultValue> {
        let symbol = self.model.symbol(id);
        let mut defaults = symbol.defaults.iter();
        match symbol.role {
            Role::Choice(_) => None,
            Role::Member(choice) if self.is_shut_out(id, choice) => None,
            _ => defaults.find(|default| self.level(default.condition).is_on()),
        }
    }

    pub fn default_level(&self, id: OptionId) -> Tri {
        let Some(default) = self.active_default(id) else {
            return Tri::N;
        };
        let cap = self.level(default.condition);
        self.evaluate(default.value).min(cap)
    }

    pub fn default_text(&self, id: OptionId) -> Option<Value> {
        Some(self.atom_as_text(self.model.as_atom(self.active_default(id)?.value)?))
    }

    /// The modules symbol, unless it is itself computed from `id`.
    pub fn modules_for(&self, id: OptionId) -> Option<OptionId> {
        let comes_first = |modules: &OptionId| self.graph.rank(modules.0) < self.graph.rank(id.0);
        self.model.modules.filter(comes_first)
    }

    pub fn can_be_module(&self, id: OptionId) -> bool {
        let is_on = |modules| self.state(modules).value.tri().is_on();
        self.model.symbol(id).is_tristate() && self.modules_for(id).is_some_and(is_on)
    }

    /// Where m is not possible, it counts as y.
    fn rounded(&self, id: OptionId, level: Tri) -> Tri {
        if level == Tri::M && !self.can_be_module(id) {
            Tri::Y
        } else {
            level
        }
    }

    /// conf's `sym_is_changeable`: the prompt offers more than `select` already forces.
    pub fn can_change(&self, id: OptionId) -> bool {
        self.state(id).visibility > self.state(id).rev_dep && !self.model.symbol(id).transitional
    }

    /// Whether the user may ask for this level of a switch.
    pub fn is_assignable(&self, id: OptionId, level: Tri) -> bool {
        let state = self.state(id);
        let is_member = matches!(self.model.symbol(id).role, Role::Member(_));
        let is_implied_built_in = self.model.dialect.strong_imply && state.weak_rev_dep == Tri::Y;
        let fits = match level {
            _ if is_member && state.visibility == Tri::Y => level == Tri::Y,
            Tri::M if is_implied_built_in || !self.can_be_module(id) => false,
            _ => state.rev_dep <= level && level <= state.visibility,
        };
        fits && self.can_change(id)
    }

    /// Whether `select` holds the symbol higher than its `depends on` allows.
    pub fn has_unmet_dependency(&self, id: OptionId) -> bool {
        let state = self.state(id);
        state.direct_dep < state.rev_dep
            && self.model.symbol(id).is_switch()
            && !self.model.dialect.weak_selects
    }
}
