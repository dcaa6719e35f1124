//! `lint` and `count`, which speak of all the configurations of a model.

use std::time::Duration;

use serde_json::json;

use super::Outcome;
use super::present::{assignments, goals_json, placed, reasons_json, reasons_text};
use crate::model::OptionId;
use crate::solver::{self, Count, Existence, Limit};
use crate::source::{Diagnostic, Result, printable};
use crate::workspace::Workspace;

pub fn lint(workspace: &Workspace) -> Outcome {
    let engine = workspace.engine();
    let (findings, undefined) = (workspace.solver().lint(), engine.undefined());
    let label = |place| printable(&engine.sources().label(place)).into_owned();
    let (satisfiable, reasons, mut text) = match &findings.existence {
        Existence::Shown => (Some(true), &[][..], String::new()),
        Existence::Refuted(reasons) => (
            Some(false),
            &reasons[..],
            format!(
                "This model has no product:\n{}",
                reasons_text(engine, reasons)
            ),
        ),
        Existence::Unknown => (
            None,
            &[][..],
            "No product was found, and no proof that there is none.\n".into(),
        ),
    };
    for (options, verdict) in [
        (&findings.dead, "can never be on"),
        (&findings.core, "is always on"),
        (
            &findings.false_optional,
            "is optional, but on whenever its parent is",
        ),
        (&findings.undecided, "could not be decided"),
    ] {
        let line = |option: &OptionId| {
            Some(format!(
                "{}: {} {verdict}\n",
                label(engine.place(*option)?),
                printable(engine.name(*option))
            ))
        };
        text.extend(options.iter().filter_map(line));
    }
    text.extend(undefined.iter().map(|name| {
        format!(
            "{}: {} is used but not defined\n",
            label(name.first_use),
            name.name
        )
    }));
    let mut selects = Vec::new();
    for (unsafe_select, inputs) in &findings.unsafe_selects {
        let (source, target) = (
            engine.name(unsafe_select.source),
            engine.name(unsafe_select.target),
        );
        let example = if inputs.is_empty() {
            "the defaults".into()
        } else {
            assignments(engine, inputs)
        };
        text += &format!(
            "{}: {source} can select {target} past its dependencies, as with: {example}\n",
            label(unsafe_select.place)
        );
        selects.push(placed(
            engine,
            Some(unsafe_select.place),
            json!({"selector": source, "target": target, "config": goals_json(engine, inputs)}),
        ));
    }
    let faults = match engine.decisions().is_some() {
        true => format!("{} falsely optional", findings.false_optional.len()),
        false => format!(
            "{} undefined, {} unsafe selects",
            undefined.len(),
            selects.len()
        ),
    };
    let undecided = findings.undecided.len() + findings.undecided_selects.len();
    if satisfiable != Some(false) {
        text += &format!(
            "{} dead, {} always on, {faults}, {undecided} undecided\n",
            findings.dead.len(),
            findings.core.len()
        );
    }
    let names = |options: &[OptionId]| {
        options
            .iter()
            .map(|option| engine.name(*option))
            .collect::<Vec<_>>()
    };
    let undecided_select = |unsafe_select: &solver::UnsafeSelect| {
        placed(
            engine,
            Some(unsafe_select.place),
            json!({"selector": engine.name(unsafe_select.source), "target": engine.name(unsafe_select.target)}),
        )
    };
    let json = json!({
        "satisfiable": satisfiable,
        "reasons": reasons_json(engine, reasons),
        "dead": names(&findings.dead),
        "core": names(&findings.core),
        "false_optional": names(&findings.false_optional),
        "undecided": names(&findings.undecided),
        "undefined": undefined.iter().map(|name| placed(engine, Some(name.first_use), json!({"name": name.name}))).collect::<Vec<_>>(),
        "unsafe_selects": selects,
        "undecided_selects": findings.undecided_selects.iter().map(undecided_select).collect::<Vec<_>>(),
    });
    let faults = findings.dead.len()
        + findings.false_optional.len()
        + undefined.len()
        + findings.unsafe_selects.len();
    Outcome {
        is_yes: satisfiable == Some(true) && faults == 0,
        text,
        json,
    }
}

pub fn count(workspace: &Workspace, features_only: bool, seconds: u32) -> Result<Outcome> {
    let (solver, limit) = (
        workspace.solver(),
        Limit::new(Duration::from_secs(seconds.into())),
    );
    let refusal = Diagnostic::error("only the products of a TVL or UVL model can be counted");
    let refusal =
        refusal.note("`export --format dimacs` gives this model's formula to another counter");
    let name = |option| printable(workspace.engine().name(option));
    let (status, count, text) = match solver.count(features_only, &limit).ok_or(refusal)? {
        Count::Exactly(count) => ("exact", Some(count.to_string()), count.to_string()),
        Count::Infinite(option) => {
            let text = format!(
                "infinite, since {} has infinitely many values; --features leaves attributes out",
                name(option)
            );
            ("infinite", Some("infinite".into()), text)
        }
        Count::Undecidable(option) => (
            "unknown",
            None,
            format!(
                "unknown, since {} ranges freely and is calculated with",
                name(option)
            ),
        ),
        Count::OutOfTime => (
            "timeout",
            None,
            format!(
                "unknown: counting stopped at the limit of {seconds} s; --time-limit raises it"
            ),
        ),
    };
    Ok(Outcome {
        is_yes: count.is_some(),
        text: text + "\n",
        json: json!({"count": count, "status": status}),
    })
}
