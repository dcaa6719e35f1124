//! Tcl's commands that read and write variables.

use super::format::integer;
use super::interpreter::Tcl;
use super::lists::{join_list, split_list};
use super::stop::{Outcome, error, usage};
use super::word::Word;

impl Tcl {
    /// `None` if the name is not such a command.
    pub(super) fn variable_command(&mut self, name: &str, words: &[Word]) -> Option<Outcome> {
        let rest = &words[1..];
        Some(match (name, rest) {
            ("set", [name]) => self.get(&name.text()).map(String::from),
            ("set", [name, value]) => self.assign(name, value.text().into()),
            ("set", _) => usage("set name ?value?"),
            ("incr", [name, step @ ..]) if step.len() < 2 => self.increment(name, step.first()),
            ("incr", _) => usage("incr name ?step?"),
            ("append" | "lappend", [variable, more @ ..]) => {
                self.append(variable, more, name == "lappend")
            }
            ("unset", _) => {
                for name in rest.iter().map(Word::text) {
                    let (table, key) = self.scope(&name);
                    table.remove(key);
                }
                Ok(String::new())
            }
            ("global", _) => {
                let names = rest.iter().map(|name| name.text().into_owned());
                if let Some(frame) = self.frames.last_mut() {
                    frame.shared.extend(names);
                }
                Ok(String::new())
            }
            ("info", [what, name]) if what.text() == "exists" => {
                Ok(u8::from(self.get(&name.text()).is_ok()).to_string())
            }
            ("array", [what, name, pairs]) if what.text() == "set" => {
                self.set_array(&name.text(), &pairs.text())
            }
            _ => return None,
        })
    }

    pub(super) fn assign(&mut self, name: &Word, value: String) -> Outcome {
        self.set(&name.text(), value.clone());
        Ok(value)
    }

    fn increment(&mut self, name: &Word, step: Option<&Word>) -> Outcome {
        let step = step.map_or(Ok(1), |step| integer(&step.text()))?;
        let value = integer(self.get(&name.text()).unwrap_or("0"))?;
        self.assign(name, value.wrapping_add(step).to_string())
    }

    fn append(&mut self, name: &Word, more: &[Word], as_items: bool) -> Outcome {
        let mut value = self.get(&name.text()).unwrap_or_default().to_owned();
        for word in more {
            if !as_items {
                value += &word.text();
                continue;
            }
            if !value.is_empty() {
                value.push(' ');
            }
            value += &join_list([&*word.text()]);
        }
        self.assign(name, value)
    }

    fn set_array(&mut self, name: &str, pairs: &str) -> Outcome {
        for pair in split_list(pairs)?.chunks(2) {
            let [key, value] = pair else {
                return error("array set needs an even number of items");
            };
            self.set(&format!("{name}({key})"), value.clone());
        }
        Ok(String::new())
    }
}
