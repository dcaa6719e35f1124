//! What the answer to a question does. As in the conf of Linux 6.1, an answer that leaves its
//! symbol as it is recomputes nothing.

use crate::kconfig::Config;
use crate::kconfig::eval::state::UserChoice;
use crate::kconfig::model::{ChoiceId, Role};
use crate::model::{Evaluation, OptionId, Tri, Value};

impl Config {
    /// The level that a question about a switch or a choice shows.
    pub(super) fn shown_level(&self, id: OptionId) -> Tri {
        match self.model.symbol(id).role {
            Role::Choice(choice) => self.final_mode(choice),
            _ => self.value(id).tri(),
        }
    }

    pub(super) fn answer_switch(&mut self, id: OptionId, level: Tri) {
        match self.model.symbol(id).role {
            Role::Choice(choice) => {
                let new = UserChoice {
                    is_set: true,
                    mode: level,
                    ..self.user_choices[choice.index()]
                };
                self.set_user_choice(choice, new);
            }
            Role::Member(choice) if level == Tri::Y => return self.answer_choice(choice, id),
            _ => self.set_user_value(id, Some(Value::Tri(level))),
        }
        if self.shown_level(id) != level {
            self.recompute_as_conf();
        }
    }

    pub(super) fn answer_text(&mut self, id: OptionId, value: Value) {
        if self.user_value(id) != Some(&value) {
            self.set_user_value(id, Some(value));
            self.recompute_as_conf();
        }
    }

    /// It answers for all the visible members.
    pub(super) fn answer_choice(&mut self, choice: ChoiceId, selection: OptionId) {
        let model = self.model.clone();
        for member in model.choice(choice).members.iter().copied() {
            let is_selected = member == selection;
            let keeps_value =
                model.dialect.modal_choices && !is_selected && self.user_value(member).is_some();
            if self.state(member).visibility.is_on() && !keeps_value {
                self.set_user_value(member, Some(Value::Tri(is_selected.into())));
            }
        }
        let new = UserChoice {
            is_set: true,
            selection: Some(selection),
            ..self.user_choices[choice.index()]
        };
        self.set_user_choice(choice, new);
        if *self.value(selection) != Value::Y {
            self.recompute_as_conf();
        }
    }
}
