//! Fixes and remedies in words. Every front takes its sentences from here, and only lays them out.

mod remedies;

use super::upgrade::Removed;
use crate::model::{Change, Engine, OptionId, UnknownLine, Value, abridged, change_words, counted};
pub use crate::model::{titled, value_words};
use crate::solver::{Fix, PackageChange};
pub use remedies::{architecture_words, closing_words, lack_words, tool_advice, tool_reasons};

const MAX_NAMED: usize = 3;

/// How big a fix is, and what it costs: "2 changes, loses 3 options".
pub fn fix_summary(engine: &dyn Engine, fix: &Fix) -> String {
    let size = match fix.changes.len() {
        0 => "no other change".to_owned(),
        count => counted(count, "change"),
    };
    let harm = match (losses(engine, fix).len(), fix.harm.demoted.len()) {
        (0, 0) if !fix.harm.lost.is_empty() => {
            let replaced = fix.harm.lost.iter().map(|option| engine.name(*option));
            format!(", replaces {}", abridged(replaced, 1, ""))
        }
        (0, 0) if fix.is_drastic() => String::new(),
        (0, 0) => ", loses nothing".to_owned(),
        (0, 1) => ", makes a module of 1 option".to_owned(),
        (0, demoted) => format!(", makes modules of {demoted} options"),
        (lost, _) => format!(", loses {}", counted(lost, "option")),
    };
    let mark = if fix.is_drastic() { ", DRASTIC" } else { "" };
    format!("{size}{harm}{mark}")
}

/// The options that the user no longer has after the fix: first those that it turns off itself.
/// A member of a choice that only gives way to another is left to the list of effects.
pub fn losses(engine: &dyn Engine, fix: &Fix) -> Vec<OptionId> {
    let is_replaced = |option: OptionId| {
        let choice = engine.choice_of(option);
        let mut all = fix.changes.iter().chain(&fix.effects);
        choice.is_some() && all.any(|to| to.to == Value::Y && engine.choice_of(to.option) == choice)
    };
    let mut lost = fix.harm.lost.clone();
    lost.retain(|option| !is_replaced(*option));
    lost.sort_by_key(|option| fix.changes.iter().all(|change| change.option != *option));
    lost
}

/// The fix's effects, without those that `losses` has.
pub fn other_effects(engine: &dyn Engine, fix: &Fix) -> Vec<Change> {
    let mut lost = losses(engine, fix);
    lost.sort();
    let mut effects = fix.effects.clone();
    effects.retain(|effect| lost.binary_search(&effect.option).is_err());
    effects
}

/// What makes a fix drastic, as the end of a sentence that begins "it". `None` if nothing does.
pub fn drastic_words(engine: &dyn Engine, fix: &Fix) -> Option<String> {
    if !fix.is_drastic() {
        return None;
    }
    let is_set = |option: &OptionId| fix.changes.iter().any(|change| change.option == *option);
    if fix.harm.platform.is_empty() {
        let mut lost = fix.harm.collateral.clone();
        lost.sort_by_key(|option| !is_set(option));
        let names = lost.iter().map(|option| engine.name(*option));
        let names = abridged(names, MAX_NAMED, ", ");
        return Some(format!("turns off {} options: {names}", lost.len()));
    }
    // Where the fix itself sets a platform option, the others only follow from that.
    let is_direct = fix.harm.platform.iter().any(is_set);
    let all = if is_direct {
        &fix.changes
    } else {
        &fix.effects
    };
    let causes = all
        .iter()
        .filter(|change| fix.harm.platform.contains(&change.option));
    let causes: Vec<String> = causes.map(|change| change_words(engine, change)).collect();
    let causes = abridged(causes.iter(), MAX_NAMED, ", ");
    Some(format!("changes what the build is for ({causes})"))
}

/// A line of the loaded file about an option that is gone, with its old value and its successor.
pub fn removed_words(engine: &dyn Engine, removed: &Removed) -> String {
    let UnknownLine { name, value, .. } = &removed.line;
    format!("{name}={value} {}", fate_words(engine, removed))
}

/// What has become of it, as the end of a sentence.
pub fn fate_words(engine: &dyn Engine, removed: &Removed) -> String {
    let Some(successor) = &removed.successor else {
        return "is not in this model".into();
    };
    let name = engine.name(successor.option);
    let value = engine.spelled(successor.option);
    match successor.goal {
        Some(_) => format!("is now called {name}, which is {value}"),
        None => format!("is not in this model; it may now be {name}, which is {value}"),
    }
}

/// The packages' names, with blanks between.
pub fn part_names(changes: &[PackageChange]) -> String {
    let names: Vec<&str> = changes.iter().map(|change| &*change.name).collect();
    names.join(" ")
}
