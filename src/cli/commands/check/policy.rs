//! `check --rules`: the rules of a policy that a configuration breaks, and the options at fault.

use std::borrow::Cow;
use std::path::Path;

use serde::Serialize;

use crate::cli::output::report;
use crate::cli::render::{Answer, json, text};
use crate::model::{Goal, counted};
use crate::project::{Violation, judge_by_policy};
use crate::source::{Diagnostic, Result, command_line, printable, readable};
use crate::workspace::Workspace;

#[derive(Serialize)]
struct Verdict<'a> {
    conforms: bool,
    violations: Vec<Broken<'a>>,
}

#[derive(Serialize)]
struct Broken<'a> {
    rule: &'a str,
    help: Option<&'a str>,
    #[serde(flatten)]
    place: json::Place,
    options: Vec<Offender>,
    matches: Vec<Cow<'a, str>>,
}

/// An option that a broken rule names.
#[derive(Serialize)]
struct Offender {
    #[serde(skip)]
    value: String,
    #[serde(skip)]
    places: String,
    #[serde(flatten)]
    goal: json::Goal,
    #[serde(flatten)]
    place: json::Place,
    config_line: Option<u32>,
}

pub fn check(workspace: &Workspace, path: &Path) -> Result<Answer> {
    let Some(values) = workspace.engine().final_values() else {
        let error = Diagnostic::error("no product was found to check");
        return Err(error.note(format!("see why: {}", command_line("lint", &[]))));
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
        listed.push(Broken {
            rule: &violation.query,
            help: violation.help.as_deref(),
            place: json::at(&violation.file, violation.line),
            options: offenders,
            matches: violation.matches.iter().map(|it| readable(it)).collect(),
        });
    }
    let (config, policy) = (&workspace.project.config_name, path.display());
    text += &match listed.len() {
        0 => format!("{config} conforms to {policy}\n"),
        count => format!("{config} breaks {} of {policy}\n", counted(count, "rule")),
    };
    let conforms = listed.is_empty();
    Ok(Answer::new(
        conforms,
        text,
        Verdict {
            conforms,
            violations: listed,
        },
    ))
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
            goal: json::Goal {
                name: name.into(),
                value: None,
            },
            place: json::Place::default(),
            config_line: None,
        };
    };
    let (line, place) = (workspace.line_of(goal.option), engine.place(goal.option));
    let mut places = Vec::new();
    places.extend(place.map(|place| engine.sources().label(place)));
    places.extend(line.map(|line| format!("{}:{line}", workspace.project.config_name)));
    Offender {
        value: text::assignment(engine, goal),
        places: places.join(", "),
        goal: json::goal(engine, goal),
        place: json::place(engine, place),
        config_line: line,
    }
}
