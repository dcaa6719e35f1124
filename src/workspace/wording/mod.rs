//! Fixes and remedies in words. Every front takes its sentences from here, and only lays them out.

mod fixes;
mod remedies;

use super::Unneeded;
use super::upgrade::Removed;
use crate::model::{Engine, UnknownLine, abridged};
pub use crate::model::{titled, value_words};
use crate::solver::PackageChange;
pub use fixes::{
    FixLine, breakage_words, built_in_words, cost_words, drastic_words, effect_lines, fix_lines,
    fix_summary, kept_off_words, lean_words, loss_lines, loss_words, losses, setting_words,
    whole_pick_words,
};
pub use remedies::{
    LACKED_BY_BOARD, architecture_words, closing_words, lack_words, tool_advice, tool_reasons,
};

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

/// The options that are left over, the ones with prompts first.
pub fn unneeded_names(engine: &dyn Engine, unneeded: &Unneeded, most: usize) -> String {
    let mut changes = unneeded.changes.clone();
    changes.retain(|it| it.to.tri() < it.from.tri());
    changes.sort_by_key(|it| unneeded.settings.iter().all(|set| set.option != it.option));
    abridged(changes.iter().map(|it| engine.name(it.option)), most, " ")
}
