//! What well-known programs need of a kernel, as goals such as `for:docker`.
//!
//! The lists are data, in `assets/checklists`. An entry is `NAME` for on in either way, `A|B` for any of
//! several, or `!NAME` for off. A name that the tree lacks is passed over, so that one list serves
//! many versions.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use super::target::Target;
use crate::model::{CitedLine, Condition, Engine, Levels, Requirement, Test, Tri, listed};
use crate::source::{Diagnostic, Result};

macro_rules! lists {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../assets/checklists/", $name, ".toml")))),*]
    };
}

/// The name and the text of each.
const LISTS: [(&str, &str); 5] = lists!["docker", "ebpf", "systemd", "usb-input", "usb-storage"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct List {
    #[serde(default)]
    aliases: Vec<String>,
    /// The entries for each purpose.
    needs: BTreeMap<String, Spanned<Vec<String>>>,
}

/// What a list needs for one purpose.
pub(super) struct Item {
    /// Its subject is the purpose.
    pub excerpt: CitedLine,
    pub condition: Condition,
}

/// The whole list as one requirement. At the level y, all of it must be built in.
pub fn requirement_for(engine: &dyn Engine, name: &str, level: Option<Tri>) -> Result<Requirement> {
    let mut word = Target::List(name.into()).to_string();
    let levels = match level {
        None => Levels::ON,
        Some(Tri::Y) => Levels::only(Tri::Y),
        Some(_) => return Err(Diagnostic::error(format!("{word} takes y or no value"))),
    };
    word.extend(level.map(|_| "=y"));
    let items = items_of(engine, name, levels)?;
    let condition = Condition::all(items.into_iter().map(|item| item.condition));
    Ok(Requirement {
        word,
        own_options: condition.options(),
        condition,
    })
}

/// In the order of the list. `levels` are those that count as on.
pub(super) fn items_of(engine: &dyn Engine, name: &str, levels: Levels) -> Result<Vec<Item>> {
    let (file, text, list) = find(name)?;
    let mut items = Vec::new();
    for (purpose, entries) in list.needs {
        let excerpt = Arc::new(CitedLine {
            subject: purpose,
            file: format!("checklists/{file}.toml"),
            line: text[..entries.span().start].lines().count() as u32,
        });
        let test = |word: &str| {
            let (name, levels) = match word.strip_prefix('!') {
                Some(name) => (name, Levels::only(Tri::N)),
                None => (word, levels),
            };
            let test = Test::Level(engine.find(name)?, levels);
            Some(Condition::Test(test, excerpt.clone()))
        };
        let each = entries.get_ref().iter();
        let each = each.map(|entry| Condition::any(entry.split('|').filter_map(test)));
        let condition = Condition::all(each.filter(|it| !it.is_never()));
        if !condition.is_always() {
            let excerpt = CitedLine::clone(&excerpt);
            items.push(Item { excerpt, condition });
        }
    }
    if items.is_empty() {
        let message = format!("this tree has none of the options in for:{name}");
        return Err(Diagnostic::error(message));
    }
    items.sort_by_key(|item| item.excerpt.line);
    Ok(items)
}

/// Such as `for:docker`, if the word is the name of a list.
pub fn list_named(word: &str) -> Option<Target> {
    let (name, ..) = find(word.trim()).ok()?;
    Some(Target::List(name.into()))
}

/// The list with this name or alias, after its own name and its text.
fn find(name: &str) -> Result<(&'static str, &'static str, List)> {
    let wanted = name.to_lowercase();
    for (own_name, text) in LISTS {
        let list: List = toml::from_str(text)
            .map_err(|cause| Diagnostic::error(format!("faulty list {own_name}: {cause}")))?;
        if own_name == wanted || list.aliases.contains(&wanted) {
            return Ok((own_name, text, list));
        }
    }
    let names = LISTS.map(|(name, _)| format!("for:{name}"));
    let error = Diagnostic::error(format!("there is no list for:{name}"));
    Err(error.note(format!("there are {}", listed(&names))))
}
