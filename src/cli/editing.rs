//! `set` and `merge`, and saving from the command line.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::output::report;
use super::present::{
    assignments, changes_json, changes_text, effects_text, fix_json, fix_text, goals, reasons_json, reasons_text,
    value_json,
};
use super::solving::advise;
use crate::model::{Goal, counted};
use crate::source::{Diagnostic, Result, Saved};
use crate::workspace::{Asked, Fragment, Workspace};

/// Returns a line that tells of it.
pub fn save(workspace: &mut Workspace) -> Result<String> {
    let name = workspace.project.config_name.clone();
    let saved = workspace.save_unasked()?;
    let engine = workspace.engine();
    for conflict in engine.conflicts().into_iter().map(|option| engine.explain_conflict(option)) {
        let warning = Diagnostic::warning(crate::model::words(engine, &conflict.fact));
        report(&[reasons_text(engine, &conflict.because)
            .lines()
            .fold(warning, |warning, line| warning.note(&line[2..]))]);
    }
    Ok(if saved == Saved::Written { format!("Saved {name}\n") } else { format!("No change to {name}\n") })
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
    let (changes, effects): (Vec<_>, Vec<_>) =
        changed.into_iter().partition(|change| needed.iter().chain(&goals).any(|set| set.option == change.option));
    let json = json!({"status": "satisfied", "saved": true, "changes": changes_json(engine, &changes), "effects": changes_json(engine, &effects)});
    let text = changes_text(engine, &changes, "") + &effects_text(engine, &effects, "  ");
    Ok(Outcome { is_yes: true, text: text + &save(workspace)?, json })
}

pub fn merge(workspace: &mut Workspace, paths: &[PathBuf], may_fix: bool) -> Result<Outcome> {
    let mut fragments = Vec::new();
    for path in paths {
        let name = path.display().to_string();
        // A name that is not here may be one in the tree, such as kernel/configs/tiny.config.
        let here = std::path::absolute(path).ok().filter(|path| path.exists()).map(|path| path.display().to_string());
        let contents = workspace
            .engine()
            .read(&name, &workspace.project.read_fragment(here.as_ref().unwrap_or(&name))?)
            .checked()?;
        report(&contents.diagnostics);
        fragments.push(Fragment { name, contents });
    }
    let merged = workspace.merge(&fragments, may_fix);
    let engine = workspace.engine();
    let cited = |Asked { file, request }: &Asked| {
        format!("{file}:{}: {}", request.line, assignments(engine, std::slice::from_ref(&request.goal)))
    };
    let asked_json = |Asked { file, request }: &Asked| {
        let Goal { option, value } = &request.goal;
        json!({"name": engine.name(*option), "value": value_json(engine, *option, value), "file": file, "line": request.line})
    };
    let mut text: String = merged
        .overrides
        .iter()
        .map(|(earlier, later)| format!("{} overrides {}\n", cited(later), cited(earlier)))
        .collect();
    for (goals, fix) in &merged.fixes {
        text += &format!("Added for {}:\n{}", assignments(engine, goals), fix_text(engine, fix));
    }
    let mut lost = Vec::new();
    for asked in &merged.lost {
        let Goal { option, value } = &asked.request.goal;
        let reasons = engine.explain(*option, Some(value));
        text += &format!(
            "{} did not hold; it is {}:\n{}",
            cited(asked),
            engine.spelled(*option),
            reasons_text(engine, &reasons)
        );
        let mut entry = asked_json(asked);
        (entry["actual"], entry["reasons"]) =
            (value_json(engine, *option, engine.value(*option)), reasons_json(engine, &reasons));
        lost.push(entry);
    }
    for (file, (name, line)) in
        fragments.iter().flat_map(|fragment| fragment.contents.refused.iter().map(|refused| (&fragment.name, refused)))
    {
        let cause =
            if engine.find(name).is_some() { "it cannot take that value" } else { "this model has no such option" };
        text += &format!("{file}:{line}: {name} did not hold: {cause}\n");
        lost.push(json!({"name": name, "file": file, "line": line, "reasons": [{"text": cause, "file": file, "line": line, "because": []}]}));
    }
    if !lost.is_empty() {
        text += &format!(
            "{} did not hold{}\n",
            counted(lost.len(), "request"),
            if may_fix { "" } else { "; --fix adds missing dependencies" }
        );
    }
    let overrides: Vec<_> = merged
        .overrides
        .iter()
        .map(|(earlier, later)| json!({"earlier": asked_json(earlier), "later": asked_json(later)}))
        .collect();
    let fixes: Vec<_> = merged.fixes.iter().map(|(_, fix)| fix_json(engine, fix)).collect();
    let json = json!({"overrides": overrides, "fixes": fixes, "lost": lost});
    Ok(Outcome { is_yes: lost.is_empty(), text: text + &save(workspace)?, json })
}
