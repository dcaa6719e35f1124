//! `lint`: faults of the model itself, which hold for all of its configurations.

use serde_json::{Value as Json, json};

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::{Answer, json as as_json, text};
use crate::model::{Engine, Reason};
use crate::solver::{Existence, Findings, Undefined, UnsafeSelect};
use crate::source::{Result, printable};

pub fn run(context: &mut Context) -> Result<Answer> {
    context.workspace.set_file_aside()?;
    report(&context.workspace.warnings());
    let engine = context.workspace.engine();
    let (findings, undefined) = (context.workspace.solver().lint(), engine.undefined());
    let is_clean = findings.dead.is_empty()
        && findings.false_optional.is_empty()
        && findings.unsafe_selects.is_empty()
        && undefined.is_empty();
    Ok(Answer {
        is_yes: findings.existence == Existence::Shown && is_clean,
        text: findings_text(engine, &findings, &undefined),
        json: findings_json(engine, &findings, &undefined),
    })
}

fn findings_text(engine: &dyn Engine, findings: &Findings, undefined: &[Undefined]) -> String {
    let mut text = match &findings.existence {
        Existence::Shown => String::new(),
        Existence::Refuted(reasons) => {
            format!(
                "This model has no product:\n{}",
                text::reasons(engine, reasons)
            )
        }
        Existence::Unknown => "No product was found, and no proof that there is none.\n".into(),
    };
    let mut add = |place, finding: String| {
        let label = engine.sources().label(place);
        text += &format!("{}\n", printable(&format!("{label}: {finding}")));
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
        for option in options {
            if let Some(place) = engine.place(*option) {
                add(place, format!("{} {verdict}", engine.name(*option)));
            }
        }
    }
    for Undefined { name, first_use } in undefined {
        add(*first_use, format!("{name} is used but not defined"));
    }
    for (select, inputs) in &findings.unsafe_selects {
        let (source, target) = (engine.name(select.source), engine.name(select.target));
        let example = match &inputs[..] {
            [] => "the defaults".into(),
            inputs => text::assignments(engine, inputs),
        };
        let finding = format!("{source} can select {target} past its dependencies");
        add(select.place, format!("{finding}, as with: {example}"));
    }
    if matches!(findings.existence, Existence::Refuted(_)) {
        return text;
    }

    // Where options are only constrained, nothing selects and every name must be defined.
    let faults = if engine.decisions().is_some() {
        format!("{} falsely optional", findings.false_optional.len())
    } else {
        let selects = findings.unsafe_selects.len();
        format!("{} undefined, {selects} unsafe selects", undefined.len())
    };
    let (dead, core) = (findings.dead.len(), findings.core.len());
    let undecided = findings.undecided.len() + findings.undecided_selects.len();
    text + &format!("{dead} dead, {core} always on, {faults}, {undecided} undecided\n")
}

fn findings_json(engine: &dyn Engine, findings: &Findings, undefined: &[Undefined]) -> Json {
    let (satisfiable, reasons): (_, &[Reason]) = match &findings.existence {
        Existence::Shown => (Some(true), &[]),
        Existence::Refuted(reasons) => (Some(false), reasons),
        Existence::Unknown => (None, &[]),
    };
    let select_json = |select: &UnsafeSelect| {
        let (source, target) = (engine.name(select.source), engine.name(select.target));
        let object = json!({"selector": source, "target": target});
        as_json::with_place(engine, Some(select.place), object)
    };
    let mut unsafe_selects = Vec::new();
    for (select, inputs) in &findings.unsafe_selects {
        let mut object = select_json(select);
        object["config"] = as_json::goals(engine, inputs);
        unsafe_selects.push(object);
    }
    let undefined = undefined
        .iter()
        .map(|each| as_json::with_place(engine, Some(each.first_use), json!({"name": each.name})));
    json!({
        "satisfiable": satisfiable,
        "reasons": as_json::reasons(engine, reasons),
        "dead": as_json::names(engine, &findings.dead),
        "core": as_json::names(engine, &findings.core),
        "false_optional": as_json::names(engine, &findings.false_optional),
        "undecided": as_json::names(engine, &findings.undecided),
        "undefined": undefined.collect::<Json>(),
        "unsafe_selects": unsafe_selects,
        "undecided_selects": findings.undecided_selects.iter().map(select_json).collect::<Json>(),
    })
}
