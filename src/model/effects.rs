//! The effects of a change in words: what has a prompt by name, and the rest as a count.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::wording::{abridged, counted};
use super::{Change, Engine, Goal, Kind, OptionId, Value};

/// A longer value, such as a compiler's flags, would crowd out the rest of a list.
const MAX_VALUE_LENGTH: usize = 40;

const TURNS_OFF: &str = "turns off";

/// The effects of one kind.
pub struct EffectGroup {
    /// Such as "turns on".
    pub heading: &'static str,
    /// The effects on options that people know, as `NAME` or `NAME=value`.
    named: Vec<String>,
    /// The effects on options that have no prompt, no help and no module.
    internal: Vec<String>,
    /// Each as a name, and in full.
    long_values: Vec<(String, String)>,
}

impl EffectGroup {
    /// Such as "A B and 3 more, and 5 internal options".
    pub fn brief(&self, most: usize) -> String {
        let mut names = Vec::from_iter(&self.named);
        names.extend(self.long_values.iter().map(|(name, _)| name));
        let named = abridged(names.iter(), most, " ");
        let internal = counted(self.internal.len(), "internal option");
        match (&names[..], &self.internal[..]) {
            (_, []) => named,
            ([], _) => internal,
            _ => format!("{named}, and {internal}"),
        }
    }

    pub fn in_full(&self) -> String {
        let long = Vec::from_iter(self.long_values.iter().map(|(_, words)| words.clone()));
        [&self.named[..], &long, &self.internal].concat().join(" ")
    }
}

/// An option that is lost, with the others that are lost and lie below it in the menus.
pub struct Branch {
    pub top: OptionId,
    pub below: Vec<OptionId>,
}

/// What matters most comes first: a subsystem, then a driver, and last a member of a choice.
pub fn branches(engine: &dyn Engine, options: &[OptionId]) -> Vec<Branch> {
    let tree = engine.tree();
    // A subtree is a range of nodes, so one pass in their order finds the tops.
    let mut placed = Vec::from_iter(options.iter().map(|it| (engine.main_node(*it), *it)));
    placed.sort();
    let mut branches: Vec<Branch> = Vec::new();
    let mut end_of_branch = None;
    for (node, option) in placed {
        match branches.last_mut() {
            Some(branch) if node < end_of_branch => branch.below.push(option),
            _ => {
                end_of_branch = node.map(|node| tree.after(node));
                branches.push(Branch {
                    top: option,
                    below: Vec::new(),
                });
            }
        }
    }
    branches.sort_by_cached_key(|Branch { top, below }| {
        let is_driver = engine.kind(*top) == Kind::Tristate;
        let is_detail = !engine.has_prompt(*top) || engine.choice_of(*top).is_some();
        (is_detail, Reverse(below.len() + usize::from(is_driver)))
    });
    branches
}

/// What goes off comes first, since that is what people regret.
pub fn grouped_effects(engine: &dyn Engine, effects: &[Change]) -> Vec<EffectGroup> {
    let mut groups = Vec::new();
    for heading in [TURNS_OFF, "turns on", "builds in", "sets", "leaves open"] {
        let mut own: Vec<&Change> = effects
            .iter()
            .filter(|it| heading_of(it) == heading)
            .collect();
        if own.is_empty() {
            continue;
        }
        if heading == TURNS_OFF {
            let options: Vec<OptionId> = own.iter().map(|it| it.option).collect();
            let tops = branches(engine, &options).into_iter().map(|it| it.top);
            let ranks: FxHashMap<OptionId, usize> = tops.zip(0..).collect();
            own.sort_by_key(|it| ranks.get(&it.option).copied().unwrap_or(usize::MAX));
        }
        own.sort_by_cached_key(|it| !engine.has_prompt(it.option));
        let mut group = EffectGroup {
            heading,
            named: Vec::new(),
            internal: Vec::new(),
            long_values: Vec::new(),
        };
        for effect in own {
            let words = effect_words(engine, effect);
            if is_internal(engine, effect) {
                group.internal.push(words);
            } else if effect.to.as_str().len() > MAX_VALUE_LENGTH {
                group
                    .long_values
                    .push((engine.name(effect.option).into(), words));
            } else {
                group.named.push(words);
            }
        }
        groups.push(group);
    }
    groups
}

fn is_internal(engine: &dyn Engine, effect: &Change) -> bool {
    let mut nodes = engine.nodes(effect.option).iter();
    let is_module = effect.from == Value::M || effect.to == Value::M;
    !is_module
        && !engine.has_prompt(effect.option)
        && nodes.all(|it| engine.tree()[*it].help.is_none())
}

fn heading_of(effect: &Change) -> &'static str {
    match (&effect.from, &effect.to) {
        (_, &Value::N) => TURNS_OFF,
        (&Value::M, &Value::Y) => "builds in",
        (_, Value::Open) => "leaves open",
        (&Value::N, _) | (Value::Open, &Value::Y) => "turns on",
        _ => "sets",
    }
}

/// The value is left out where the heading says it.
fn effect_words(engine: &dyn Engine, change: &Change) -> String {
    match (&change.from, &change.to) {
        (_, &Value::N | Value::Open) | (&Value::N | &Value::M | Value::Open, &Value::Y) => {
            engine.name(change.option).into()
        }
        _ => engine.assignment(&Goal::new(change.option, change.to.clone())),
    }
}
