//! How conf takes in a saved file, and which of its lines it forgets at once.

use crate::kconfig::Config;
use crate::kconfig::eval::state::UserChoice;
use crate::kconfig::model::Role;
use crate::model::{OptionId, SavedLine, Value};

impl Config {
    /// Starts from a file's lines, or from nothing. Returns whether the file is out of date.
    pub fn start_as_conf(&mut self, lines: Option<&[SavedLine]>) -> bool {
        self.seed_as_conf(lines);
        self.recompute();
        self.adopt_transitional_values();
        let differs = |id: OptionId| {
            let state = self.state(id);
            let written = state.is_written.then_some(&state.value);
            self.model.is_writable(id) && self.user_value(id) != written
        };
        let is_stale = lines.is_none() || self.model.symbol_ids().any(differs);
        let dialect = &self.model.dialect;
        // Where a file tells the user's values from defaults, even an unusable one stays the user's.
        if dialect.marks_defaults {
            self.resets_out_of_range = dialect.out_of_range_resets;
            self.schedule_everything();
            self.recompute();
        } else if dialect.out_of_range_resets || dialect.modal_choices {
            self.forget_unusable_values(is_stale);
        }
        self.forget_incomplete_choices();
        is_stale
    }

    /// Takes the lines as user values and does no more, as for `KCONFIG_ALLCONFIG`.
    pub fn seed_as_conf(&mut self, lines: Option<&[SavedLine]>) {
        self.resets_out_of_range = false;
        if lines.is_some() || !self.model.base_values.is_empty() {
            self.take_lines(lines.unwrap_or_default());
        }
    }

    /// Brings every value up to date, as conf does before it writes a minimal configuration.
    pub fn recompute_as_conf(&mut self) {
        self.recompute();
        self.forget_incomplete_choices();
    }

    /// A symbol that takes its default from a renamed one is not new, so nobody is asked about it.
    pub fn adopt_transitional_values(&mut self) {
        let model = self.model.clone();
        if !model.symbols.iter().any(|symbol| symbol.transitional) {
            return;
        }
        for id in model.options.iter().copied() {
            if self.user_value(id).is_none()
                && let Some(default) = self.active_default(id)
                && let Some(old) = model.as_atom(default.value).and_then(|atom| atom.symbol())
                && model.symbol(old).transitional
                && self.user_value(old).is_some()
            {
                self.set_user_value(id, Some(self.state(id).value.clone()));
            }
        }
        self.recompute();
    }

    /// The conf of Linux 6.1 recomputes a number out of range from its default, but not what
    /// depends on it. If the file is up to date, it also forgets the lines of hidden symbols.
    fn forget_unusable_values(&mut self, is_stale: bool) {
        let model = self.model.clone();
        let mut out_of_range = Vec::new();
        for id in model.options.iter().copied() {
            let Some(value) = self.user_value(id) else {
                continue;
            };
            let is_plain = model.symbol(id).role == Role::Plain;
            let is_hidden = is_plain && !self.state(id).visibility.is_on();
            if model.dialect.out_of_range_resets && self.nearest_bound(id, value).is_some() {
                out_of_range.push(id);
                self.set_user_value(id, None);
            } else if is_hidden && (!is_stale || model.dialect.early_defaults) {
                self.set_user_value(id, None);
            }
        }
        self.recompute_only(&out_of_range);
    }

    /// A modal choice with a new visible member counts as unset from the next recomputation on.
    fn forget_incomplete_choices(&mut self) {
        let model = self.model.clone();
        if !model.dialect.modal_choices || model.dialect.partial_choices {
            return;
        }
        for id in model.choice_ids() {
            let (choice, old) = (model.choice(id), self.user_choices[id.index()]);
            let is_new = |member: &OptionId| {
                self.state(*member).visibility.is_on() && self.user_value(*member).is_none()
            };
            let is_exclusive = self.state(choice.symbol).value == Value::Y;
            if old.is_set && is_exclusive && choice.members.iter().any(is_new) {
                let is_set = false;
                self.set_user_choice(id, UserChoice { is_set, ..old });
            }
        }
    }
}
