//! Which member of a choice is y: its *selection*.
//!
//! Until Linux 6.10 a choice is *modal*: it has a value of its own, and remembers one member. At y
//! exactly one member is y, at m any may be m, and at n all are off. Since 6.11 a choice has no
//! such value, and the order of its members' lines decides.

use super::config::Config;
use crate::kconfig::model::{ChoiceId, Condition, Model, Role};
use crate::model::{OptionId, Tri, Value};

impl Config {
    /// A modal choice's own value, before it is known whether any member is visible.
    pub(super) fn mode(&self, choice: ChoiceId) -> Tri {
        self.state(self.model.choice(choice).symbol).value.tri()
    }

    /// A choice with no member to select is off.
    pub fn final_mode(&self, choice: ChoiceId) -> Tri {
        match self.mode(choice) {
            Tri::Y if self.selections[choice.index()].is_none() => Tri::N,
            mode => mode,
        }
    }

    /// A bool in a tristate choice has neither prompt nor default unless the choice is y.
    pub(super) fn is_shut_out(&self, member: OptionId, choice: ChoiceId) -> bool {
        self.model.needs_exclusive_mode(member, choice) && self.mode(choice) != Tri::Y
    }

    /// The first default that names a visible member, or else the first visible member.
    pub fn default_member(&self, choice: ChoiceId) -> Option<OptionId> {
        let named = self.model.default_members(choice);
        let active = named.filter(|(_, condition)| self.level(*condition).is_on());
        let members = self.model.choice(choice).members.iter().copied();
        let mut candidates = active.map(|(member, _)| member).chain(members);
        candidates.find(|member| self.visibility(*member).is_on())
    }

    pub(super) fn compute_selection(&self, choice: ChoiceId) -> Option<OptionId> {
        if !self.model.dialect.modal_choices {
            return self.selection_by_order(choice);
        }
        match self.user_choices[choice.index()].selection {
            _ if self.mode(choice) != Tri::Y => None,
            Some(member) if self.visibility(member).is_on() => Some(member),
            _ => self.default_member(choice),
        }
    }

    /// Among the visible members: the newest y; the default, or else the first, that has no line;
    /// the oldest n.
    fn selection_by_order(&self, choice: ChoiceId) -> Option<OptionId> {
        let members = self.model.choice(choice).members.iter().copied();
        let visible = members.filter(|member| self.visibility(*member).is_on());
        let order = |member: &OptionId| self.user_values[member.index()].order;
        let is_chosen = |member: &OptionId| self.user_value(*member) == Some(&Value::Y);
        let has_no_line = |member: &OptionId| self.user_value(*member).is_none();
        let newest_chosen = visible.clone().filter(is_chosen).max_by_key(order);
        newest_chosen
            .or_else(|| self.default_member(choice).filter(has_no_line))
            .or_else(|| visible.clone().find(has_no_line))
            .or_else(|| visible.clone().min_by_key(order))
    }
}

impl Model {
    /// The members that a choice's defaults name, each with its condition.
    pub fn default_members(
        &self,
        choice: ChoiceId,
    ) -> impl Iterator<Item = (OptionId, Condition)> + '_ {
        let defaults = &self.symbol(self.choice(choice).symbol).defaults;
        defaults.iter().filter_map(move |default| {
            let member = self.as_atom(default.value)?.symbol()?;
            let is_member = self.symbol(member).role == Role::Member(choice);
            is_member.then_some((member, default.condition))
        })
    }
}
