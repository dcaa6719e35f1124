//! Fixes as text, and the whole answer of `fix` and `set --fix`. What a fix loses comes first.

use serde_json::{Value as Json, json};

use super::{Answer, json as as_json, text};
use crate::model::{Engine, change_words};
use crate::solver::{Fix, PackageChange, Verdict};
use crate::source::printable;
use crate::workspace::{FixReport, wording};

pub const MAX_LISTED_LOSSES: usize = 6;

/// What the fix loses, what it sets, and what else follows; indented below a heading.
pub fn fix(engine: &dyn Engine, fix: &Fix) -> String {
    let mut lines = Vec::new();
    if let Some(words) = wording::drastic_words(engine, fix) {
        lines.push(format!("drastic: it {words}"));
    }
    let losses = wording::losses(engine, fix);
    for option in losses.iter().take(MAX_LISTED_LOSSES) {
        lines.push(format!("loses {}", wording::titled(engine, *option)));
    }
    if losses.len() > MAX_LISTED_LOSSES {
        let rest = losses.len() - MAX_LISTED_LOSSES;
        lines.push(format!("loses {rest} more, which --json lists"));
    }
    for change in &fix.changes {
        let mut line = change_words(engine, change);
        let is_titled = losses
            .iter()
            .take(MAX_LISTED_LOSSES)
            .any(|o| *o == change.option);
        if let Some(prompt) = engine.caption(change.option).filter(|_| !is_titled) {
            line += &format!("  \"{prompt}\"");
        }
        lines.push(line);
    }
    let mut text = String::new();
    for line in lines {
        text += &format!("  {}\n", printable(&line));
    }
    let effects = wording::other_effects(engine, fix);
    text += &text::indented("    ", &text::effects(engine, &effects));
    for option in &fix.conflicts {
        let name = printable(engine.name(*option));
        text += &format!("    warning: leaves {name} with unmet dependencies\n");
    }
    text
}

/// The commands that would make an impossible aim possible.
pub fn packages(sets: &[Vec<PackageChange>]) -> String {
    let line = |changes: &Vec<PackageChange>| {
        let names = wording::part_names(changes);
        format!("To make it possible: yconfig ecos add {names}\n")
    };
    sets.iter().map(line).collect()
}

/// The text lists the first `most` fixes, and the JSON all of them.
pub fn report(engine: &dyn Engine, report: &FixReport, has_packages: bool, most: usize) -> Answer {
    let advice = &report.advice;
    let wanted = text::assignments(engine, &report.goals);
    let reasons = advice.reasons(engine);
    let because = text::reasons(engine, &reasons);
    let mut json = json!({
        "goals": as_json::goals(engine, &report.goals),
        "fixes": as_json::fixes(engine, advice.verdict.fixes()),
        "reasons": as_json::reasons(engine, &reasons),
    });
    let (status, text) = match &advice.verdict {
        Verdict::Satisfied => ("satisfied", format!("{wanted} holds already.\n")),
        Verdict::Fixable(fixes) => (
            "fixable",
            numbered(engine, &wanted, &fixes[..fixes.len().min(most)]),
        ),
        Verdict::Unknown => {
            let head = format!("No fix for {wanted} was found, and no proof that there is none.");
            ("unknown", format!("{head} Now it:\n{because}"))
        }
        Verdict::Impossible => {
            let mut text = format!("{wanted} is impossible:\n{because}");
            if let Some((goal, fix)) = &report.drastic_goal {
                let goal = text::assignment(engine, goal);
                let words = wording::drastic_words(engine, fix).unwrap_or_default();
                text += &format!(
                    "Even by itself, {goal} takes a fix that {}.\n",
                    printable(&words)
                );
                json["drastic"] = as_json::names(engine, &fix.harm.drastic());
            }
            ("impossible", text + &packages(&advice.parts))
        }
        Verdict::Excluded(blocking) => {
            json["blocked_by"] = as_json::goals(engine, blocking);
            json["fixes_if_released"] = as_json::fixes(engine, &report.fixes_if_released);
            let kept = text::assignments(engine, blocking);
            let mut text = format!("{wanted} cannot be had while keeping {kept}:\n{because}");
            if let Some(fix) = report.fixes_if_released.first() {
                let all =
                    text::assignments(engine, &[fix.settings(), report.goals.clone()].concat());
                text += &format!("Without keeping that, set {all}\n");
            }
            ("impossible", text)
        }
    };
    json["status"] = json!(status);
    if has_packages {
        let names = |set: &Vec<PackageChange>| set.iter().map(|each| &*each.name).collect::<Json>();
        json["packages"] = advice.parts.iter().map(names).collect();
    }
    Answer {
        is_yes: matches!(advice.verdict, Verdict::Satisfied | Verdict::Fixable(_)),
        text,
        json,
    }
}

fn numbered(engine: &dyn Engine, wanted: &str, fixes: &[Fix]) -> String {
    let mut text = String::new();
    for (each, number) in fixes.iter().zip(1..) {
        let summary = wording::fix_summary(engine, each);
        text += &match fixes {
            [only] if only.changes.is_empty() => format!("{wanted} can be set as it is.\n"),
            [_] => format!("Fix for {wanted}: {summary}\n"),
            _ => format!("Fix {number} for {wanted}: {summary}\n"),
        };
        text += &fix(engine, each);
    }
    text
}
