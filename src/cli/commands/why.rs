//! `why`: explains an option's value, or what stands in the way of another.

use clap::Args;
use serde_json::json;

use super::why_built;
use crate::cli::context::Context;
use crate::cli::render::{Answer, fixes, json as as_json, precaution, remedy, text, way_out};
use crate::cli::words;
use crate::model::{Engine, Goal, OptionId, Relation, Retired, Status, Value, succession_words};
use crate::solver::Fix;
use crate::source::{Result, printable, readable};
use crate::workspace::code::Target;
use crate::workspace::{self, Advice, Topic, wording};

#[derive(Args)]
pub struct Why {
    /// An option; or, in a kernel, module:NAME, file:PATH or device:ID
    #[arg(value_name = "NAME[=VALUE]")]
    pub subject: String,
}

impl Why {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        if let Some((target, level)) = Target::with_level(&self.subject)? {
            return why_built::run(context, target, level);
        }
        let (name, value) = words::split(&self.subject);
        if let Some(retired) = context.workspace.retired(name, value)?
            && let Some((option, wanted)) = successor(&retired, value.is_some())
        {
            let engine = context.workspace.engine();
            let mut answer = Why::explain(context, option, wanted);
            answer.text = format!("{}.\n{}", succession_words(engine, &retired), answer.text);
            answer.json["old_name"] = json!(engine.name(retired.option));
            return Ok(answer);
        }
        let (option, value) = words::subject(context.workspace, &self.subject)?;
        let wanted = value.map(|value| Goal::new(option, value));
        Ok(Why::explain(context, option, wanted))
    }

    fn explain(context: &Context, option: OptionId, wanted: Option<Goal>) -> Answer {
        let why = context.workspace.why(option, wanted);
        let engine = context.workspace.engine();

        let mut text = format!("{}\n", printable(&wording::verdict_words(engine, &why)));
        let mut found: &[Fix] = &[];
        match &why.advice {
            Some(advice) if advice.with_tools.is_some() && !context.is_verbose => {
                text += &text::reasons(engine, &wording::tool_reasons(engine, advice));
            }
            _ => text += &text::reasons(engine, &why.reasons),
        }
        if context.is_verbose {
            text += &relations_text(engine, option);
        }
        if let Some(advice) = &why.advice {
            found = advice.verdict.fixes();
            text += &advice_text(context, &why, advice);
        }
        let wanted = match &why.topic {
            Topic::Wanted(goal) => Some(as_json::value(engine, option, &goal.value)),
            Topic::Present | Topic::Conflict => None,
        };
        let json = json!({
            "name": engine.name(option),
            "value": readable(&engine.spelled(option)),
            "wanted": wanted,
            "status": why.status.name(),
            "reasons": as_json::reasons(engine, &why.reasons),
            "fixes": as_json::fixes(engine, found),
        });
        let mut answer = Answer {
            is_yes: true,
            text,
            json: as_json::with_place(engine, engine.place(option), json),
        };
        let mut names_architectures = false;
        if let Some(advice) = &why.advice {
            names_architectures = remedy::add(context, advice, &mut answer);
        }
        let is_off = *engine.value(option) == Value::N;
        answer.is_yes = succeeds(&why, names_architectures && is_off);
        answer
    }
}

/// The option to explain in place of a retired one, with the value that was asked about.
fn successor(retired: &Retired, has_value: bool) -> Option<(OptionId, Option<Goal>)> {
    match retired.goals.first() {
        Some(goal) if has_value => Some((goal.option, Some(goal.clone()))),
        _ => Some((*retired.successors.first()?, None)),
    }
}

/// Without a wanted value, it only fails for an option that this architecture cannot use.
fn succeeds(why: &workspace::Why, is_for_elsewhere: bool) -> bool {
    match why.topic {
        Topic::Wanted(_) => why.status < Status::Unknown,
        Topic::Present | Topic::Conflict => {
            why.status != Status::Impossible || !(is_for_elsewhere || why.needs_compile_test())
        }
    }
}

/// What setting the value would do, and the best fix.
fn advice_text(context: &Context, why: &workspace::Why, advice: &Advice) -> String {
    let (engine, program) = (context.workspace.engine(), &context.program);
    let Some(best) = advice.best_fix() else {
        return String::new();
    };
    if why.needs_compile_test() {
        let arguments = match text::wanted_arguments(engine, &advice.aim) {
            wanted if wanted.is_empty() => text::arguments(engine, &best.settings()),
            wanted => wanted,
        };
        return format!("To compile it all the same: {program} fix {arguments}\n");
    }
    let mut all = advice.verdict.fixes().iter();
    let Some(as_it_is) = all.find(|fix| fix.changes.is_empty()) else {
        return way_out(engine, &advice.aim, best, program);
    };
    let effects = fixes::fix(context, as_it_is);
    if best.changes.is_empty() {
        return effects + &way_out(engine, &advice.aim, best, program);
    }
    let precaution = precaution(engine, &advice.aim, best, program);
    format!("By itself, that:\n{effects}{precaution}")
}

/// Every option that acts on this one, or that it acts on. An explanation names only a few.
fn relations_text(engine: &dyn Engine, option: OptionId) -> String {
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
