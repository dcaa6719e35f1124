//! An outcome as text: the verdict, its cause or its fixes, and what to do next.

use super::{code, fixes, text};
use crate::model::{Engine, Fact, OptionId, Reason, Relation, Status, counted, succession_words};
use crate::solver::Verdict;
use crate::workspace::ask::{Action, Outcome, Subject, Suggestion};
use crate::workspace::{Applied, wording};

/// `now` is the open configuration.
pub fn text(outcome: &Outcome, now: &dyn Engine, is_verbose: bool) -> String {
    let engine = &*outcome.engine;
    let mut text = String::new();
    for retired in &outcome.renamed {
        text += &text::line(&format!("{}.", succession_words(engine, retired)));
    }
    if let Some(plan) = &outcome.patch {
        text += &code::patch(engine, plan, is_verbose);
    }
    if let Some(applied) = &outcome.applied {
        return text + &changed(outcome, applied, now, is_verbose);
    }
    match &outcome.packages {
        Some(added) if outcome.advice.is_some() => {
            text += &needed_packages(outcome, &added.packages);
            if outcome.status > Status::Locked {
                text += &format!("Even then, {}", body(outcome, is_verbose));
            } else if outcome.action != Action::Explain && !outcome.fixes().is_empty() {
                text += &body(outcome, is_verbose);
            }
        }
        _ => text += &body(outcome, is_verbose),
    }
    text + &suggestions(&outcome.suggestions)
}

pub fn suggestions(each: &[Suggestion]) -> String {
    let mut text = String::new();
    for Suggestion { words, command } in each {
        text.extend(words.lines().map(text::line));
        text.extend(command.iter().map(|command| format!("  {command}\n")));
    }
    text
}

fn body(outcome: &Outcome, is_verbose: bool) -> String {
    let engine = &*outcome.engine;
    let advice = outcome.advice.as_ref();
    let lacks_tools = advice.filter(|it| it.with_tools.is_some());
    let mut text = text::line(&outcome.verdict_words());
    match (&outcome.subject, advice.map(|it| &it.verdict)) {
        (Subject::Rejected(unmet), _) if lacks_tools.is_none() => {
            text.clear();
            for (goal, reasons) in unmet {
                text += &text::line(&format!("{goal} does not hold:"));
                text += &text::reasons(engine, reasons);
            }
            return text;
        }
        (Subject::Goals, Some(Verdict::Satisfied)) => return text,
        (Subject::Goals, Some(Verdict::Fixable(found))) => {
            let most = if outcome.action == Action::Fix {
                1
            } else {
                found.len()
            };
            return fixes::numbered(
                engine,
                &outcome.wanted().join(" "),
                &found[..most],
                is_verbose,
            );
        }
        _ => {}
    }
    text += &match lacks_tools {
        Some(advice) if !is_verbose => {
            text::reasons(engine, &wording::tool_reasons(engine, advice))
        }
        _ => text::reasons(engine, &outcome.reasons),
    };
    if let (Some(option), true) = (outcome.option(), is_verbose) {
        text += &relations(engine, option);
    }
    if let (Some(_), Some(as_it_is)) = (outcome.option(), outcome.fix_as_it_is()) {
        if outcome.fixes()[0] != *as_it_is {
            text += "By itself, that:\n";
        }
        text += &fixes::fix(engine, as_it_is, is_verbose);
    }
    text
}

fn changed(outcome: &Outcome, applied: &Applied, now: &dyn Engine, is_verbose: bool) -> String {
    let mut text = String::new();
    for package in outcome.packages.iter().flat_map(|it| &it.packages) {
        text += &text::line(&format!("adds {}", wording::titled(now, *package)));
    }
    let mut effects = applied.effects.clone();
    if let Some(fix) = outcome.applied_fix() {
        let (lines, named) = fixes::losses(now, fix, is_verbose);
        text.extend(lines.iter().map(|it| text::line(it)));
        effects.retain(|effect| !named.contains(&effect.option));
    }
    text.extend(
        outcome
            .packages
            .iter()
            .map(|it| text::changes(now, &it.inferred)),
    );
    text += &text::changes(now, &applied.changes);
    text + &text::indented("  ", &text::effects(now, &effects, is_verbose))
}

fn needed_packages(outcome: &Outcome, packages: &[OptionId]) -> String {
    let engine = &*outcome.engine;
    let mut reasons = Vec::new();
    for option in packages.iter().copied() {
        let fact = Fact::Note(wording::titled(engine, option));
        reasons.push(Reason::new(fact, engine.place(option)));
    }
    let goals: Vec<String> = outcome.goals.iter().map(ToString::to_string).collect();
    let count = counted(packages.len(), "more package");
    text::line(&format!("{} needs {count}:", goals.join(" "))) + &text::reasons(engine, &reasons)
}

/// Every option that acts on this one, or that it acts on. An explanation names only a few.
fn relations(engine: &dyn Engine, option: OptionId) -> String {
    let mut text = String::new();
    for Relation { heading, options } in engine.relations(option) {
        let each: Vec<String> = options
            .iter()
            .map(|it| text::present(engine, *it))
            .collect();
        text += &format!("{heading}: {}\n", each.join(" "));
    }
    text
}
