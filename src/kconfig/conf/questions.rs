//! The line-by-line questions of `--oldconfig`, in the order and the layout that scripts expect.

use crate::kconfig::Config;
use crate::kconfig::eval::config::UserChoice;
use crate::kconfig::model::number::{is_well_formed, without_hex_prefix};
use crate::kconfig::model::{ChoiceId, Role};
use crate::model::{Evaluation, Kind, NodeId, NodeKind, OptionId, Schema, Tri, Value};
use crate::source::{Diagnostic, Result};

pub trait Console {
    fn say(&mut self, text: &str);
    /// The next line without its newline, or `None` at the end of input.
    fn hear(&mut self) -> Option<String>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Asking {
    Everything,
    New,
    /// Every question is answered by this level, as far as allowed, or else by its default.
    Nobody(Option<Tri>),
}

struct Interview<'a> {
    config: &'a mut Config,
    console: &'a mut dyn Console,
    asking: Asking,
    indent: usize,
    found_new: bool,
}

/// Each round answers something for good, so only a fault in a model could use these up.
const MAX_ROUNDS: usize = 1000;

impl Config {
    pub fn interview(&mut self, asking: Asking, console: &mut dyn Console) -> Result<()> {
        if matches!(asking, Asking::Nobody(_)) {
            self.recompute();
        }
        let mut interview = Interview {
            config: self,
            console,
            asking,
            indent: 0,
            found_new: false,
        };
        // A later answer can release what an earlier one could not change, so levels go in twice.
        let passes = match asking {
            Asking::New => 0,
            Asking::Everything | Asking::Nobody(None) => 1,
            Asking::Nobody(Some(_)) => 2,
        };
        for _ in 0..passes {
            interview.ask_menu(NodeId::ROOT)?;
        }
        if asking == Asking::Everything {
            interview.asking = Asking::New;
        }
        for _ in 0..MAX_ROUNDS {
            interview.found_new = false;
            interview.ask_menus_with_news(NodeId::ROOT)?;
            if !interview.found_new {
                break;
            }
        }
        Ok(())
    }

    /// `--listnewconfig`, or with `help`, `--helpnewconfig`.
    pub fn list_new(&mut self, help: bool) -> String {
        let mut text = String::new();
        let mut from = NodeId::ROOT;
        while let Some((node, id)) = self.next_new(from, NodeId::ROOT) {
            if help {
                text += &format!("-----\n\n{}\n-----\n", self.long_help(node));
            } else if self.model.dialect.bare_new_names {
                let is_plain = self.model.symbol(id).role == Role::Plain;
                text.extend(
                    is_plain.then(|| format!("{}{}\n", self.model.dialect.prefix, self.name(id))),
                );
            } else if self.model.is_writable(id) {
                text += &format!(
                    "{}{}={}\n",
                    self.model.dialect.prefix,
                    self.name(id),
                    self.spell(id, self.value(id))
                );
            }
            from = NodeId(node.0 + 1);
        }
        text
    }

    /// The first shown entry from `node` on, inside `menu`, that has had no answer.
    fn next_new(&mut self, mut node: NodeId, menu: NodeId) -> Option<(NodeId, OptionId)> {
        while node < self.model.tree.after(menu) {
            if !self.look_at(node) {
                node = self.model.tree.after(node);
                continue;
            }
            if let Some(id) = self.model.tree[node]
                .option
                .filter(|id| self.awaits_answer(*id))
            {
                return Some((node, id));
            }
            node.0 += 1;
        }
        None
    }

    fn awaits_answer(&self, id: OptionId) -> bool {
        let is_open = match self.model.symbol(id).role {
            Role::Choice(choice) => {
                self.model.dialect.modal_choices
                    && (self.can_change(id) || self.final_mode(choice) == Tri::Y)
            }
            _ => self.can_change(id),
        };
        is_open && self.user_value(id).is_none()
    }

    /// Whether the entry is shown. Older conf also takes one that is shown only for its children as answered.
    fn look_at(&mut self, node: NodeId) -> bool {
        let is_shown = self.is_shown(node);
        let marks = self.model.dialect.modal_choices && !self.model.dialect.early_defaults;
        if let Some(id) = self.model.tree[node]
            .option
            .filter(|_| marks && is_shown && !self.is_prompted(node))
            && self.user_value(id).is_none()
        {
            self.set_user_value(id, Some(Value::N));
        }
        is_shown
    }

    fn answer_switch(&mut self, id: OptionId, level: Tri) {
        match self.model.symbol(id).role {
            Role::Choice(choice) => self.set_user_choice(
                choice,
                UserChoice {
                    is_set: true,
                    mode: level,
                    ..self.user_choices[choice.0 as usize]
                },
            ),
            Role::Member(choice) if level == Tri::Y => return self.answer_choice(choice, id),
            _ => self.set_user_value(id, Some(Value::Tri(level))),
        }
        if self.shown_level(id) != level {
            self.recompute_as_conf();
        }
    }

    fn answer_choice(&mut self, choice: ChoiceId, pick: OptionId) {
        let model = self.model.clone();
        for member in model.choice(choice).members.iter().copied() {
            let is_kept =
                model.dialect.modal_choices && member != pick && self.user_value(member).is_some();
            if self.state(member).visibility.is_on() && !is_kept {
                self.set_user_value(member, Some(Value::Tri((member == pick).into())));
            }
        }
        self.set_user_choice(
            choice,
            UserChoice {
                is_set: true,
                selection: Some(pick),
                ..self.user_choices[choice.0 as usize]
            },
        );
        if *self.value(pick) != Value::Y {
            self.recompute_as_conf();
        }
    }

    fn shown_level(&self, id: OptionId) -> Tri {
        match self.model.symbol(id).role {
            Role::Choice(choice) => self.final_mode(choice),
            _ => self.value(id).tri(),
        }
    }
}

impl Interview<'_> {
    fn say_indented(&mut self, text: &str) {
        self.console.say(&format!("{:1$}{text}", "", self.indent));
    }

    fn prompt(&self, node: NodeId) -> String {
        self.config.model.tree[node]
            .prompt
            .as_deref()
            .unwrap_or_default()
            .to_owned()
    }

    fn show_help(&mut self, node: NodeId) {
        self.console
            .say(&format!("\n{}\n", self.config.long_help(node)));
    }

    fn ask_menus_with_news(&mut self, within: NodeId) -> Result<()> {
        let model = self.config.model.clone();
        let mut from = within;
        while let Some((node, _)) = self.config.next_new(from, within) {
            if !std::mem::replace(&mut self.found_new, true) {
                self.console.say("*\n* Restart config...\n*\n");
            }
            let is_menu = |node: &NodeId| {
                matches!(
                    model.tree[*node].kind,
                    NodeKind::Menu | NodeKind::MenuOption
                )
            };
            self.ask_menu(
                [node]
                    .into_iter()
                    .chain(model.tree.ancestors(node))
                    .find(is_menu)
                    .unwrap_or(NodeId::ROOT),
            )?;
            from = NodeId(node.0 + 1);
        }
        Ok(())
    }

    fn ask_menu(&mut self, menu: NodeId) -> Result<()> {
        self.ask_range(menu, self.config.model.tree.after(menu), menu)
    }

    fn ask_range(&mut self, mut node: NodeId, end: NodeId, menu: NodeId) -> Result<()> {
        let model = self.config.model.clone();
        let outer_indent = self.indent;
        let mut open_symbols: Vec<NodeId> = Vec::new();
        while node < end {
            while open_symbols
                .pop_if(|symbol| model.tree.after(*symbol) <= node)
                .is_some()
            {}
            self.indent = outer_indent + 2 * open_symbols.len();
            if self.config.look_at(node) && self.ask_entry(node, menu)? {
                open_symbols.extend(model.tree[node].option.map(|_| node));
                node.0 += 1;
            } else {
                node = model.tree.after(node);
            }
        }
        self.indent = outer_indent;
        Ok(())
    }

    /// Returns whether the entries below it are still to be asked.
    fn ask_entry(&mut self, node: NodeId, menu: NodeId) -> Result<bool> {
        let model = self.config.model.clone();
        let kind = model.tree[node].kind;
        if matches!(kind, NodeKind::Menu | NodeKind::MenuOption)
            && self.asking == Asking::New
            && node != menu
        {
            return self.ask_menus_with_news(node).map(|()| false);
        }
        if !matches!(kind, NodeKind::Option | NodeKind::Choice) {
            for line in [
                "*\n".to_owned(),
                format!("* {}\n", self.prompt(node)),
                "*\n".to_owned(),
            ] {
                self.say_indented(&line);
            }
        }
        match model.tree[node].option.map(|id| (id, model.symbol(id))) {
            None => {}
            Some((id, symbol)) => match symbol.role {
                Role::Choice(choice) => return self.ask_choice(node, id, choice, menu),
                _ if symbol.is_text() => self.ask_text(node, id)?,
                _ => self.ask_switch(node, id),
            },
        }
        Ok(true)
    }

    /// Finishes a question. Returns whether it needs an answer, and has not got one printed.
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
        let line = if matches!(self.asking, Asking::Nobody(_)) {
            None
        } else {
            self.console.hear()
        };
        if line.is_none() {
            self.console.say("\n");
        }
        line
    }

    fn ask_switch(&mut self, node: NodeId, id: OptionId) {
        loop {
            let config = &*self.config;
            let present = config.shown_level(id);
            let offered: Vec<Tri> = Tri::ALL
                .into_iter()
                .filter(|level| config.is_assignable(id, *level))
                .collect();
            let others: String = offered
                .iter()
                .filter(|level| **level != present)
                .map(|level| format!("/{}", level.as_str()))
                .collect();
            let name = if config.model.is_writable(id) {
                format!("({}) ", config.name(id))
            } else {
                String::new()
            };
            self.say_indented(&format!(
                "{} {name}[{}{others}/?] ",
                self.prompt(node),
                present.as_str().to_uppercase()
            ));
            if !self.needs_answer(id, present.as_str()) {
                return;
            }
            let level = match (self.hear().unwrap_or_default().trim(), self.asking) {
                (_, Asking::Nobody(Some(Tri::M))) if !offered.contains(&Tri::M) => {
                    offered.last().copied()
                }
                (_, Asking::Nobody(Some(most))) => offered
                    .iter()
                    .copied()
                    .rfind(|level| *level <= most)
                    .or(Some(present)),
                ("", _) => Some(present),
                ("n" | "N" | "no" | "No", _) => Some(Tri::N),
                ("m" | "M", _) => Some(Tri::M),
                ("y" | "Y" | "yes" | "Yes", _) => Some(Tri::Y),
                (other, _) if other.starts_with('?') => None,
                _ => continue,
            };
            match level.filter(|level| *level == present || offered.contains(level)) {
                Some(level) => return self.config.answer_switch(id, level),
                None => self.show_help(node),
            }
        }
    }

    fn ask_text(&mut self, node: NodeId, id: OptionId) -> Result<()> {
        loop {
            let (present, kind) = (self.config.value(id).to_string(), self.config.kind(id));
            self.say_indented(&format!(
                "{} ({}) [{present}] ",
                self.prompt(node),
                self.config.name(id)
            ));
            if !self.needs_answer(id, &present) {
                return Ok(());
            }
            let heard = self.hear();
            let text = heard
                .as_deref()
                .filter(|line| !line.is_empty())
                .unwrap_or(&present);
            if heard.as_deref() == Some("?") {
                self.show_help(node);
            } else if is_well_formed(kind, text)
                && self.config.nearest_bound(id, &Value::text(text)).is_none()
            {
                let prefix = if kind == Kind::Hex && without_hex_prefix(text).is_none() {
                    "0x"
                } else {
                    ""
                };
                let value = Some(Value::text(&format!("{prefix}{text}")));
                if self.config.user_value(id) != value.as_ref() {
                    self.config.set_user_value(id, value);
                    self.config.recompute_as_conf();
                }
                return Ok(());
            } else if heard.is_none() {
                let error = Diagnostic::error(format!(
                    "{} has no usable default, and the input ended",
                    self.config.name(id)
                ));
                return Err(self
                    .config
                    .model
                    .sources
                    .locate(error, self.config.model.tree[node].place));
            }
        }
    }

    /// Returns whether the members are still to be asked, one by one.
    fn ask_choice(
        &mut self,
        node: NodeId,
        id: OptionId,
        choice: ChoiceId,
        menu: NodeId,
    ) -> Result<bool> {
        let model = self.config.model.clone();
        let modal = model.dialect.modal_choices;
        let was_unanswered = self.config.user_value(id).is_none();
        if modal {
            let can_change = self.config.can_change(id);
            if can_change {
                self.ask_switch(node, id);
            }
            let mode = self.config.final_mode(choice);
            if mode == Tri::M && !can_change {
                self.say_indented(&format!("{}\n", self.prompt(node)));
            }
            if mode != Tri::Y {
                return Ok(mode == Tri::M);
            }
        }
        let Some((member_node, member)) =
            self.ask_member(node, choice, modal.then_some(was_unanswered))
        else {
            return Ok(false);
        };
        self.config.answer_choice(choice, member);
        self.indent += 2;
        self.ask_range(
            NodeId(member_node.0 + 1),
            model.tree.after(member_node),
            menu,
        )?;
        self.indent -= 2;
        Ok(false)
    }

    /// Without `is_new`, a choice is new if one of its members is.
    fn ask_member(
        &mut self,
        node: NodeId,
        choice: ChoiceId,
        is_new: Option<bool>,
    ) -> Option<(NodeId, OptionId)> {
        let model = self.config.model.clone();
        loop {
            self.say_indented(&format!("{}\n", self.prompt(node)));
            let mut members = Vec::new();
            for child in model.tree.children(node) {
                match (self.config.is_shown(child), model.tree[child].option) {
                    (false, _) => {}
                    (true, None) => self.say_indented(&format!("* {}\n", self.prompt(child))),
                    (true, Some(member)) => {
                        members.push((child, member));
                        let mark = if self.config.selections[choice.0 as usize] == Some(member) {
                            '>'
                        } else {
                            ' '
                        };
                        let new = if self.config.user_value(member).is_none() {
                            " (NEW)"
                        } else {
                            ""
                        };
                        let name = self.config.name(member);
                        self.say_indented(&format!(
                            "{mark} {}. {} ({name}){new}\n",
                            members.len(),
                            self.prompt(child)
                        ));
                    }
                }
            }
            let present = members.iter().position(|(_, member)| {
                self.config.selections[choice.0 as usize] == Some(*member)
            })?;
            if members.len() == 1 {
                self.say_indented("choice[1]: 1\n");
                return members.pop();
            }
            self.say_indented(&format!("choice[1-{}?]: ", members.len()));
            let is_new = is_new.unwrap_or_else(|| {
                members
                    .iter()
                    .any(|(_, member)| self.config.user_value(*member).is_none())
            });
            if !is_new && self.asking == Asking::New {
                self.console.say(&format!("{}\n", present + 1));
                return Some(members[present]);
            }
            let line = self.hear().unwrap_or_default();
            let line = line.trim();
            let digits = &line[..line
                .find(|c: char| !c.is_ascii_digit())
                .unwrap_or(line.len())];
            match digits
                .parse()
                .ok()
                .and_then(|number: usize| members.get(number.checked_sub(1)?))
            {
                _ if line.is_empty() => return Some(members[present]),
                _ if line.starts_with('?') => self.show_help(node),
                Some((child, _)) if line.ends_with('?') => self.show_help(*child),
                Some(member) => return Some(*member),
                None => {}
            }
        }
    }
}
