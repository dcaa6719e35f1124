//! Verdicts and fixes in words. Every front takes its sentences from here, and only lays them out.

pub use super::remedies::{
    architecture_words, lack_words, last_resort_words, module_words, tool_advice, tool_reasons,
};
use super::upgrade::Removed;
use super::valueless::lacks_value;
use super::why::{Topic, Why};
use crate::model::{
    Change, Engine, OptionId, Origin, Status, Value, abridged, change_words, counted,
};
use crate::solver::{Fix, PackageChange};

const MAX_NAMED: usize = 3;

/// `NAME "Prompt"`, or the name alone if the prompt adds nothing.
pub fn titled(engine: &dyn Engine, option: OptionId) -> String {
    match engine.caption(option) {
        Some(prompt) => format!("{} \"{prompt}\"", engine.name(option)),
        None => engine.name(option).to_owned(),
    }
}

/// The option's value, to follow "it is". A number may have none.
pub fn value_words(engine: &dyn Engine, option: OptionId) -> String {
    let spelled = engine.spelled(option);
    if spelled.is_empty() {
        return "without a value".into();
    }
    spelled
}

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

/// The first line of an answer to "why".
pub fn verdict_words(engine: &dyn Engine, why: &Why) -> String {
    let name = engine.name(why.option);
    let present = value_words(engine, why.option);
    let status = match why.status {
        Status::Unknown => "locked, and the solver could not tell whether anything unlocks it",
        status => status.name(),
    };
    let needs_packages = why.advice.iter().any(|advice| !advice.parts.is_empty());
    let with_tools = why.advice.as_ref().and_then(|it| it.with_tools.as_ref());
    if let Some(lack) = with_tools.map(lack_words) {
        return match &why.topic {
            Topic::Wanted(goal) => format!("{} {lack}:", engine.assignment(goal)),
            _ => format!("{name} is {present}, and any other value {lack}:"),
        };
    }
    match (&why.topic, why.status) {
        (Topic::Conflict, _) => format!("{name} is {present}, and in conflict:"),
        (Topic::Wanted(goal), _) if why.needs_compile_test() => {
            let wanted = engine.assignment(goal);
            format!("{wanted} can only be compile-tested here (it is {present}):")
        }
        (Topic::Present, _) if why.needs_compile_test() => {
            format!("{name} is {present}, and can only be compile-tested here:")
        }
        (Topic::Wanted(goal), Status::Available) => {
            let wanted = engine.assignment(goal);
            format!("{wanted} is available: it can be set now (it is {present}).")
        }
        (Topic::Wanted(goal), Status::Impossible) if needs_packages => {
            format!(
                "{} needs a package that is not loaded (it is {present}):",
                engine.assignment(goal)
            )
        }
        (Topic::Present, Status::Impossible) if needs_packages => {
            format!("{name} is {present}, and any other value needs a package that is not loaded:")
        }
        (Topic::Present, Status::Locked) if why.advice.is_none() => {
            format!("{name} is {present}, and is worked out by the model:")
        }
        (Topic::Wanted(goal), _) => {
            format!("{} is {status} (it is {present}):", engine.assignment(goal))
        }
        (Topic::Present, _) if engine.origin(why.option) == Origin::Unknown => {
            format!("{name} is unknown:")
        }
        (Topic::Present, Status::Available) if lacks_value(engine, why.option) => {
            format!("{name} needs a value, and can be given one now:")
        }
        (Topic::Present, Status::Available) => {
            format!(
                "{name} is {present}, and can be {}:",
                settable(engine, why.option)
            )
        }
        (Topic::Present, Status::Impossible) if engine.kind(why.option).is_switch() => {
            format!("{name} is {present}, and any other value is impossible:")
        }
        (Topic::Present, Status::Impossible) => {
            format!("{name} is {present}, and is never offered:")
        }
        (Topic::Present, _) => format!("{name} is {present}, and {status}:"),
    }
}

fn settable(engine: &dyn Engine, option: OptionId) -> String {
    if let Some((low, high)) = engine.range(option) {
        return format!("set from {low} to {high} now");
    }
    let levels = engine.kind(option).levels().iter();
    let mut others = Vec::new();
    for value in levels
        .map(|level| Value::Tri(*level))
        .chain(engine.listed_values(option))
    {
        if value != *engine.value(option) && engine.allows(option, &value) {
            others.push(engine.spell(option, &value));
        }
    }
    if others.is_empty() {
        return "changed now".into();
    }
    format!("set to {} now", others.join(" or "))
}

/// A line of the loaded file about an option that is gone, with its old value and its successor.
pub fn removed_words(engine: &dyn Engine, removed: &Removed) -> String {
    let old = format!("{}={}", removed.line.name, removed.line.value);
    let Some(successor) = &removed.successor else {
        return format!("{old} is not in this model");
    };
    let name = engine.name(successor.option);
    let value = engine.spelled(successor.option);
    match successor.goal {
        Some(_) => format!("{old} is now called {name}, which is {value}"),
        None => format!("{old} is not in this model; it may now be {name}, which is {value}"),
    }
}

/// The packages' names, with blanks between.
pub fn part_names(changes: &[PackageChange]) -> String {
    let names: Vec<&str> = changes.iter().map(|change| &*change.name).collect();
    names.join(" ")
}
