//! The JSON forms that several commands share. Released fields keep their names and meanings.

use serde_json::{Value as Json, json};

use crate::model::{Change, Engine, Goal, NodeId, OptionId, Reason, Value, words};
use crate::solver::Fix;
use crate::source::{Place, readable};

pub fn value(engine: &dyn Engine, option: OptionId, value: &Value) -> Json {
    json!(readable(&engine.spell(option, value)))
}

pub fn names(engine: &dyn Engine, options: &[OptionId]) -> Json {
    options.iter().map(|option| engine.name(*option)).collect()
}

pub fn goal(engine: &dyn Engine, goal: &Goal) -> Json {
    json!({"name": engine.name(goal.option), "value": value(engine, goal.option, &goal.value)})
}

pub fn goals(engine: &dyn Engine, goals: &[Goal]) -> Json {
    goals.iter().map(|each| goal(engine, each)).collect()
}

pub fn changes(engine: &dyn Engine, changes: &[Change]) -> Json {
    let one = |Change { option, from, to }: &Change| {
        json!({
            "name": engine.name(*option),
            "from": value(engine, *option, from),
            "to": value(engine, *option, to),
        })
    };
    changes.iter().map(one).collect()
}

pub fn fix(engine: &dyn Engine, fix: &Fix) -> Json {
    json!({
        "changes": changes(engine, &fix.changes),
        "effects": changes(engine, &fix.effects),
        "unmet_dependencies": names(engine, &fix.conflicts),
        "lost": names(engine, &fix.harm.lost),
        "demoted": names(engine, &fix.harm.demoted),
        "drastic": names(engine, &fix.harm.drastic()),
    })
}

pub fn fixes(engine: &dyn Engine, fixes: &[Fix]) -> Json {
    fixes.iter().map(|each| fix(engine, each)).collect()
}

pub fn reasons(engine: &dyn Engine, each: &[Reason]) -> Json {
    let one = |reason: &Reason| {
        let location = reason.location(engine.sources());
        json!({
            "text": readable(&words(engine, &reason.fact)),
            "name": reason.option().map(|option| engine.name(option)),
            "because": reasons(engine, &reason.because),
            "file": location.map(|(file, _)| readable(file)),
            "line": location.map(|(_, line)| line),
        })
    };
    each.iter().map(one).collect()
}

/// An option as it is defined at one of its nodes.
pub fn option(engine: &dyn Engine, option: OptionId, node: NodeId) -> Json {
    let tree = engine.tree();
    let object = json!({
        "name": engine.name(option),
        "type": engine.kind(option).name(),
        "value": readable(&engine.spelled(option)),
        "changeable": engine.is_changeable(option),
        "prompt": tree[node].prompt.as_deref().map(readable),
        "menu": tree.path(node).into_iter().map(readable).collect::<Vec<_>>(),
    });
    with_place(engine, Some(tree[node].place), object)
}

/// Adds `file` and `line` to the object.
pub fn with_place(engine: &dyn Engine, place: Option<Place>, mut object: Json) -> Json {
    object["file"] = json!(place.map(|place| readable(&engine.sources().file(place.file).name)));
    object["line"] = json!(place.map(|place| place.line));
    object
}
