//! `set`, and saving from the command line.

use serde_json::json;

use super::Outcome;
use super::output::report;
use super::present::{
    assignments, changes_json, changes_text, effects_text, goals, reasons_json, reasons_text,
};
use super::solving::advise;
use crate::model::Goal;
use crate::source::{Diagnostic, Result, Saved};
use crate::workspace::Workspace;

/// Returns a line that tells of it.
pub fn save(workspace: &mut Workspace) -> Result<String> {
    let name = workspace.project.config_name.clone();
    let saved = workspace.save_unasked()?;
    let engine = workspace.engine();
    for conflict in engine
        .conflicts()
        .into_iter()
        .map(|option| engine.explain_conflict(option))
    {
        let warning = Diagnostic::warning(crate::model::words(engine, &conflict.fact));
        report(&[reasons_text(engine, &conflict.because)
            .lines()
            .fold(warning, |warning, line| warning.note(&line[2..]))]);
    }
    Ok(if saved == Saved::Written {
        format!("Saved {name}\n")
    } else {
        format!("No change to {name}\n")
    })
}

pub fn set(workspace: &mut Workspace, words: &[String], may_fix: bool) -> Result<Outcome> {
    let goals = goals(workspace.engine(), words)?;
    let mut needed = Vec::new();
    if may_fix {
        let (outcome, best) = advise(workspace, &goals, &[]);
        if !outcome.is_yes {
            return Ok(outcome);
        }
        needed = best.map(|fix| fix.settings()).unwrap_or_default();
    }
    let changed = workspace.set(&needed, &goals);
    let engine = workspace.engine();
    let lost: Vec<&Goal> = goals.iter().filter(|goal| !engine.holds(goal)).collect();
    if !lost.is_empty() {
        let (mut text, mut all) = (String::new(), Vec::new());
        for goal in lost {
            let reasons = engine.explain(goal.option, Some(&goal.value));
            text += &format!(
                "{} does not hold:\n{}",
                assignments(engine, std::slice::from_ref(goal)),
                reasons_text(engine, &reasons)
            );
            all.extend(reasons);
        }
        text += "Nothing was saved. --fix also makes the changes that are needed.\n";
        return Ok(Outcome {
            is_yes: false,
            text,
            json: json!({"status": "locked", "saved": false, "reasons": reasons_json(engine, &all)}),
        });
    }
    let (changes, effects): (Vec<_>, Vec<_>) = changed.into_iter().partition(|change| {
        needed
            .iter()
            .chain(&goals)
            .any(|set| set.option == change.option)
    });
    let json = json!({"status": "satisfied", "saved": true, "changes": changes_json(engine, &changes), "effects": changes_json(engine, &effects)});
    let text = changes_text(engine, &changes, "") + &effects_text(engine, &effects, "  ");
    Ok(Outcome {
        is_yes: true,
        text: text + &save(workspace)?,
        json,
    })
}
