//! `check`: a FORMULA model against its domain, or a configuration against a policy.

use std::path::Path;

use serde_json::{Value as Json, json};

use super::Outcome;
use super::output::report;
use super::present::{assignments, placed, reasons_json, reasons_text, value_json};
use crate::formula::{Judgement, Violation, judge};
use crate::model::{Engine, FileKind, Goal, Origin, Reason, counted};
use crate::source::{self, Diagnostic, File, Result, printable, readable};
use crate::workspace::Workspace;

pub fn require_file(workspace: &Workspace) -> Result<()> {
    match workspace.start_note() {
        Some(_) if workspace.engine().file_kind() == FileKind::Values => Err(Diagnostic::error(
            format!("there is no {} to check", workspace.project.config_name),
        )),
        note => {
            report(note.as_slice());
            Ok(())
        }
    }
}

pub fn conflicts(engine: &dyn Engine) -> (Vec<Reason>, String) {
    let conflicts: Vec<_> = engine
        .conflicts()
        .into_iter()
        .map(|option| engine.explain_conflict(option))
        .collect();
    let text = reasons_text(engine, &conflicts)
        .lines()
        .map(|line| format!("{}\n", &line[2..]))
        .collect();
    (conflicts, text)
}

/// Each of the models of one file.
pub fn conformance(workspaces: &[Workspace]) -> Outcome {
    let (mut text, mut models, mut all) = (String::new(), Vec::new(), Vec::new());
    for engine in workspaces.iter().map(Workspace::engine) {
        let ((conflicts, because), title) = (conflicts(engine), engine.tree().title());
        text += &format!(
            "{because}{} {}\n",
            printable(title),
            if conflicts.is_empty() {
                "conforms"
            } else {
                "does not conform"
            }
        );
        let queries = engine
            .options()
            .iter()
            .filter(|option| matches!(engine.origin(**option), Origin::Fixed(_)));
        let queries: Json = queries
            .map(|query| (engine.name(*query), engine.value(*query).tri().is_on()))
            .collect();
        let reasons = reasons_json(engine, &conflicts);
        all.extend(reasons.as_array().into_iter().flatten().cloned());
        models.push(json!({"name": title.split(' ').next(), "conforms": conflicts.is_empty(), "queries": queries, "conflicts": reasons}));
    }
    Outcome {
        is_yes: all.is_empty(),
        text,
        json: json!({"conforms": all.is_empty(), "models": models, "conflicts": all}),
    }
}

pub fn against_policy(workspace: &Workspace, path: &Path) -> Result<Outcome> {
    require_file(workspace)?;
    let (engine, config, name) = (
        workspace.engine(),
        &workspace.project.config_name,
        path.display().to_string(),
    );
    let Some(values) = engine.final_values() else {
        return Err(
            Diagnostic::error("no product was found to check").note("yconfig lint says why")
        );
    };
    let file = File {
        name: name.clone(),
        path: path.into(),
        text: source::read_named(path)?.into(),
        included_at: None,
    };
    let Judgement {
        violations,
        warnings,
    } = judge(file, engine, &values)?;
    let is_yes = violations.is_empty();
    report(&warnings);
    let (mut text, mut listed) = (String::new(), Vec::new());
    for Violation {
        query,
        help,
        file,
        line,
        names,
        matches,
    } in &violations
    {
        text += &format!(
            "{}\n",
            printable(&format!(
                "{file}:{line}: {query}{}",
                help.iter()
                    .map(|help| format!(": {help}"))
                    .collect::<String>()
            ))
        );
        let (rows, options): (Vec<_>, Vec<_>) = names
            .iter()
            .map(|name| offender(workspace, &values, name))
            .unzip();
        let width = rows
            .iter()
            .map(|(what, _)| what.chars().count())
            .max()
            .unwrap_or(0);
        text.extend(
            rows.iter()
                .map(|(what, places)| format!("  {what:width$}  {}\n", printable(places))),
        );
        text.extend(
            matches
                .iter()
                .filter(|_| names.is_empty())
                .map(|found| format!("  {}\n", printable(found))),
        );
        let matches: Vec<_> = matches.iter().map(|found| readable(found)).collect();
        listed.push(
            json!({"rule": query, "help": help, "file": file, "line": line, "options": options, "matches": matches}),
        );
    }
    text += &match is_yes {
        true => format!("{config} conforms to {name}\n"),
        false => format!(
            "{config} breaks {} of {name}\n",
            counted(violations.len(), "rule")
        ),
    };
    Ok(Outcome {
        is_yes,
        text,
        json: json!({"conforms": is_yes, "violations": listed}),
    })
}

/// Its value and its places, as text and as JSON.
fn offender(workspace: &Workspace, values: &[Goal], name: &str) -> ((String, String), Json) {
    let engine = workspace.engine();
    let Some(goal) = values.iter().find(|goal| engine.name(goal.option) == name) else {
        return (
            (printable(name).into(), "is not in this model".into()),
            json!({"name": name, "value": null}),
        );
    };
    let (line, place) = (workspace.line_of(goal.option), engine.place(goal.option));
    let in_file = line.map(|line| format!("{}:{line}", workspace.project.config_name));
    let places: Vec<String> = place
        .map(|place| engine.sources().label(place))
        .into_iter()
        .chain(in_file)
        .collect();
    let json = json!({"name": name, "value": value_json(engine, goal.option, &goal.value), "config_line": line});
    (
        (
            assignments(engine, std::slice::from_ref(goal)),
            places.join(", "),
        ),
        placed(engine, place, json),
    )
}
