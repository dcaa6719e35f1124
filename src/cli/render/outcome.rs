//! An outcome as text: the verdict, its cause or its fixes, and what to do next.

use super::{code, fixes, text};
use crate::model::{Engine, Fact, OptionId, Reason, Relation, Status, counted, succession_words};
use crate::solver::{Fix, Verdict};
use crate::workspace::ask::{Action, Outcome, Subject, Suggestion};
use crate::workspace::wording::FixLine;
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
                text += &text::line(&match reasons.is_empty() && outcome.breaks_machine() {
                    true => format!("{goal} takes away what the machine needs."),
                    false => format!("{goal} does not hold:"),
                });
                text += &text::reasons(engine, reasons);
            }
            return text;
        }
        (Subject::Goals, Some(Verdict::Satisfied)) => return text,
        (Subject::Goals, Some(Verdict::Fixable(found)))
            if matches!(outcome.action, Action::ListFixes | Action::Fix) =>
        {
            let most = if outcome.action == Action::Fix {
                1
            } else {
                found.len()
            };
            let fixes = fixes::numbered(
                engine,
                &outcome.wanted().join(" "),
                &found[..most],
                is_verbose,
            );
            if outcome.is_for_other_board() {
                return text + &text::reasons(engine, &outcome.reasons) + &fixes;
            }
            return fixes;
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
        } else if let Some(words) = wording::built_in_words(&as_it_is.effects) {
            text += &format!("  {words}\n");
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
    let no_fix = Fix::default();
    let fix = outcome.applied_fix().unwrap_or(&no_fix);
    if let Some(words) = wording::built_in_words(&applied.effects) {
        text += &format!("{words}\n");
    }
    for line in wording::loss_lines(now, fix, is_verbose).0 {
        match line {
            FixLine::MoreLosses(words) => text += &text::line(&fixes::with_pointer(&words)),
            FixLine::Harm(words) | FixLine::Branch(words) => text += &text::line(&words),
            _ => {}
        }
    }
    if let Some(added) = &outcome.packages {
        text += &text::changes(now, &added.inferred);
    }
    for change in applied
        .changes
        .iter()
        .filter(|it| !outcome.kept_off.contains(&it.option))
    {
        text += &text::line(&wording::setting_words(now, fix, change));
    }
    let mut lost = wording::losses(now, fix);
    lost.sort();
    let mut effects = applied.effects.clone();
    effects.retain(|effect| lost.binary_search(&effect.option).is_err());
    let mut details = Vec::from_iter(
        fix.picks
            .iter()
            .map(|it| wording::whole_pick_words(now, it)),
    );
    details.extend(wording::kept_off_words(now, &outcome.kept_off));
    details.extend(wording::effect_lines(now, &effects, is_verbose));
    text.extend(
        details
            .iter()
            .map(|words| text::line(&format!("  {words}"))),
    );
    text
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
