//! What a machine asks of Linux where no table in the tree says so: `linux-machine.toml`.
//!
//! A key is a fact about a machine, such as `table gpt`. It may have one `*`; what that stands for
//! takes the place of `*` in the value, in capitals. A key with no `*` goes before one that has it,
//! and a longer pattern before a shorter.
//!
//! A value has words that must all hold. A word is `NAME` for on, `NAME=y`, `!NAME` for off, or
//! several of these with `|` between them, of which one must hold. A word that starts with `?` is
//! a precaution. A name that the tree lacks is passed over, so one file serves every version.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use crate::model::{CitedLine, Condition, Engine, Levels, Test, Tri};
use crate::workspace::needs::Role;

pub const PROFILE: FactsFile = FactsFile {
    file: "linux-machine.toml",
    text: include_str!("../../../../assets/profiles/linux-machine.toml"),
};

pub static FACTS: LazyLock<Facts> =
    LazyLock::new(|| toml::from_str(PROFILE.text).expect("the built-in profile is valid"));

/// A built-in file of facts.
#[derive(Clone, Copy)]
pub struct FactsFile {
    pub file: &'static str,
    pub text: &'static str,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Facts {
    /// From what `uname -m` prints to the folder in `arch/`.
    pub architectures: Table,
    pub needs: Table,
    /// The needs that follow from a `has` line alone.
    pub feature: Vec<Feature>,
    /// What nearly every machine needs, for a kernel that is trimmed with no description.
    pub usual: Vec<CommonNeed>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CommonNeed {
    pub what: String,
    pub needs: String,
}

#[derive(Deserialize)]
pub struct Table(BTreeMap<String, String>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feature {
    /// With none, every machine has it.
    pub has: Option<String>,
    pub role: Role,
    pub subject: String,
    pub label: String,
    pub needs: String,
}

impl Table {
    pub fn get(&self, fact: &str) -> Option<String> {
        if let Some(value) = self.0.get(fact) {
            return Some(value.clone());
        }
        let matching = self.0.iter().filter_map(|(key, value)| {
            let (start, end) = key.split_once('*')?;
            Some((fact.strip_prefix(start)?.strip_suffix(end)?, value))
        });
        let (wild, value) = matching.min_by_key(|(wild, _)| wild.len())?;
        Some(value.replace('*', &option_name(wild)))
    }
}

/// The words that the profile has for the fact. There may be none.
pub fn facts_for(fact: &str) -> String {
    FACTS.needs.get(fact).unwrap_or_default()
}

/// `iso8859-1` as a part of an option's name.
pub fn option_name(word: &str) -> String {
    word.to_uppercase().replace(['-', '.'], "_")
}

impl FactsFile {
    /// When all of the words hold. They must be no precautions.
    pub fn condition(self, engine: &dyn Engine, words: &str, subject: &str) -> Condition {
        let mut all = Vec::new();
        for word in words.split_whitespace() {
            let tests = Vec::from_iter(
                word.split('|')
                    .filter_map(|it| self.test(engine, it, subject)),
            );
            if !tests.is_empty() {
                all.push(Condition::any(tests));
            }
        }
        Condition::all(all)
    }

    /// `None` if the tree lacks the option that it wants on.
    fn test(self, engine: &dyn Engine, word: &str, subject: &str) -> Option<Condition> {
        let (name, levels) = match (word.strip_prefix('!'), word.strip_suffix("=y")) {
            (Some(name), _) => (name, Levels::only(Tri::N)),
            (_, Some(name)) => (name, Levels::only(Tri::Y)),
            _ => (word, Levels::ON),
        };
        let Some(option) = engine.find(name) else {
            return levels.contains(Tri::N).then(Condition::always);
        };
        let excerpt = CitedLine {
            subject: subject.into(),
            file: self.file.into(),
            line: self.line_of(name),
        };
        let test = Test::Level(option, levels);
        Some(Condition::Test(test, Arc::new(excerpt)))
    }

    /// The first line of the profile that has the text, for citing.
    fn line_of(self, text: &str) -> u32 {
        let position = self.text.lines().position(|line| line.contains(text));
        position.map_or(1, |index| index as u32 + 1)
    }
}
