//! `merge`, which accounts for every request of its fragments.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::Outcome;
use super::args::MergeFlags;
use super::editing::save;
use super::output::report;
use super::present::{
    assignments, changes_json, effects_text, fix_json, fix_text, reasons_json, reasons_text,
    value_json,
};
use crate::model::{Engine, Goal, counted};
use crate::source::Result;
use crate::workspace::{Asked, Fragment, Lost, Workspace};

pub fn merge(workspace: &mut Workspace, paths: &[PathBuf], flags: &MergeFlags) -> Result<Outcome> {
    let fragments = read(workspace, paths)?;
    let merged = workspace.merge(&fragments, flags.fix);
    let engine = workspace.engine();
    let overriding = |(earlier, later): &(Asked, Asked)| {
        format!(
            "{} overrides {}\n",
            cited(engine, later),
            cited(engine, earlier)
        )
    };
    let mut text: String = merged.overrides.iter().map(overriding).collect();
    let effects = if workspace.start().is_some() {
        workspace.changes().consequences
    } else {
        Vec::new()
    };
    text += &effects_text(engine, &effects, "  ");
    for (goals, fix) in &merged.fixes {
        text += &format!(
            "Added for {}:\n{}",
            assignments(engine, goals),
            fix_text(engine, fix)
        );
    }
    let unread = fragments.iter().flat_map(|each| {
        each.contents
            .refused
            .iter()
            .map(move |line| (&each.name, line))
    });
    let unread =
        unread.filter(|(_, (name, _))| !flags.ignore_unknown || engine.find(name).is_some());
    let (lines, lost): (String, Vec<Json>) = (merged.lost.iter().map(|lost| loss(engine, lost)))
        .chain(unread.map(|(file, (name, line))| unread_line(engine, file, name, *line)))
        .unzip();
    text += &lines;
    if !lost.is_empty() {
        let may_help =
            |lost: &Lost| !flags.fix && engine.choice_of(lost.asked.request.goal.option).is_none();
        let hint = if merged.lost.iter().any(may_help) {
            "; --fix adds missing dependencies"
        } else {
            ""
        };
        text += &format!("{} did not hold{hint}\n", counted(lost.len(), "request"));
    }
    let is_between_fragments =
        |(earlier, _): &(Asked, Asked)| fragments.iter().any(|each| each.name == earlier.file);
    let is_yes =
        lost.is_empty() && !(flags.strict && merged.overrides.iter().any(is_between_fragments));
    let pair = |(earlier, later): &(Asked, Asked)| json!({"earlier": asked_json(engine, earlier), "later": asked_json(engine, later)});
    let saves = is_yes || !flags.strict;
    let json = json!({
        "overrides": merged.overrides.iter().map(pair).collect::<Json>(),
        "fixes": merged.fixes.iter().map(|(_, fix)| fix_json(engine, fix)).collect::<Json>(),
        "effects": changes_json(engine, &effects),
        "lost": lost,
        "saved": saves,
    });
    text += &match saves {
        true => save(workspace)?,
        false => "Nothing was saved: --strict allows no lost request, and no fragment to override another.\n".into(),
    };
    Ok(Outcome { is_yes, text, json })
}

fn read(workspace: &Workspace, paths: &[PathBuf]) -> Result<Vec<Fragment>> {
    let fragment = |path: &PathBuf| {
        let name = path.display().to_string();
        // A name that is not here may be one in the tree, such as kernel/configs/tiny.config.
        let here = std::path::absolute(path)
            .ok()
            .filter(|path| path.exists())
            .map(|path| path.display().to_string());
        let text = workspace
            .project
            .read_fragment(here.as_ref().unwrap_or(&name))?;
        let contents = workspace.engine().read(&name, &text).checked()?;
        report(&contents.diagnostics);
        Ok(Fragment { name, contents })
    };
    paths.iter().map(fragment).collect()
}

fn cited(engine: &dyn Engine, Asked { file, request }: &Asked) -> String {
    format!(
        "{file}:{}: {}",
        request.line,
        assignments(engine, std::slice::from_ref(&request.goal))
    )
}

fn asked_json(engine: &dyn Engine, Asked { file, request }: &Asked) -> Json {
    let Goal { option, value } = &request.goal;
    json!({"name": engine.name(*option), "value": value_json(engine, *option, value), "file": file, "line": request.line})
}

fn loss(engine: &dyn Engine, Lost { asked, rivals }: &Lost) -> (String, Json) {
    let Goal { option, value } = &asked.request.goal;
    let reasons = engine.explain(*option, Some(value));
    let mut text = format!(
        "{} did not hold; it is {}:\n",
        cited(engine, asked),
        engine.spelled(*option)
    );
    text.extend(rivals.iter().map(|rival| {
        format!(
            "  it cannot be had together with {}\n",
            cited(engine, rival)
        )
    }));
    text.extend(rivals.is_empty().then(|| reasons_text(engine, &reasons)));
    let mut entry = asked_json(engine, asked);
    entry["actual"] = value_json(engine, *option, engine.value(*option));
    entry["reasons"] = reasons_json(engine, &reasons);
    entry["blocked_by"] = rivals
        .iter()
        .map(|rival| asked_json(engine, rival))
        .collect();
    (text, entry)
}

fn unread_line(engine: &dyn Engine, file: &str, name: &str, line: u32) -> (String, Json) {
    let cause = if engine.find(name).is_some() {
        "it cannot take that value"
    } else {
        "this model has no such option"
    };
    let reason = json!({"text": cause, "file": file, "line": line, "because": []});
    let entry = json!({"name": name, "file": file, "line": line, "reasons": [reason]});
    (
        format!("{file}:{line}: {name} did not hold: {cause}\n"),
        entry,
    )
}
