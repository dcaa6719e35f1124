//! `get`, `search`, `diff` and `export`.

use std::path::Path;

use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::Outcome;
use super::args::ExportFormat;
use super::output::report;
use super::present::{changes_json, changes_text, placed, present};
use crate::model::{Change, Contents, Engine, FileKind, Goal, NodeId, OptionId, Relation, resolve};
use crate::source::{self, Diagnostic, Result, printable, readable};
use crate::workspace::{Index, Workspace, compare};

pub fn get(workspace: &Workspace, names: &[String]) -> Result<Outcome> {
    let engine = workspace.engine();
    let options = names
        .iter()
        .map(|name| resolve(engine, name))
        .collect::<Result<Vec<_>>>()?;
    // A script wants the bytes as they are saved, not as they would be shown.
    let line =
        |option: &OptionId| format!("{}={}\n", engine.name(*option), engine.spelled(*option));
    let entry = |option: &OptionId| {
        (
            engine.name(*option).to_owned(),
            json!(readable(&engine.spelled(*option))),
        )
    };
    Ok(Outcome {
        is_yes: true,
        text: options.iter().map(line).collect(),
        json: Json::Object(options.iter().map(entry).collect()),
    })
}

fn option_json(engine: &dyn Engine, option: OptionId, node: NodeId) -> Json {
    let tree = engine.tree();
    let object = json!({
        "name": engine.name(option),
        "type": engine.kind(option).name(),
        "value": readable(&engine.spelled(option)),
        "changeable": engine.is_changeable(option),
        "prompt": tree[node].prompt.as_deref().map(readable),
        "menu": tree.path(node).into_iter().map(readable).collect::<Vec<_>>(),
    });
    placed(engine, Some(tree[node].place), object)
}

pub fn search(workspace: &Workspace, query: &str, limit: usize) -> Outcome {
    let (engine, tree) = (workspace.engine(), workspace.engine().tree());
    let nodes = Index::new(engine).search(engine, query);
    let named = |node: NodeId| {
        Some((
            tree[node]
                .option
                .filter(|option| engine.find(engine.name(*option)).is_some())?,
            node,
        ))
    };
    let hits: Vec<(OptionId, NodeId)> = nodes.into_iter().filter_map(named).collect();
    let line = |(option, node): &(OptionId, NodeId)| {
        let place = tree
            .path(*node)
            .into_iter()
            .chain([tree[*node].prompt.as_deref().unwrap_or("(no prompt)")])
            .collect::<Vec<_>>()
            .join(" > ");
        format!(
            "{:40} {:6} {}\n",
            present(engine, *option),
            if engine.is_changeable(*option) {
                ""
            } else {
                "locked"
            },
            printable(&place)
        )
    };
    let shown = &hits[..hits.len().min(limit)];
    if shown.len() < hits.len() {
        report(&[Diagnostic::new(
            source::Severity::Note,
            format!(
                "showing {} of {}; --limit shows more",
                shown.len(),
                hits.len()
            ),
        )]);
    }
    let found: Vec<Json> = shown
        .iter()
        .map(|(option, node)| option_json(engine, *option, *node))
        .collect();
    Outcome {
        is_yes: !hits.is_empty(),
        text: shown.iter().map(line).collect(),
        json: json!({"total": hits.len(), "options": found}),
    }
}

pub fn diff(workspace: &Workspace, old: &Path, new: &Path) -> Result<Outcome> {
    let (old_text, new_text) = (source::read_named(old)?, source::read_named(new)?);
    // Where a file decides the model, both are seen in the new one's.
    let own_model = workspace.model_for(&new.to_string_lossy(), &new_text)?;
    let mut engine = own_model.unwrap_or_else(|| workspace.engine().fork());
    // Where a file can add options, both must have added theirs first.
    for text in [&old_text, &new_text]
        .into_iter()
        .filter(|_| workspace.engine().facts().is_some())
    {
        engine.load_file("either file", text);
    }
    let engine = &*engine;
    let load = |path: &Path, text: &str| {
        let mut loaded = engine.fork();
        let contents = loaded.load_file(&path.to_string_lossy(), text).checked()?;
        report(&contents.diagnostics);
        Ok((loaded, contents))
    };
    let (old_name, (old, old_file), (new, new_file)) =
        (old.display(), load(old, &old_text)?, load(new, &new_text)?);
    let [old_refused, new_refused] = [&old_file, &new_file].map(|file| {
        file.refused
            .iter()
            .map(|(name, _)| name.clone())
            .collect::<Vec<_>>()
    });
    let (old_lost, new_lost) = (
        overruled(&*old, &old_file, &new_file),
        overruled(&*new, &new_file, &old_file),
    );
    let (old_parts, new_parts) = (old_file.parts, new_file.parts);
    let difference = compare(&*old, &*new);
    let only = |these: &[String], those: &[String]| -> Vec<String> {
        these
            .iter()
            .filter(|name| !those.contains(name))
            .cloned()
            .collect()
    };
    let (only_old, only_new) = (
        only(&old_refused, &new_refused),
        only(&new_refused, &old_refused),
    );
    if !only_old.is_empty() || !old_lost.is_empty() {
        let note = format!(
            "both files are read in this model; `yconfig -c {old_name} check` also lists what is new in it"
        );
        report(&[Diagnostic::new(source::Severity::Note, note)]);
    }
    let listed = |names: &[String]| {
        names
            .iter()
            .map(|name| format!("  {name}\n"))
            .collect::<String>()
    };
    let sections = [
        ("Packages added", listed(&only(&new_parts, &old_parts))),
        ("Packages removed", listed(&only(&old_parts, &new_parts))),
        ("Causes", changes_text(engine, &difference.causes, "  ")),
        (
            "Consequences",
            changes_text(engine, &difference.consequences, "  "),
        ),
        (
            "Only in the old file, and does not hold",
            changes_text(engine, &old_lost, "  "),
        ),
        (
            "Only in the new file, and does not hold",
            changes_text(engine, &new_lost, "  "),
        ),
        (
            "Only in the old file, and ignored by this model",
            listed(&only_old),
        ),
        (
            "Only in the new file, and ignored by this model",
            listed(&only_new),
        ),
    ];
    let text: String = sections
        .iter()
        .filter(|(_, lines)| !lines.is_empty())
        .map(|(heading, lines)| format!("{heading}:\n{lines}"))
        .collect();
    let json = json!({
        "causes": changes_json(engine, &difference.causes),
        "consequences": changes_json(engine, &difference.consequences),
        "packages_added": only(&new_parts, &old_parts),
        "packages_removed": only(&old_parts, &new_parts),
        "overruled_in_old": changes_json(engine, &old_lost),
        "overruled_in_new": changes_json(engine, &new_lost),
        "unknown_in_old": only_old,
        "unknown_in_new": only_new,
    });
    Ok(Outcome {
        is_yes: text.is_empty(),
        text,
        json,
    })
}

/// What loading changes in a file, except where the other file has the same line.
fn overruled(loaded: &dyn Engine, file: &Contents, other: &Contents) -> Vec<Change> {
    let shared: FxHashSet<&Goal> = other.requests.iter().map(|request| &request.goal).collect();
    let goals = file.requests.iter().map(|request| &request.goal);
    let lost = goals.filter(|goal| {
        loaded.file_kind() == FileKind::Values && !loaded.holds(goal) && !shared.contains(goal)
    });
    lost.map(|Goal { option, value }| Change {
        option: *option,
        from: value.clone(),
        to: loaded.value(*option).clone(),
    })
    .collect()
}

pub fn export(workspace: &Workspace, format: ExportFormat) -> Outcome {
    let engine = workspace.engine();
    if matches!(format, ExportFormat::Dimacs) {
        let text = workspace.solver().dimacs();
        return Outcome {
            is_yes: true,
            json: json!({"dimacs": text}),
            text,
        };
    }
    let described = |option: &OptionId| {
        let node = engine
            .main_node(*option)
            .filter(|node| engine.is_listed(*node))?;
        let mut object = option_json(engine, *option, node);
        object["help"] = json!(engine.help(node).map(|help| readable(&help).into_owned()));
        for Relation { heading, options } in engine.relations(*option) {
            object[heading.to_lowercase().replace(' ', "_")] =
                options.iter().map(|other| engine.name(*other)).collect();
        }
        Some(object)
    };
    let json = json!({"title": readable(engine.tree().title()), "options": engine.options().iter().filter_map(described).collect::<Vec<_>>()});
    Outcome {
        is_yes: true,
        text: format!("{json:#}\n"),
        json,
    }
}
