//! The end of an answer about an aim that this build cannot reach: what would make it possible.

use serde_json::{Value as Json, json};

use super::{Answer, json as as_json, text};
use crate::cli::context::Context;
use crate::cli::progress::Progress;
use crate::model::{Change, Engine, counted, listed, shell_word};
use crate::project::{MissingTool, ToolRemedy};
use crate::solver::{Aim, Fix};
use crate::source::printable;
use crate::workspace::{Advice, ArchitectureSurvey, NamedGoal, wording};

const MAX_NAMED_SETTINGS: usize = 4;

/// Adds the packages, the tools, the value or the architectures that would help. It may take a
/// second, as it loads the other architectures' models when there is no nearer remedy.
///
/// Returns whether it named other architectures.
pub fn add(context: &Context, advice: &Advice, answer: &mut Answer) -> bool {
    let (engine, program) = (context.workspace.engine(), &context.program);
    for packages in &advice.parts {
        let names = wording::part_names(packages);
        answer.text += &format!("To make it possible: {program} ecos add {names}\n");
    }
    if let Some(with_tools) = &advice.with_tools {
        answer.text += &tools_text(context, &advice.aim, with_tools);
        answer.json["tools"] = with_tools.tools.iter().map(tool_json).collect();
        answer.json["fixes_with_tools"] = (with_tools.fixes.iter())
            .map(|fix| fix_by_hand_json(engine, fix))
            .collect();
    }
    if let Some(goal) = &advice.as_module {
        let wanted = shell_word(&text::assignment(engine, goal));
        let words = wording::module_words(engine, goal);
        answer.text += &format!("{}\n  {program} set --fix {wanted}\n", printable(&words));
        answer.json["instead"] = as_json::goal(engine, goal);
    }

    let is_dead_end = advice.is_dead_end();
    let goals = context.workspace.goals_for_elsewhere(advice);
    if let Some(goals) = &goals {
        let mut found = survey(context, goals);
        if !is_dead_end {
            // It can be compile-tested here too.
            found.compile_tested.clear();
        }
        answer.json["architectures"] = architectures_json(&found);
        if !found.best().is_empty() {
            answer.text += &elsewhere_text(context, "It", goals, &found);
            return true;
        }
        if !is_dead_end {
            answer.text += "No other architecture offers it without COMPILE_TEST.\n";
        }
    }
    if is_dead_end && let Some(words) = wording::last_resort_words(engine, advice, goals.is_some())
    {
        answer.text += &format!("{words}\n");
    }
    false
}

pub fn survey(context: &Context, goals: &[NamedGoal]) -> ArchitectureSurvey {
    let job = context.workspace.architectures_job(goals.to_vec());
    job(&mut Progress::of("asking the other architectures"))
}

pub fn architectures_json(found: &ArchitectureSurvey) -> Json {
    let mut names = [&found.native[..], &found.compile_tested].concat();
    names.sort();
    json!(names)
}

/// A sentence that begins with `subject`, and the command that asks again for one of them.
pub fn elsewhere_text(
    context: &Context,
    subject: &str,
    goals: &[NamedGoal],
    found: &ArchitectureSurvey,
) -> String {
    let sentence = format!("{subject} {}.", wording::architecture_words(found, goals));
    let architecture = found.example().unwrap_or_default();
    let mut command = context.program_with(&format!("ARCH={architecture}"));
    command += if goals.len() == 1 { " why" } else { " fix" };
    for NamedGoal { name, value } in goals {
        let word = match value {
            Some(value) => format!("{name}={value}"),
            None if goals.len() == 1 => name.clone(),
            None => format!("{name}=y"),
        };
        command += &format!(" {}", shell_word(&word));
    }
    format!("{}\n  {}\n", printable(&sentence), printable(&command))
}

/// It cannot be applied from here, so its changes are all the lines that a script must edit: the
/// member of a choice that gives way is among them.
fn fix_by_hand_json(engine: &dyn Engine, fix: &Fix) -> Json {
    let mut fix = fix.clone();
    let choices: Vec<_> = fix
        .changes
        .iter()
        .filter_map(|it| engine.choice_of(it.option))
        .collect();
    let gives_way = |effect: &mut Change| {
        engine
            .choice_of(effect.option)
            .is_some_and(|it| choices.contains(&it))
    };
    fix.changes.extend(fix.effects.extract_if(.., gives_way));
    as_json::fix(engine, &fix)
}

fn tool_json(tool: &MissingTool) -> Json {
    json!({"name": tool.name, "text": format!("{tool}. {}.", tool.advice)})
}

fn tools_text(context: &Context, aim: &Aim, with_tools: &ToolRemedy) -> String {
    let (engine, fix) = (context.workspace.engine(), &with_tools.fixes[0]);
    let mut sentences = wording::tool_advice(with_tools);
    if !fix.changes.is_empty() {
        sentences.push(format!("It also needs {}.", settings_words(engine, fix)));
    }
    if let Some(words) = wording::drastic_words(engine, fix) {
        sentences.push(format!("That is drastic: it {words}."));
    }
    let mut text = format!("{}\n", printable(&sentences.join(" ")));

    let mut tools = with_tools.tools.iter();
    let program = match tools.find_map(|tool| tool.variable.as_deref()) {
        Some(variable) => context.program_with(variable),
        None => context.program.clone(),
    };
    let wanted = text::wanted_arguments(engine, aim);
    if !wanted.is_empty() {
        let command = if fix.is_drastic() { "fix" } else { "set --fix" };
        text += &format!("  {program} {command} {wanted}\n");
    }
    text
}

fn settings_words(engine: &dyn Engine, fix: &Fix) -> String {
    let settings = fix.settings();
    if settings.len() > MAX_NAMED_SETTINGS {
        return counted(settings.len(), "other change");
    }
    let each: Vec<String> = settings.iter().map(|it| engine.assignment(it)).collect();
    listed(&each)
}
