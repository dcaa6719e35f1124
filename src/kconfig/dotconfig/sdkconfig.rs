//! What ESP-IDF's sdkconfig has besides a .config's lines, as of esp-idf-kconfig 3.14: a mark on
//! each value that the user did not set, and a block that repeats values under their old names.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::value::without_comment;
use crate::kconfig::Config;
use crate::kconfig::eval::state::UserChoice;
use crate::kconfig::model::number::without_hex_prefix;
use crate::kconfig::model::renames::Rename;
use crate::kconfig::model::{Model, Role};
use crate::model::{Evaluation, Goal, Kind, OptionId, SavedLine, Schema, Tri, Value};

// Compatibility: ESP-IDF's tools look for these very lines.
pub const DEFAULT_MARK: &str = "# default:";
pub const OLD_NAMES_BEGIN: &str = "# Deprecated options for backward compatibility";
pub const OLD_NAMES_END: &str = "# End of deprecated options";
const OLD_NAMES_IN_HEADER: &str = "/* List of deprecated options */";

impl Model {
    /// The line without the liberties that `loose_values` allows.
    pub(super) fn tightened<'l>(&self, line: &'l str) -> Cow<'l, str> {
        let Some((name, text)) = line.split_once('=').filter(|_| self.dialect.loose_values) else {
            return line.into();
        };
        let symbol = name.strip_prefix(&self.dialect.prefix);
        let is_text = symbol
            .and_then(|it| self.lookup(it))
            .is_some_and(|it| self.symbol(it).is_text());
        match without_comment(&self.dialect, text) {
            _ if symbol.is_none() => line.into(),
            // The tool itself writes a number without a value in this way.
            "" if is_text => "".into(),
            "" => format!("{name}=n").into(),
            value => format!("{name}={value}").into(),
        }
    }

    /// The line about an old name, as one about the new name.
    pub(super) fn renamed(&self, name: &str, text: Option<&str>) -> Option<String> {
        let rename = self.renames.of_old_name(name)?;
        let option = self
            .lookup(&rename.new)
            .filter(|_| self.lookup(name).is_none())?;
        let mut text = text.unwrap_or("n");
        if rename.is_inverted && self.symbol(option).is_switch() {
            text = if text.starts_with('y') { "n" } else { "y" };
        }
        Some(format!("{}{}={text}", self.dialect.prefix, rename.new))
    }
}

impl Config {
    /// Whether the option's line stands below `DEFAULT_MARK`.
    pub(super) fn is_marked(&self, id: OptionId) -> bool {
        let is_users = |id: OptionId| {
            let user = &self.user_values[id.index()];
            user.value.is_some() && !user.is_old_default
        };
        let is_chosen_by_user = match self.model.symbol(id).role {
            Role::Member(choice) => self.user_choices[choice.index()]
                .selection
                .is_some_and(is_users),
            _ => false,
        };
        self.model.dialect.marks_defaults
            && (!self.has_prompt(id) || self.is_forced(id) || !(is_users(id) || is_chosen_by_user))
    }

    /// Whether another symbol's `set` gives it its value.
    pub(super) fn is_forced(&self, id: OptionId) -> bool {
        let symbol = self.model.symbol(id);
        let forced = &symbol.defaults[..symbol.forced_defaults as usize];
        forced.iter().any(|it| self.level(it.condition).is_on())
    }

    /// Where the model's default differs from the one that the file has recorded, the file's stays.
    /// Call it after loading the user's values.
    pub fn keep_old_defaults(&mut self, recorded: &[SavedLine]) {
        if !self.model.keeps_old_defaults {
            return;
        }
        let mut goals: Vec<&Goal> = recorded.iter().map(|line| &line.goal).collect();
        goals.sort_by_key(|goal| self.graph.rank(goal.option.0));
        for goal @ Goal { option, value } in goals {
            if self.holds(goal) || !self.is_marked(*option) || !self.allows(*option, value) {
                continue;
            }
            self.set_user_value(*option, Some(value.clone()));
            self.user_values[option.index()].is_old_default = true;
            if let Role::Member(choice) = self.model.symbol(*option).role {
                let chosen = UserChoice {
                    is_set: true,
                    mode: Tri::Y,
                    selection: Some(*option),
                };
                self.set_user_choice(choice, chosen);
            }
            self.recompute();
        }
    }

    /// The end of the saved file: each value again, under each of its option's old names.
    pub(super) fn old_names_block(&self) -> String {
        let model = &*self.model;
        let mut by_new_name: FxHashMap<&str, Vec<&Rename>> = FxHashMap::default();
        for rename in model.renames.all() {
            by_new_name.entry(&rename.new).or_default().push(rename);
        }
        if by_new_name.is_empty() {
            return String::new();
        }
        let mut lines = String::new();
        // An option with several definitions is repeated for each.
        for id in model
            .tree
            .ids()
            .filter_map(|it| model.tree[it].named_option())
        {
            if let Some(renames) = by_new_name.get(self.name(id))
                && self.state(id).is_written
            {
                lines.extend(renames.iter().map(|it| self.old_name_line(id, it)));
            }
        }
        if lines.is_empty() {
            return lines;
        }
        format!("\n{OLD_NAMES_BEGIN}\n{lines}{OLD_NAMES_END}\n")
    }

    fn old_name_line(&self, id: OptionId, rename: &Rename) -> String {
        let name = format!("{}{}", self.model.dialect.prefix, rename.old);
        let spelled = self.spelled(id);
        match self.value(id) {
            Value::Tri(level) if level.is_on() == rename.is_inverted => {
                format!("# {name} is not set\n")
            }
            Value::Tri(_) => format!("{name}=y\n"),
            _ if self.kind(id) == Kind::Hex && without_hex_prefix(&spelled).is_none() => {
                format!("{name}=0x{spelled}\n")
            }
            _ => format!("{name}={spelled}\n"),
        }
    }

    /// The end of the C header: each old name, defined as its new one where that has a value.
    pub(super) fn old_names_defines(&self) -> String {
        let (model, prefix) = (&*self.model, &self.model.dialect.prefix);
        let mut renames: Vec<&Rename> = model.renames.all().iter().collect();
        renames.sort_by_key(|rename| &rename.old);
        let mut lines = String::new();
        for Rename {
            old,
            new,
            is_inverted,
        } in renames
        {
            let value = model.lookup(new).map(|id| self.value(id));
            if value.is_some_and(|it| *it != Value::N && !it.as_str().is_empty()) {
                let not = if *is_inverted { "!" } else { "" };
                lines += &format!("#define {prefix}{old} {not}{prefix}{new}\n");
            }
        }
        if lines.is_empty() {
            return lines;
        }
        format!("\n{OLD_NAMES_IN_HEADER}\n{lines}")
    }
}
