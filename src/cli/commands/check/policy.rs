//! `check --rules`: the rules of a policy that a configuration breaks, and the options at fault.

use std::path::Path;

use serde_json::{Value as Json, json};

use crate::cli::output::report;
use crate::cli::render::{Answer, json as as_json, text};
use crate::model::{Goal, counted};
use crate::project::{Violation, judge_by_policy};
use crate::source::{Diagnostic, Result, printable, readable};
use crate::workspace::Workspace;

/// An option that a broken rule names.
struct Offender {
    value: String,
    places: String,
    json: Json,
}

pub fn check(workspace: &Workspace, path: &Path) -> Result<Answer> {
    let Some(values) = workspace.engine().final_values() else {
        let error = Diagnostic::error("no product was found to check");
        return Err(error.note("yconfig lint says why"));
    };
    let judgement = judge_by_policy(path, workspace.engine(), &values)?;
    report(&judgement.warnings);

    let (mut text, mut listed) = (String::new(), Vec::new());
    for violation in &judgement.violations {
        let names = violation.names.iter();
        let offenders: Vec<_> = names
            .map(|name| offender(workspace, &values, name))
            .collect();
        text += &violation_text(violation, &offenders);
        let matches = violation.matches.iter().map(|found| readable(found));
        listed.push(json!({
            "rule": violation.query,
            "help": violation.help,
            "file": violation.file,
            "line": violation.line,
            "options": offenders.into_iter().map(|each| each.json).collect::<Json>(),
            "matches": matches.collect::<Json>(),
        }));
    }
    let (config, policy) = (&workspace.project.config_name, path.display());
    text += &match listed.len() {
        0 => format!("{config} conforms to {policy}\n"),
        count => format!("{config} breaks {} of {policy}\n", counted(count, "rule")),
    };
    Ok(Answer {
        is_yes: listed.is_empty(),
        text,
        json: json!({"conforms": listed.is_empty(), "violations": listed}),
    })
}

fn violation_text(violation: &Violation, offenders: &[Offender]) -> String {
    let mut heading = format!("{}:{}: {}", violation.file, violation.line, violation.query);
    if let Some(help) = &violation.help {
        heading += &format!(": {help}");
    }
    let mut text = format!("{}\n", printable(&heading));
    let widths = offenders.iter().map(|each| each.value.chars().count());
    let width = widths.max().unwrap_or(0);
    for Offender { value, places, .. } in offenders {
        text += &format!("  {value:width$}  {}\n", printable(places));
    }
    if offenders.is_empty() {
        for found in &violation.matches {
            text += &format!("  {}\n", printable(found));
        }
    }
    text
}

fn offender(workspace: &Workspace, values: &[Goal], name: &str) -> Offender {
    let engine = workspace.engine();
    let Some(goal) = values.iter().find(|goal| engine.name(goal.option) == name) else {
        return Offender {
            value: printable(name).into(),
            places: "is not in this model".into(),
            json: json!({"name": name, "value": null}),
        };
    };
    let (line, place) = (workspace.line_of(goal.option), engine.place(goal.option));
    let mut places = Vec::new();
    places.extend(place.map(|place| engine.sources().label(place)));
    places.extend(line.map(|line| format!("{}:{line}", workspace.project.config_name)));
    let mut json = as_json::goal(engine, goal);
    json["config_line"] = json!(line);
    Offender {
        value: text::assignment(engine, goal),
        places: places.join(", "),
        json: as_json::with_place(engine, place, json),
    }
}
