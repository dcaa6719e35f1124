//! What conf's modes do to a configuration.
//!
//! Older versions of conf change inputs without recomputing, and the stale values reach the saved
//! file. So here, unlike anywhere else, `recompute` is called only where conf would recompute.

mod leftovers;
mod questions;
mod report;
mod whole;

use super::Config;
use super::eval::config::UserChoice;
use super::model::Role;
use crate::model::{OptionId, Request, Tri, Value};

pub use questions::{Asking, Console};
pub use whole::{Fill, Odds};

impl Config {
    /// Starts from a file's lines, or from nothing. Returns whether saving would say something else.
    pub fn start_as_conf(&mut self, lines: Option<&[Request]>) -> bool {
        self.seed_as_conf(lines);
        self.recompute();
        self.adopt_transitional_values();
        let is_stale = |id: OptionId| {
            let state = self.state(id);
            self.model.is_writable(id)
                && self.user_value(id) != state.is_written.then_some(&state.value)
        };
        let is_stale = lines.is_none() || self.model.symbol_ids().any(is_stale);
        if self.model.dialect.out_of_range_resets || self.model.dialect.modal_choices {
            self.forget_unusable_inputs(is_stale);
        }
        self.forget_incomplete_choices();
        is_stale
    }

    /// Takes the lines as inputs and does no more, as for `KCONFIG_ALLCONFIG`.
    pub fn seed_as_conf(&mut self, lines: Option<&[Request]>) {
        self.resets_out_of_range = false;
        if let Some(lines) = lines {
            self.take_lines(lines);
        }
    }

    /// Brings every value up to date, as conf does before it writes a minimal configuration.
    pub fn recompute_as_conf(&mut self) {
        self.recompute();
        self.forget_incomplete_choices();
    }

    /// A symbol that takes its default from a renamed one is not new, so nobody is asked about it.
    pub(super) fn adopt_transitional_values(&mut self) {
        let model = self.model.clone();
        if !model.symbols.iter().any(|symbol| symbol.transitional) {
            return;
        }
        for id in model.options.iter().copied() {
            let source = self
                .active_default(id)
                .and_then(|default| model.as_atom(default.value)?.symbol());
            if self.user_value(id).is_none()
                && source.is_some_and(|old| {
                    model.symbol(old).transitional && self.user_value(old).is_some()
                })
            {
                self.set_user_value(id, Some(self.state(id).value.clone()));
            }
        }
        self.recompute();
    }

    /// A number out of range is recomputed from its default, but what depends on it is not.
    fn forget_unusable_inputs(&mut self, is_stale: bool) {
        let model = self.model.clone();
        let mut out_of_range = Vec::new();
        for id in model.options.iter().copied() {
            let Some(input) = self.user_value(id) else {
                continue;
            };
            let is_hidden =
                !self.state(id).visibility.is_on() && model.symbol(id).role == Role::Plain;
            if model.dialect.out_of_range_resets && self.nearest_bound(id, input).is_some() {
                out_of_range.push(id);
                self.set_user_value(id, None);
            } else if is_hidden && (!is_stale || model.dialect.early_defaults) {
                self.set_user_value(id, None);
            }
        }
        self.recompute_only(&out_of_range);
    }

    /// A modal choice with a new visible member counts as unanswered from the next recomputation on.
    fn forget_incomplete_choices(&mut self) {
        let model = self.model.clone();
        for id in model
            .choice_ids()
            .filter(|_| model.dialect.modal_choices && !model.dialect.partial_choices)
        {
            let (choice, answer) = (model.choice(id), self.user_choices[id.0 as usize]);
            let is_new = |member: &OptionId| {
                self.state(*member).visibility.is_on() && self.user_value(*member).is_none()
            };
            if answer.is_set
                && self.state(choice.symbol).value == Value::Y
                && choice.members.iter().any(is_new)
            {
                self.set_user_choice(
                    id,
                    UserChoice {
                        is_set: false,
                        ..answer
                    },
                );
            }
        }
    }

    /// `--yes2modconfig` and its kin.
    pub fn rewrite_tristates(&mut self, from: Tri, to: Tri) {
        let model = self.model.clone();
        for id in model.symbol_ids() {
            match model.symbol(id).role {
                _ if !self.can_be_module(id) => {}
                Role::Choice(choice) => {
                    let answer = self.user_choices[choice.0 as usize];
                    if answer.mode == from {
                        self.set_user_choice(choice, UserChoice { mode: to, ..answer });
                    }
                }
                Role::Member(_) if self.state(id).visibility == Tri::Y => {}
                _ if self.user_value(id) == Some(&Value::Tri(from)) => {
                    self.set_user_value(id, Some(Value::Tri(to)))
                }
                _ => {}
            }
        }
        self.recompute_with_leftovers();
    }
}
