//! Fixes as text, and the whole answer of `fix` and `set --fix`. What a fix loses comes first.

use serde_json::{Value as Json, json};

use super::{Answer, json as as_json, text};
use crate::cli::context::Context;
use crate::model::{OptionId, change_words};
use crate::solver::{Fix, PackageChange, Verdict};
use crate::source::printable;
use crate::workspace::{FixReport, wording};

const MAX_LISTED_LOSSES: usize = 6;

/// What the fix loses, what it sets, and what else follows; indented below a heading.
pub fn fix(context: &Context, fix: &Fix) -> String {
    let engine = context.workspace.engine();
    let mut lines = Vec::new();
    if let Some(words) = wording::drastic_words(engine, fix) {
        lines.push(format!("drastic: it {words}"));
    }
    let (loss_lines, titled) = losses(context, fix);
    lines.extend(loss_lines);
    for change in &fix.changes {
        let mut line = change_words(engine, change);
        if let Some(prompt) = engine.caption(change.option)
            && !titled.contains(&change.option)
        {
            line += &format!("  \"{prompt}\"");
        }
        lines.push(line);
    }
    let mut text = String::new();
    for line in lines {
        text += &format!("  {}\n", printable(&line));
    }
    let effects = wording::other_effects(engine, fix);
    text += &text::indented("    ", &text::effects(engine, &effects, context.is_verbose));
    for option in &fix.conflicts {
        let name = printable(engine.name(*option));
        text += &format!("    warning: leaves {name} with unmet dependencies\n");
    }
    text
}

/// A line for each option that the fix loses, up to a few; and the options that they name.
pub fn losses(context: &Context, fix: &Fix) -> (Vec<String>, Vec<OptionId>) {
    let engine = context.workspace.engine();
    let mut listed = wording::losses(engine, fix);
    let count = listed.len();
    if !context.is_verbose {
        listed.truncate(MAX_LISTED_LOSSES);
    }
    let mut lines = Vec::new();
    for option in &listed {
        lines.push(format!("loses {}", wording::titled(engine, *option)));
    }
    if count > listed.len() {
        let rest = count - listed.len();
        lines.push(format!("loses {rest} more, which --verbose lists"));
    }
    (lines, listed)
}

/// The text lists the first `most` fixes, and the JSON all of them.
pub fn report(context: &Context, report: &FixReport, most: usize) -> Answer {
    let (engine, advice) = (context.workspace.engine(), &report.advice);
    let wanted = text::wanted(engine, &advice.aim);
    let reasons = advice.reasons(engine);
    let because = text::reasons(engine, &wording::tool_reasons(engine, advice));
    let mut json = json!({
        "goals": as_json::goals(engine, advice.aim.goals()),
        "fixes": as_json::fixes(engine, advice.verdict.fixes()),
        "reasons": as_json::reasons(engine, &reasons),
    });
    let (status, text) = match &advice.verdict {
        Verdict::Satisfied => ("satisfied", format!("{wanted} holds already.\n")),
        Verdict::Fixable(fixes) => (
            "fixable",
            numbered(context, &wanted, &fixes[..fixes.len().min(most)]),
        ),
        Verdict::Unknown => {
            let head = format!("No fix for {wanted} was found, and no proof that there is none.");
            ("unknown", format!("{head} Now it:\n{because}"))
        }
        Verdict::Impossible => {
            let lack = advice.with_tools.as_ref().map(wording::lack_words);
            let mut text = format!("{wanted} {}:\n{because}", lack.unwrap_or("is impossible"));
            if let Some((goal, fix)) = &report.drastic_goal {
                let goal = text::assignment(engine, goal);
                let words = wording::drastic_words(engine, fix).unwrap_or_default();
                text += &format!(
                    "Even by itself, {goal} takes a fix that {}.\n",
                    printable(&words)
                );
                json["drastic"] = as_json::names(engine, &fix.harm.drastic());
            }
            ("impossible", text)
        }
        Verdict::Excluded(blocking) => {
            json["blocked_by"] = as_json::goals(engine, blocking);
            json["fixes_if_released"] = as_json::fixes(engine, &report.fixes_if_released);
            let kept = text::assignments(engine, blocking);
            let mut text = format!("{wanted} cannot be had while keeping {kept}:\n{because}");
            if let Some(fix) = report.fixes_if_released.first() {
                let all =
                    text::assignments(engine, &[&fix.settings(), advice.aim.goals()].concat());
                text += &format!("Without keeping that, set {all}\n");
            }
            ("impossible", text)
        }
    };
    json["status"] = json!(status);
    if let requirements @ [_, ..] = advice.aim.requirements() {
        json["code"] = requirements.iter().map(|each| &*each.word).collect();
    }
    if engine.packages().is_some() {
        let names = |set: &Vec<PackageChange>| set.iter().map(|each| &*each.name).collect::<Json>();
        json["packages"] = advice.parts.iter().map(names).collect();
    }
    Answer {
        is_yes: matches!(advice.verdict, Verdict::Satisfied | Verdict::Fixable(_)),
        text,
        json,
    }
}

fn numbered(context: &Context, wanted: &str, fixes: &[Fix]) -> String {
    let mut text = String::new();
    for (each, number) in fixes.iter().zip(1..) {
        let summary = wording::fix_summary(context.workspace.engine(), each);
        text += &match fixes {
            [only] if only.changes.is_empty() => format!("{wanted} can be set as it is.\n"),
            [_] => format!("Fix for {wanted}: {summary}\n"),
            _ => format!("Fix {number} for {wanted}: {summary}\n"),
        };
        text += &fix(context, each);
    }
    text
}
