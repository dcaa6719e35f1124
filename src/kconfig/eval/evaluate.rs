//! The meaning of Kconfig: each value as a function of the inputs and of values computed earlier.

use super::config::{Config, SymbolState};
use crate::kconfig::model::expr::{Atom, Expr, ExprId};
use crate::kconfig::model::number;
use crate::kconfig::model::{ChoiceId, Condition, DefaultValue, Range, ReverseDep, Role};
use crate::model::{Kind, NodeId, NodeKind, OptionId, Tri, Value};

/// One end of the range in force.
pub struct Bound {
    pub number: i64,
    pub value: Value,
}

impl Config {
    pub(in crate::kconfig) fn evaluate(&self, id: ExprId) -> Tri {
        match self.model.expr(id) {
            Expr::Atom(atom) | Expr::Probed(atom, _) => self.atom_level(atom),
            Expr::Modular => self.model.modules.map_or(Tri::N, |modules| {
                self.state(modules).value.tri().min(Tri::M)
            }),
            Expr::Not(inner) => !self.evaluate(inner),
            Expr::And(left, right) => self.evaluate(left).min(self.evaluate(right)),
            Expr::Or(left, right) => self.evaluate(left).max(self.evaluate(right)),
            Expr::Compare(how, left, right) => {
                let [left, right] =
                    [left, right].map(|atom| (self.model.atom_kind(atom), self.atom_text(atom)));
                how.holds(number::compare(left, right)).into()
            }
        }
    }

    fn atom_level(&self, atom: Atom) -> Tri {
        match atom {
            Atom::Tri(tri) => tri,
            Atom::Symbol(id) => self.state(id).value.tri(),
            Atom::Constant(_) => Tri::N,
        }
    }

    fn atom_text(&self, atom: Atom) -> &str {
        match atom {
            Atom::Tri(tri) => tri.as_str(),
            Atom::Symbol(id) => self.state(id).value.as_str(),
            Atom::Constant(index) => self.model.constants[index as usize].as_str(),
        }
    }

    /// An operand as the default or the bound of a text symbol.
    pub(in crate::kconfig) fn atom_as_text(&self, atom: Atom) -> Value {
        match atom {
            Atom::Symbol(id) if self.model.symbol(id).is_text() => self.state(id).value.clone(),
            _ => self.model.fixed_text(atom),
        }
    }

    /// The modules symbol, unless it is itself computed from `id`.
    pub(in crate::kconfig) fn modules_for(&self, id: OptionId) -> Option<OptionId> {
        self.model
            .modules
            .filter(|modules| self.graph.rank(modules.0) < self.graph.rank(id.0))
    }

    pub(in crate::kconfig) fn can_be_module(&self, id: OptionId) -> bool {
        self.model.symbol(id).is_tristate()
            && self
                .modules_for(id)
                .is_some_and(|modules| self.state(modules).value.tri().is_on())
    }

    /// Where m is not possible, it counts as y.
    fn rounded(&self, id: OptionId, level: Tri) -> Tri {
        if level == Tri::M && !self.can_be_module(id) {
            Tri::Y
        } else {
            level
        }
    }

    /// A modal choice's own value, before it is known whether any member is visible.
    fn mode(&self, choice: ChoiceId) -> Tri {
        self.state(self.model.choice(choice).symbol).value.tri()
    }

    /// A choice with no member to pick is off.
    pub(in crate::kconfig) fn final_mode(&self, choice: ChoiceId) -> Tri {
        let mode = self.mode(choice);
        if mode == Tri::Y && self.selections[choice.0 as usize].is_none() {
            Tri::N
        } else {
            mode
        }
    }

    pub(in crate::kconfig) fn prompt_level(&self, id: OptionId, prompt: Condition) -> Tri {
        let (symbol, level) = (self.model.symbol(id), self.level(prompt));
        match symbol.role {
            Role::Member(choice) if self.is_shut_out(id, choice) => Tri::N,
            // A choice at y has exactly one member at y, so one that could only be m is not offered.
            Role::Member(choice)
                if symbol.is_tristate() && level == Tri::M && self.mode(choice) == Tri::Y =>
            {
                Tri::N
            }
            _ => level,
        }
    }

    fn is_shut_out(&self, member: OptionId, choice: ChoiceId) -> bool {
        self.model.needs_exclusive_mode(member, choice) && self.mode(choice) != Tri::Y
    }

    fn visibility(&self, id: OptionId) -> Tri {
        let symbol = self.model.symbol(id);
        let best = symbol
            .prompts
            .iter()
            .map(|prompt| self.prompt_level(id, *prompt))
            .max()
            .unwrap_or_default();
        if symbol.transitional {
            Tri::Y
        } else {
            self.rounded(id, best)
        }
    }

    /// How much one `select` or `imply` asks of its target.
    pub(in crate::kconfig) fn rev_dep_level(&self, reverse: &ReverseDep) -> Tri {
        self.state(reverse.source)
            .value
            .tri()
            .min(self.level(reverse.condition))
    }

    pub(in crate::kconfig) fn active_default(&self, id: OptionId) -> Option<&DefaultValue> {
        let symbol = self.model.symbol(id);
        match symbol.role {
            Role::Choice(_) => None,
            Role::Member(choice) if self.is_shut_out(id, choice) => None,
            _ => symbol
                .defaults
                .iter()
                .find(|default| self.level(default.condition).is_on()),
        }
    }

    pub(in crate::kconfig) fn default_level(&self, id: OptionId) -> Tri {
        self.active_default(id).map_or(Tri::N, |default| {
            self.evaluate(default.value)
                .min(self.level(default.condition))
        })
    }

    pub(in crate::kconfig) fn default_text(&self, id: OptionId) -> Option<Value> {
        Some(self.atom_as_text(self.model.as_atom(self.active_default(id)?.value)?))
    }

    pub(in crate::kconfig) fn compute_symbol(&self, id: OptionId) -> SymbolState {
        let symbol = self.model.symbol(id);
        let visible = self.visibility(id);
        let mut state = SymbolState {
            value: Value::N,
            visibility: visible,
            direct_dep: Tri::Y,
            rev_dep: Tri::N,
            weak_rev_dep: Tri::N,
            is_written: visible.is_on(),
        };
        let strongest = |reverses: &[ReverseDep]| {
            self.rounded(
                id,
                reverses
                    .iter()
                    .map(|reverse| self.rev_dep_level(reverse))
                    .max()
                    .unwrap_or_default(),
            )
        };
        match symbol.role {
            Role::Plain if !symbol.transitional => {
                state.direct_dep = self.rounded(
                    id,
                    self.model
                        .dependencies(id)
                        .map(|depends| self.level(depends))
                        .max()
                        .unwrap_or(Tri::Y),
                );
                (state.rev_dep, state.weak_rev_dep) = (
                    strongest(&symbol.selected_by),
                    strongest(&symbol.implied_by),
                );
                if self.model.dialect.strong_imply && !state.direct_dep.is_on() {
                    state.weak_rev_dep = Tri::N;
                }
            }
            // A choice that is not optional is at least m whenever it is shown.
            Role::Choice(choice) if !self.model.choice(choice).optional => {
                state.rev_dep = self.rounded(id, visible.min(Tri::M))
            }
            _ => {}
        }
        state.value = match symbol.role {
            _ if symbol.is_text() => self.compute_text(id, &mut state),
            Role::Member(choice) if visible == Tri::Y => {
                Value::Tri((self.selections[choice.0 as usize] == Some(id)).into())
            }
            _ if self.model.dialect.early_defaults => {
                Value::Tri(self.compute_early_switch(id, &state))
            }
            _ => Value::Tri(self.compute_switch(id, &mut state)),
        };
        state.is_written =
            (state.is_written || self.model.dialect.write_everything) && self.model.is_writable(id);
        state
    }

    fn compute_switch(&self, id: OptionId, state: &mut SymbolState) -> Tri {
        let strong_imply = self.model.dialect.strong_imply;
        let own = match self.user_value(id).filter(|_| state.visibility.is_on()) {
            Some(input) => input.tri().min(state.visibility),
            None => {
                let default = self.default_level(id);
                state.is_written |=
                    default.is_on() || state.rev_dep.is_on() || state.weak_rev_dep.is_on();
                state.is_written |=
                    self.model.dialect.write_off_defaults && self.active_default(id).is_some();
                let suggested = default.max(state.weak_rev_dep);
                if state.weak_rev_dep.is_on() && !strong_imply {
                    suggested.min(state.direct_dep)
                } else {
                    suggested
                }
            }
        };
        match own.max(state.rev_dep) {
            Tri::M if strong_imply && state.weak_rev_dep == Tri::Y => Tri::Y,
            level => self.rounded(id, level),
        }
    }

    fn compute_early_switch(&self, id: OptionId, state: &SymbolState) -> Tri {
        let default = self
            .active_default(id)
            .map_or(Tri::N, |default| self.evaluate(default.value));
        let is_reached = state.visibility.is_on() || state.rev_dep.is_on();
        let own = if is_reached {
            self.user_value(id)
                .map_or(default, Value::tri)
                .min(state.visibility)
        } else {
            default
        };
        self.rounded(id, own.max(state.rev_dep))
    }

    fn compute_text(&self, id: OptionId, state: &mut SymbolState) -> Value {
        let applies_user_value = |input: &&Value| {
            state.visibility.is_on()
                && !(self.resets_out_of_range && self.nearest_bound(id, input).is_some())
        };
        let chosen = self
            .user_value(id)
            .filter(applies_user_value)
            .cloned()
            .or_else(|| self.default_text(id));
        state.is_written |= chosen.is_some();
        let value = chosen.unwrap_or_else(|| self.model.empty_value(id));
        self.nearest_bound(id, &value).unwrap_or(value)
    }

    pub(in crate::kconfig) fn active_range(&self, id: OptionId) -> Option<&Range> {
        let symbol = self.model.symbol(id);
        symbol
            .ranges
            .iter()
            .find(|range| symbol.is_number() && self.level(range.condition).is_on())
    }

    /// `None` for a circular bound that has no input.
    pub(in crate::kconfig) fn bound(
        &self,
        id: OptionId,
        range: &Range,
        end: usize,
    ) -> Option<Bound> {
        let atom = range.bounds[end];
        let text = if range.circular[end] {
            self.user_value(atom.symbol()?)?.clone()
        } else {
            self.atom_as_text(atom)
        };
        Some(self.model.bound(id, atom, text))
    }

    /// The bound that takes the place of a value out of range.
    pub(in crate::kconfig) fn nearest_bound(&self, id: OptionId, value: &Value) -> Option<Value> {
        let range = self.active_range(id)?;
        let number = number::for_range(self.model.symbol(id).kind?, value.as_str());
        let too_low = self.bound(id, range, 0).filter(|low| number < low.number);
        too_low
            .or_else(|| self.bound(id, range, 1).filter(|high| number > high.number))
            .map(|bound| bound.value)
    }

    /// The first default that names a visible member, or else the first visible member.
    pub(in crate::kconfig) fn default_member(&self, choice: ChoiceId) -> Option<OptionId> {
        let named = self
            .model
            .default_members(choice)
            .filter(|(_, condition)| self.level(*condition).is_on());
        let members = self.model.choice(choice).members.iter().copied();
        named
            .map(|(member, _)| member)
            .chain(members)
            .find(|member| self.visibility(*member).is_on())
    }

    pub(in crate::kconfig) fn compute_selection(&self, choice: ChoiceId) -> Option<OptionId> {
        let is_visible = |member: &OptionId| self.visibility(*member).is_on();
        if self.model.dialect.modal_choices {
            let remembered = self.user_choices[choice.0 as usize]
                .selection
                .filter(is_visible);
            return remembered
                .or_else(|| self.default_member(choice))
                .filter(|_| self.mode(choice) == Tri::Y);
        }
        let visible = || {
            self.model
                .choice(choice)
                .members
                .iter()
                .copied()
                .filter(is_visible)
        };
        let order = |member: &OptionId| self.user_values[member.index()].order;
        let is_unmentioned = |member: &OptionId| self.user_value(*member).is_none();
        (visible()
            .filter(|member| self.user_value(*member) == Some(&Value::Y))
            .max_by_key(order))
        .or_else(|| self.default_member(choice).filter(is_unmentioned))
        .or_else(|| visible().find(is_unmentioned))
        .or_else(|| visible().min_by_key(order))
    }

    /// Whether the entry's own prompt is on offer.
    pub(in crate::kconfig) fn is_prompted(&self, node: NodeId) -> bool {
        let (tree, entry) = (&self.model.tree, self.model.entry(node));
        let level = match tree[node].option {
            Some(id) => self
                .prompt_level(id, entry.prompt)
                .min(self.state(id).visibility),
            None => self.level(entry.prompt).min(self.level(entry.visible_if)),
        };
        let choice_around = tree[node]
            .parent
            .and_then(|parent| tree[parent].option)
            .map(|id| self.model.symbol(id).role);
        let is_in_empty_choice = match choice_around {
            Some(Role::Choice(choice))
                if self.model.dialect.modal_choices && tree[node].kind == NodeKind::Comment =>
            {
                !self.final_mode(choice).is_on() && !self.model.dialect.empty_choices_stay
            }
            _ => false,
        };
        tree[node].prompt.is_some() && level.is_on() && !is_in_empty_choice
    }

    /// A hidden symbol that is on is still shown, to hold the visible entries below it.
    pub(in crate::kconfig) fn is_shown(&self, node: NodeId) -> bool {
        let tree = &self.model.tree;
        let mut current = node;
        while current < tree.after(node) {
            if self.is_prompted(current) {
                return true;
            }
            let is_on = tree[current]
                .option
                .is_some_and(|id| self.state(id).value.tri().is_on());
            current = if is_on {
                NodeId(current.0 + 1)
            } else {
                tree.after(current)
            };
        }
        false
    }

    /// conf's test: something above the selected level is on offer.
    pub(in crate::kconfig) fn can_change(&self, id: OptionId) -> bool {
        self.state(id).visibility > self.state(id).rev_dep && !self.model.symbol(id).transitional
    }

    /// Whether the user may ask for this level of a switch.
    pub(in crate::kconfig) fn is_assignable(&self, id: OptionId, level: Tri) -> bool {
        let state = self.state(id);
        let is_exclusive =
            matches!(self.model.symbol(id).role, Role::Member(_)) && state.visibility == Tri::Y;
        let rules_out_module = !self.can_be_module(id)
            || (self.model.dialect.strong_imply && state.weak_rev_dep == Tri::Y);
        let fits = match level {
            _ if is_exclusive => level == Tri::Y,
            Tri::M if rules_out_module => false,
            _ => state.rev_dep <= level && level <= state.visibility,
        };
        fits && self.can_change(id)
    }

    pub(in crate::kconfig) fn has_unmet_dependency(&self, id: OptionId) -> bool {
        self.state(id).direct_dep < self.state(id).rev_dep && self.model.symbol(id).is_switch()
    }
}

impl crate::kconfig::model::Model {
    /// An operand that is not a text symbol, read as text. For conf, a switch then always reads "n".
    pub fn fixed_text(&self, atom: Atom) -> Value {
        match self.constant(atom) {
            Some(Value::Tri(tri)) => Value::text(tri.as_str()),
            Some(text) => text,
            None => Value::text("n"),
        }
    }

    /// A bound of `id`'s range, given the text that its operand has.
    pub fn bound(&self, id: OptionId, atom: Atom, text: Value) -> Bound {
        let kind = self.symbol(id).kind.unwrap_or(Kind::Int);
        let own_kind = self
            .atom_kind(atom)
            .filter(|kind| matches!(kind, Kind::Int | Kind::Hex));
        let number = match self.dialect.strict_bounds {
            true if kind == Kind::Int && text.as_str().parse::<i128>().is_err() => 0,
            true => number::for_range(kind, text.as_str()),
            false => number::for_range(own_kind.unwrap_or(kind), text.as_str()),
        };
        Bound {
            number,
            value: if self.dialect.respell_bounds {
                Value::text(&number::spell(kind, number))
            } else {
                text
            },
        }
    }

    /// The members that a choice's defaults name, each with its condition.
    pub fn default_members(
        &self,
        choice: ChoiceId,
    ) -> impl Iterator<Item = (OptionId, Condition)> + '_ {
        self.symbol(self.choice(choice).symbol)
            .defaults
            .iter()
            .filter_map(move |default| {
                let member = self.as_atom(default.value)?.symbol()?;
                (self.symbol(member).role == Role::Member(choice))
                    .then_some((member, default.condition))
            })
    }
}
