//! One question of `--oldconfig`, in the layout of the kernel's conf, which scripts rely on.

use super::console::{Asking, Console};
use crate::kconfig::Config;
use crate::kconfig::model::ChoiceId;
use crate::kconfig::model::number::{is_well_formed, without_hex_prefix};
use crate::model::{Evaluation, Kind, NodeId, OptionId, Schema, Tri, Value};
use crate::source::Result;

pub struct Asker<'a> {
    pub config: &'a mut Config,
    pub console: &'a mut dyn Console,
    pub asking: Asking,
    pub indent: usize,
}

impl Asker<'_> {
    pub fn say_heading(&mut self, node: NodeId) {
        for line in ["*\n", &format!("* {}\n", self.prompt(node)), "*\n"] {
            self.say_indented(line);
        }
    }

    pub fn ask_switch(&mut self, node: NodeId, id: OptionId) {
        loop {
            let present = self.config.shown_level(id);
            let mut offered = Tri::ALL.to_vec();
            offered.retain(|level| self.config.is_assignable(id, *level));
            self.say_indented(&self.switch_question(node, id, present, &offered));
            if !self.needs_answer(id, present.as_str()) {
                return;
            }
            let level = match (self.hear().unwrap_or_default().trim(), self.asking) {
                (_, Asking::Nobody(Some(Tri::M))) if !offered.contains(&Tri::M) => {
                    offered.last().copied()
                }
                (_, Asking::Nobody(Some(most))) => {
                    let allowed = offered.iter().rfind(|level| **level <= most);
                    Some(allowed.copied().unwrap_or(present))
                }
                ("", _) => Some(present),
                ("n" | "N" | "no" | "No", _) => Some(Tri::N),
                ("m" | "M", _) => Some(Tri::M),
                ("y" | "Y" | "yes" | "Yes", _) => Some(Tri::Y),
                (other, _) if other.starts_with('?') => None,
                _ => continue,
            };
            match level {
                Some(level) if level == present || offered.contains(&level) => {
                    return self.config.answer_switch(id, level);
                }
                _ => self.show_help(node),
            }
        }
    }

    /// As in `Networking (NET) [Y/n/?] `.
    fn switch_question(&self, node: NodeId, id: OptionId, present: Tri, offered: &[Tri]) -> String {
        let mut text = format!("{} ", self.prompt(node));
        if self.config.model.is_writable(id) {
            text += &format!("({}) ", self.config.name(id));
        }
        text += &format!("[{}", present.as_str().to_uppercase());
        for level in offered.iter().filter(|level| **level != present) {
            text.extend(["/", level.as_str()]);
        }
        text + "/?] "
    }

    pub fn ask_text(&mut self, node: NodeId, id: OptionId) -> Result<()> {
        let (name, kind) = (self.config.name(id).to_owned(), self.config.kind(id));
        loop {
            let present = self.config.value(id).to_string();
            self.say_indented(&format!("{} ({name}) [{present}] ", self.prompt(node)));
            if !self.needs_answer(id, &present) {
                return Ok(());
            }
            let heard = self.hear();
            let text = match heard.as_deref() {
                Some("?") => {
                    self.show_help(node);
                    continue;
                }
                None | Some("") => &present,
                Some(line) => line,
            };
            let is_in_range = self.config.nearest_bound(id, &Value::text(text)).is_none();
            if is_well_formed(kind, text) && is_in_range {
                let lacks_prefix = kind == Kind::Hex && without_hex_prefix(text).is_none();
                let prefix = if lacks_prefix { "0x" } else { "" };
                let value = Value::text(&format!("{prefix}{text}"));
                self.config.answer_text(id, value);
                return Ok(());
            }
            if heard.is_none() {
                let model = &self.config.model;
                let message = format!("{name} has no usable default, and the input ended");
                return Err(model.sources.error(model.tree[node].place, message));
            }
        }
    }

    /// Asks for the value of a modal choice, and returns it.
    pub fn ask_mode(&mut self, node: NodeId, id: OptionId, choice: ChoiceId) -> Tri {
        if self.config.can_change(id) {
            self.ask_switch(node, id);
        } else if self.config.final_mode(choice) == Tri::M {
            self.say_indented(&format!("{}\n", self.prompt(node)));
        }
        self.config.final_mode(choice)
    }

    /// Asks for a member of a choice, and returns its entry. Without `is_new`, the choice is new
    /// if one of its members is.
    pub fn ask_member(
        &mut self,
        node: NodeId,
        choice: ChoiceId,
        is_new: Option<bool>,
    ) -> Option<NodeId> {
        let (member_node, member) = loop {
            let members = self.list_members(node, choice);
            let selection = self.config.selections[choice.index()]?;
            let present = members.iter().position(|(_, id)| *id == selection)?;
            if let [only] = members[..] {
                self.say_indented("choice[1]: 1\n");
                break only;
            }
            self.say_indented(&format!("choice[1-{}?]: ", members.len()));
            let mut user_values = members.iter().map(|(_, id)| self.config.user_value(*id));
            let is_new = is_new.unwrap_or_else(|| user_values.any(|value| value.is_none()));
            if !is_new && self.asking == Asking::New {
                self.console.say(&format!("{}\n", present + 1));
                break members[present];
            }
            let line = self.hear().unwrap_or_default();
            let line = line.trim();
            match leading_index(line).and_then(|index| members.get(index)) {
                _ if line.is_empty() => break members[present],
                _ if line.starts_with('?') => self.show_help(node),
                Some((child, _)) if line.ends_with('?') => self.show_help(*child),
                Some(member) => break *member,
                None => {}
            }
        };
        self.config.answer_choice(choice, member);
        Some(member_node)
    }

    /// Prints the choice with its shown members, numbered, and returns those.
    fn list_members(&mut self, node: NodeId, choice: ChoiceId) -> Vec<(NodeId, OptionId)> {
        let model = self.config.model.clone();
        self.say_indented(&format!("{}\n", self.prompt(node)));
        let mut members = Vec::new();
        for child in model.tree.children(node) {
            if !self.config.is_shown(child) {
                continue;
            }
            let prompt = self.prompt(child);
            let Some(member) = model.tree[child].option else {
                self.say_indented(&format!("* {prompt}\n"));
                continue;
            };
            members.push((child, member));
            let is_selected = self.config.selections[choice.index()] == Some(member);
            let is_new = self.config.user_value(member).is_none();
            let mark = if is_selected { '>' } else { ' ' };
            let new = if is_new { " (NEW)" } else { "" };
            let (number, name) = (members.len(), self.config.name(member));
            self.say_indented(&format!("{mark} {number}. {prompt} ({name}){new}\n"));
        }
        members
    }

    /// Finishes a question. If it is not to be asked, its present value is printed as the answer.
    fn needs_answer(&mut self, id: OptionId, present: &str) -> bool {
        let is_new = self.config.user_value(id).is_none();
        if is_new {
            self.console.say("(NEW) ");
        }
        let is_asked = self.config.can_change(id) && (is_new || self.asking != Asking::New);
        if !is_asked {
            self.console.say(&format!("{present}\n"));
        }
        is_asked
    }

    fn hear(&mut self) -> Option<String> {
        let line = match self.asking {
            Asking::Nobody(_) => None,
            _ => self.console.hear(),
        };
        if line.is_none() {
            self.console.say("\n");
        }
        line
    }

    fn say_indented(&mut self, text: &str) {
        self.console.say(&format!("{:1$}{text}", "", self.indent));
    }

    fn show_help(&mut self, node: NodeId) {
        let help = self.config.long_help(node);
        self.console.say(&format!("\n{help}\n"));
    }

    fn prompt(&self, node: NodeId) -> String {
        let prompt = self.config.model.tree[node].prompt.as_deref();
        prompt.unwrap_or_default().to_owned()
    }
}

/// The number that a line starts with, counted from 1, as an index.
fn leading_index(line: &str) -> Option<usize> {
    let digits = line.split(|c: char| !c.is_ascii_digit()).next()?;
    digits.parse::<usize>().ok()?.checked_sub(1)
}
