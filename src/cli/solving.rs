//! `why` and `fix`.

use serde_json::json;

use super::Outcome;
use super::editing::save;
use super::present::{
    assignments, changes_text, fix_json, fix_text, goals, goals_json, parts_text, placed,
    reasons_json, reasons_text, subject, value_json,
};
use crate::model::{Engine, Goal, OptionId, Origin, Reason, Status, Value, counted, following};
use crate::solver::{Aim, Fix, Verdict};
use crate::source::{Diagnostic, Result, printable, readable};
use crate::workspace::{Advice, Question, Workspace};

const MAX_NAMED_CHANGES: usize = 6;

pub fn why(workspace: &Workspace, word: &str) -> Result<Outcome> {
    let engine = workspace.engine();
    let (option, wanted) = subject(engine, word)?;
    let wanted = wanted.filter(|goal| !engine.holds(goal));
    let is_in_conflict =
        wanted.is_none() && engine.forbids_conflicts() && engine.conflicts().contains(&option);
    let question = match (&wanted, engine.main_node(option)) {
        _ if is_in_conflict => Some(Question {
            aims: vec![Aim::NoConflict(option)],
            in_full: true,
        }),
        (Some(goal), _) => Some(Question::about(vec![goal.clone()])),
        (None, node) => node
            .filter(|_| !engine.is_changeable(option))
            .map(|node| Question::unlocking(engine, node, true)),
    };
    let is_unknown = engine.origin(option) == Origin::Unknown;
    let advice = question.map(|question| workspace.ask(&question, &[]));
    let status = advice.as_ref().map_or(
        if is_unknown {
            Status::Unknown
        } else {
            Status::Available
        },
        Advice::status,
    );
    let reasons: Vec<Reason> = match &advice {
        _ if is_in_conflict && status != Status::Impossible => {
            engine.explain_conflict(option).because
        }
        Some(advice) if is_in_conflict => advice.reasons(engine),
        Some(advice)
            if wanted.is_some()
                || (status == Status::Impossible && engine.kind(option).is_switch()) =>
        {
            advice.reasons(engine)
        }
        _ => engine.explain(option, None),
    };
    let (name, present) = (engine.name(option), engine.spelled(option));
    let mut text = match (&wanted, status) {
        _ if is_in_conflict => format!("{name} is {present}, and in conflict:"),
        (Some(goal), Status::Available) => {
            format!(
                "{} is available: it can be set now (it is {present}).",
                engine.assignment(goal)
            )
        }
        (Some(goal), _) => format!(
            "{} is {} (it is {present}):",
            engine.assignment(goal),
            status_words(status)
        ),
        (None, _) if is_unknown => format!("{name} is unknown:"),
        (None, Status::Available) => format!(
            "{name} is {present}, and can be {}:",
            settable(engine, option)
        ),
        (None, Status::Impossible) if engine.kind(option).is_switch() => {
            format!("{name} is {present}, and any other value is impossible:")
        }
        (None, Status::Impossible) => format!("{name} is {present}, and is never offered:"),
        (None, _) => format!("{name} is {present}, and {}:", status_words(status)),
    };
    text = format!("{}\n{}", printable(&text), reasons_text(engine, &reasons));
    text.extend(advice.iter().map(|advice| parts_text(&advice.parts)));
    if let Some(Advice {
        aim,
        verdict: Verdict::Fixable(fixes),
        ..
    }) = &advice
        && let Some(fix) = fixes.first()
    {
        let purpose = if aim.goals().is_empty() {
            if is_in_conflict {
                "To settle it"
            } else {
                "To show it"
            }
            .into()
        } else {
            format!("For {}", assignments(engine, aim.goals()))
        };
        text += &match fix.changes.len() {
            0 => fix_text(engine, fix),
            1..=MAX_NAMED_CHANGES => {
                format!("{purpose}, set {}\n", assignments(engine, &fix.settings()))
            }
            count => format!("{purpose}, it takes {count} changes, which yconfig fix lists\n"),
        };
    }
    let json = json!({
        "name": name,
        "value": readable(&present),
        "wanted": wanted.as_ref().map(|goal| value_json(engine, option, &goal.value)),
        "status": status.name(),
        "reasons": reasons_json(engine, &reasons),
    });
    Ok(Outcome {
        is_yes: wanted.is_none() || status < Status::Unknown,
        text,
        json: placed(engine, engine.place(option), json),
    })
}

fn settable(engine: &dyn Engine, option: OptionId) -> String {
    let others = engine
        .kind(option)
        .levels()
        .iter()
        .map(|level| Value::Tri(*level))
        .chain(engine.listed_values(option));
    let others: Vec<String> = others
        .filter(|value| value != engine.value(option) && engine.allows(option, value))
        .map(|value| engine.spell(option, &value))
        .collect();
    match engine.range(option) {
        Some((low, high)) => format!("set from {low} to {high} now"),
        None if others.is_empty() => "changed now".into(),
        None => format!("set to {} now", others.join(" or ")),
    }
}

fn status_words(status: Status) -> &'static str {
    if status == Status::Unknown {
        "locked, and the solver could not tell whether anything unlocks it"
    } else {
        status.name()
    }
}

pub fn fix(
    workspace: &mut Workspace,
    goal_words: &[String],
    keep_words: &[String],
    apply: bool,
) -> Result<Outcome> {
    let engine = workspace.engine();
    let goals = match (
        goal_words,
        engine
            .find("conforms")
            .filter(|_| workspace.project.is_formula()),
    ) {
        ([], Some(conforms)) => vec![Goal::new(conforms, Value::Y)],
        ([], None) => {
            let hint = engine
                .packages()
                .map(|_| "`yconfig ecos -v resolve` settles conflicts");
            let error = Diagnostic::error("fix needs a goal, as in: yconfig fix NAME=y");
            return Err(hint.into_iter().fold(error, Diagnostic::note));
        }
        _ => goals(engine, goal_words)?,
    };
    let kept = |word: &String| {
        subject(engine, word).map(|(option, goal)| goal.unwrap_or_else(|| engine.present(option)))
    };
    let keeps = keep_words.iter().map(kept).collect::<Result<Vec<Goal>>>()?;
    let (mut outcome, best) = advise(workspace, &goals, &keeps);
    if apply && outcome.is_yes {
        let mut changes =
            workspace.set(&best.map(|fix| fix.settings()).unwrap_or_default(), &goals);
        changes.retain(|change| goals.iter().any(|goal| goal.option == change.option));
        outcome.text += &changes_text(workspace.engine(), &changes, "");
        outcome.text += &save(workspace)?;
    }
    outcome.json["applied"] = json!(apply && outcome.is_yes);
    Ok(outcome)
}

/// The solver's answer, and the best fix in it.
pub fn advise(workspace: &Workspace, goals: &[Goal], keeps: &[Goal]) -> (Outcome, Option<Fix>) {
    let (engine, question) = (workspace.engine(), Question::about(goals.to_vec()));
    let advice = workspace.ask(&question, keeps);
    let (wanted, reasons) = (assignments(engine, goals), advice.reasons(engine));
    let fixes_of = |advice: &Advice| {
        if let Verdict::Fixable(fixes) = &advice.verdict {
            fixes.clone()
        } else {
            Vec::new()
        }
    };
    let fixes = fixes_of(&advice);
    let listed = |fixes: &[Fix]| {
        fixes
            .iter()
            .map(|fix| fix_json(engine, fix))
            .collect::<Vec<_>>()
    };
    let mut json = json!({"goals": goals_json(engine, goals), "fixes": listed(&fixes), "reasons": reasons_json(engine, &reasons)});
    let because = reasons_text(engine, &reasons);
    let (status, text) = match &advice.verdict {
        Verdict::Satisfied => ("satisfied", format!("{wanted} holds already.\n")),
        Verdict::Fixable(_) => ("fixable", fixes_text(engine, &wanted, &fixes)),
        Verdict::Impossible => (
            "impossible",
            format!(
                "{wanted} is impossible:\n{because}{}",
                parts_text(&advice.parts)
            ),
        ),
        Verdict::Unknown => (
            "unknown",
            format!(
                "No fix for {wanted} was found, and no proof that there is none. Now it:\n{because}"
            ),
        ),
        Verdict::Excluded(blocking) => {
            let others: Vec<Goal> = keeps
                .iter()
                .filter(|keep| !blocking.contains(keep))
                .cloned()
                .collect();
            let released = fixes_of(&workspace.ask(&question, &others));
            (json["blocked_by"], json["fixes_if_released"]) =
                (goals_json(engine, blocking), json!(listed(&released)));
            let way_out = released.first().map(|fix| {
                format!(
                    "Without keeping that, set {}\n",
                    assignments(engine, &[fix.settings(), goals.to_vec()].concat())
                )
            });
            (
                "impossible",
                format!(
                    "{wanted} cannot be had while keeping {}:\n{because}{}",
                    assignments(engine, blocking),
                    way_out.unwrap_or_default()
                ),
            )
        }
    };
    json["status"] = json!(status);
    if engine.packages().is_some() {
        json["packages"] = advice
            .parts
            .iter()
            .map(|picks| picks.iter().map(|pick| &*pick.name).collect::<Vec<_>>())
            .collect();
    }
    (
        Outcome {
            is_yes: matches!(advice.verdict, Verdict::Satisfied | Verdict::Fixable(_)),
            text,
            json,
        },
        fixes.into_iter().next(),
    )
}

fn fixes_text(engine: &dyn Engine, wanted: &str, fixes: &[Fix]) -> String {
    let one = |(fix, number): (&Fix, u32)| match fix.changes.len() {
        0 => format!("{wanted} can be set as it is.\n{}", fix_text(engine, fix)),
        count => format!(
            "Fix {number} for {wanted}: {}{}\n{}",
            counted(count, "change"),
            following(fix.effects.len()),
            fix_text(engine, fix)
        ),
    };
    fixes.iter().zip(1..).map(one).collect()
}
