//! The effects of a change in words: what has a prompt by name, and the rest as a count.

use super::wording::{abridged, counted};
use super::{Change, Engine, Goal, Value};

/// A longer value, such as a compiler's flags, would crowd out the rest of a list.
const MAX_VALUE_LENGTH: usize = 40;

/// The effects of one kind.
pub struct EffectGroup {
    /// Such as "turns on".
    pub heading: &'static str,
    /// The effects on options that people know, as `NAME` or `NAME=value`.
    named: Vec<String>,
    /// The effects on options without a prompt, and those with long values.
    internal: Vec<String>,
}

impl EffectGroup {
    /// Such as "A B and 3 more, and 5 internal options".
    pub fn brief(&self, most: usize) -> String {
        let named = abridged(self.named.iter(), most, " ");
        let internal = counted(self.internal.len(), "internal option");
        match (&self.named[..], &self.internal[..]) {
            (_, []) => named,
            ([], _) => internal,
            _ => format!("{named}, and {internal}"),
        }
    }

    pub fn in_full(&self) -> String {
        [&self.named[..], &self.internal].concat().join(" ")
    }
}

/// What goes off comes first, since that is what people regret.
pub fn grouped_effects(engine: &dyn Engine, effects: &[Change]) -> Vec<EffectGroup> {
    let mut groups = Vec::new();
    for heading in ["turns off", "turns on", "sets", "leaves open"] {
        let mut group = EffectGroup {
            heading,
            named: Vec::new(),
            internal: Vec::new(),
        };
        for effect in effects.iter().filter(|it| heading_of(it) == heading) {
            let is_long = effect.to.as_str().len() > MAX_VALUE_LENGTH;
            if engine.has_prompt(effect.option) && !is_long {
                group.named.push(effect_words(engine, effect));
            } else {
                group.internal.push(effect_words(engine, effect));
            }
        }
        groups.push(group);
    }
    groups.retain(|group| !group.named.is_empty() || !group.internal.is_empty());
    groups
}

fn heading_of(effect: &Change) -> &'static str {
    match (&effect.from, &effect.to) {
        (_, &Value::N) => "turns off",
        (_, Value::Open) => "leaves open",
        (&Value::N, _) | (Value::Open, &Value::Y) => "turns on",
        _ => "sets",
    }
}

/// The value is left out where the heading says it.
fn effect_words(engine: &dyn Engine, change: &Change) -> String {
    match (&change.from, &change.to) {
        (_, &Value::N | Value::Open) | (&Value::N | Value::Open, &Value::Y) => {
            engine.name(change.option).into()
        }
        _ => engine.assignment(&Goal::new(change.option, change.to.clone())),
    }
}
