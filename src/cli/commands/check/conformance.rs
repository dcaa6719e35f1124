//! `check` on a file that holds its own rules: whether each of its models conforms to them.

use serde_json::{Map, json};

use crate::cli::render::{Answer, json as as_json, text};
use crate::model::Origin;
use crate::source::printable;
use crate::workspace::Workspace;

pub fn conformance(workspaces: &[Workspace]) -> Answer {
    let (mut text, mut models, mut all_conflicts) = (String::new(), Vec::new(), Vec::new());
    for engine in workspaces.iter().map(Workspace::engine) {
        let (conflicts, title) = (engine.explain_conflicts(), engine.tree().title());
        let verdict = if conflicts.is_empty() {
            "conforms"
        } else {
            "does not conform"
        };
        text += &text::reason_tree(engine, &conflicts);
        text += &format!("{} {verdict}\n", printable(title));

        let mut queries = Map::new();
        for option in engine.options().iter().copied() {
            if matches!(engine.origin(option), Origin::Fixed(_)) {
                let holds = engine.value(option).tri().is_on();
                queries.insert(engine.name(option).into(), holds.into());
            }
        }
        let reasons = as_json::reasons(engine, &conflicts);
        all_conflicts.extend(reasons.as_array().into_iter().flatten().cloned());
        models.push(json!({
            "name": title.split(' ').next(),
            "conforms": conflicts.is_empty(),
            "queries": queries,
            "conflicts": reasons,
        }));
    }
    let conforms = all_conflicts.is_empty();
    Answer {
        is_yes: conforms,
        text,
        json: json!({"conforms": conforms, "models": models, "conflicts": all_conflicts}),
    }
}
