//! `check` on a file that holds its own rules: whether each of its models conforms to them.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::cli::render::{Answer, json, text};
use crate::model::Origin;
use crate::source::printable;
use crate::workspace::Workspace;

#[derive(Serialize)]
struct Conformance<'a> {
    conforms: bool,
    models: Vec<Model<'a>>,
    conflicts: Vec<json::Reason>,
}

#[derive(Serialize)]
struct Model<'a> {
    name: Option<&'a str>,
    conforms: bool,
    queries: BTreeMap<&'a str, bool>,
    conflicts: Vec<json::Reason>,
}

pub fn conformance(workspaces: &[Workspace]) -> Answer {
    let mut text = String::new();
    let mut models = Vec::new();
    for engine in workspaces.iter().map(Workspace::engine) {
        let (conflicts, title) = (engine.explain_conflicts(), engine.tree().title());
        let verdict = if conflicts.is_empty() {
            "conforms"
        } else {
            "does not conform"
        };
        text += &text::reason_tree(engine, &conflicts);
        text += &format!("{} {verdict}\n", printable(title));

        let mut queries = BTreeMap::new();
        for option in engine.options().iter().copied() {
            if matches!(engine.origin(option), Origin::Fixed(_)) {
                let holds = engine.value(option).tri().is_on();
                queries.insert(engine.name(option), holds);
            }
        }
        models.push(Model {
            name: title.split(' ').next(),
            conforms: conflicts.is_empty(),
            queries,
            conflicts: json::reasons(engine, &conflicts),
        });
    }
    let conflicts: Vec<_> = models.iter().flat_map(|it| it.conflicts.clone()).collect();
    let conforms = conflicts.is_empty();
    Answer::new(
        conforms,
        text,
        Conformance {
            conforms,
            models,
            conflicts,
        },
    )
}
