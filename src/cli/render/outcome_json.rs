//! An outcome as JSON, for `why`, `fix` and `set`.

use serde::Serialize;

use super::{code, json};
use crate::model::{Engine, Status, Tri};
use crate::solver::Verdict;
use crate::source::readable;
use crate::workspace::ask::{Action, Outcome, Subject};
use crate::workspace::valueless_numbers;

#[derive(Serialize)]
pub struct Answer {
    status: &'static str,
    goals: Vec<json::Goal>,
    reasons: Vec<json::Reason>,
    fixes: Vec<json::Fix>,
    drastic: Vec<String>,
    applied: bool,
    pub saved: bool,
    next: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    old_name: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    code: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    packages: Option<Vec<Vec<String>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inferred: Option<Vec<json::Change>>,
    #[serde(flatten)]
    subject: Option<Explained>,
    #[serde(flatten)]
    exclusion: Option<Exclusion>,
    #[serde(flatten)]
    remedies: json::Remedies,
    #[serde(flatten)]
    patch: Option<code::PatchJson>,
    #[serde(flatten)]
    changed: Option<Changed>,
}

#[derive(Serialize)]
struct Explained {
    name: String,
    value: String,
    wanted: Option<String>,
    #[serde(flatten)]
    place: json::Place,
}

#[derive(Serialize)]
struct Exclusion {
    blocked_by: Vec<json::Goal>,
    fixes_if_released: Vec<json::Fix>,
}

#[derive(Serialize)]
struct Changed {
    changes: Vec<json::Change>,
    effects: Vec<json::Change>,
    needs_value: Vec<String>,
    unneeded: Vec<json::Change>,
    fix: Option<json::Fix>,
}

/// `now` is the open configuration. With `is_set`, the status is that after the change.
pub fn of(outcome: &Outcome, now: &dyn Engine, is_set: bool) -> Answer {
    let engine = &*outcome.engine;
    let advice = outcome.advice.as_ref();
    let best = outcome.fixes().first();
    let drastic = best.or(outcome.drastic_goal.as_ref().map(|(_, fix)| fix));
    let mut reasons = json::reasons(engine, &outcome.reasons);
    if let (Subject::Absent(_), Some(_)) = (&outcome.subject, &outcome.elsewhere) {
        reasons.push(json::note(&outcome.verdict_words(), json::Place::default()));
    }
    Answer {
        status: status(outcome, is_set),
        goals: outcome.goals.iter().map(json::named_goal).collect(),
        reasons,
        fixes: json::fixes(engine, outcome.fixes()),
        drastic: drastic.map_or(Vec::new(), |fix| json::names(engine, &fix.harm.drastic())),
        applied: outcome.applied.is_some(),
        saved: false,
        next: outcome
            .suggestions
            .iter()
            .rev()
            .find_map(|it| it.command.clone()),
        old_name: outcome
            .renamed
            .first()
            .map(|it| engine.name(it.option).into()),
        code: advice
            .iter()
            .flat_map(|it| it.aim.requirements())
            .map(|it| it.word.clone())
            .collect(),
        packages: engine.packages().map(|_| outcome.package_sets()),
        inferred: outcome
            .packages
            .as_ref()
            .map(|it| json::changes(engine, &it.inferred)),
        subject: explained(outcome),
        exclusion: match advice.map(|it| &it.verdict) {
            Some(Verdict::Excluded(blocking)) => Some(Exclusion {
                blocked_by: blocking.iter().map(|it| json::goal(engine, it)).collect(),
                fixes_if_released: json::fixes(engine, &outcome.fixes_if_released),
            }),
            _ => None,
        },
        remedies: json::remedies(engine, advice, outcome.elsewhere.as_ref()),
        patch: outcome
            .patch
            .as_ref()
            .map(|plan| code::patch_json(engine, plan)),
        changed: outcome.applied.as_ref().map(|applied| Changed {
            changes: json::changes(now, &applied.changes),
            effects: json::changes(now, &applied.effects),
            needs_value: json::names(now, &valueless_numbers(now)),
            unneeded: json::changes(now, &outcome.unneeded.changes),
            fix: outcome.applied_fix().map(|fix| json::fix(engine, fix)),
        }),
    }
}

/// `why` says whether a value is available, and `fix` whether it has a fix.
fn status(outcome: &Outcome, is_set: bool) -> &'static str {
    let verdict = outcome.advice.as_ref().map(|it| &it.verdict);
    match (outcome.action, outcome.status) {
        _ if is_set && outcome.applied.is_some() => "satisfied",
        (Action::Explain | Action::Set, status) | (_, status @ Status::Unknown) => status.name(),
        (_, Status::Available) if verdict == Some(&Verdict::Satisfied) => "satisfied",
        (_, Status::Available | Status::Locked) => "fixable",
        (_, Status::Excluded | Status::Impossible) => "impossible",
    }
}

fn explained(outcome: &Outcome) -> Option<Explained> {
    let engine = &*outcome.engine;
    if let Subject::Code {
        name,
        wanted,
        built,
        excerpt,
    } = &outcome.subject
    {
        return Some(Explained {
            name: name.clone(),
            value: built.map_or("unknown", Tri::as_str).into(),
            wanted: wanted.map(|level| level.as_str().into()),
            place: json::at(&excerpt.file, excerpt.line),
        });
    }
    let value = match (&outcome.subject, outcome.option()) {
        (Subject::Goals | Subject::Rejected(_), _) => return None,
        (_, Some(option)) if outcome.packages.is_none() => readable(&engine.spelled(option)).into(),
        // What the model lacks is off.
        _ if outcome.elsewhere.is_some() => "n".into(),
        _ => "0".into(),
    };
    let json::Goal {
        name,
        value: wanted,
    } = json::named_goal(outcome.goals.first()?);
    Some(Explained {
        name,
        value,
        wanted: wanted
            .filter(|_| !matches!(outcome.subject, Subject::Present(_) | Subject::Conflict(_))),
        place: json::place(engine, outcome.option().and_then(|it| engine.place(it))),
    })
}
