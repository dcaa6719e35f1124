//! `why`: explains an option's value, or what stands in the way of another.

use clap::Args;
use serde_json::json;

use crate::cli::context::Context;
use crate::cli::render::{Answer, fixes, json as as_json, text};
use crate::cli::words;
use crate::model::{Engine, Goal, Status, abridged, counted};
use crate::solver::{Aim, Fix};
use crate::source::{Result, printable, readable};
use crate::workspace::{Topic, wording};

const MAX_NAMED_CHANGES: usize = 6;
const MAX_NAMED_LOSSES: usize = 3;

#[derive(Args)]
pub struct Why {
    #[arg(value_name = "NAME[=VALUE]")]
    pub subject: String,
}

impl Why {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        let (option, value) = words::subject(context.workspace, &self.subject)?;
        let why = context
            .workspace
            .why(option, value.map(|value| Goal::new(option, value)));
        let engine = context.workspace.engine();

        let mut text = format!("{}\n", printable(&wording::verdict_words(engine, &why)));
        text += &text::reasons(engine, &why.reasons);
        let mut found: &[Fix] = &[];
        if let Some(advice) = &why.advice {
            found = advice.verdict.fixes();
            text += &fixes::packages(&advice.parts);
            if let Some(as_it_is) = found.iter().find(|fix| fix.changes.is_empty()) {
                text += &fixes::fix(engine, as_it_is);
            }
            if let Some(best) = found.first().filter(|fix| !fix.changes.is_empty()) {
                text += &way_out(engine, &advice.aim, best, &context.program);
            }
        }
        let wanted = match &why.topic {
            Topic::Wanted(goal) => Some(as_json::value(engine, option, &goal.value)),
            Topic::Present | Topic::Conflict => None,
        };
        let is_yes = wanted.is_none() || why.status < Status::Unknown;
        let json = json!({
            "name": engine.name(option),
            "value": readable(&engine.spelled(option)),
            "wanted": wanted,
            "status": why.status.name(),
            "reasons": as_json::reasons(engine, &why.reasons),
            "fixes": as_json::fixes(engine, found),
        });
        Ok(Answer {
            is_yes,
            text,
            json: as_json::with_place(engine, engine.place(option), json),
        })
    }
}

/// The best fix in a line or two, and the command that applies it.
fn way_out(engine: &dyn Engine, aim: &Aim, fix: &Fix, program: &str) -> String {
    let purpose = match aim {
        Aim::Values(goals) => format!("For {}", text::assignments(engine, goals)),
        Aim::NoConflict(_) => "To settle it".into(),
        Aim::Visible(_) | Aim::UnsafeSelect(_) => "To show it".into(),
    };
    let mut text = if fix.changes.len() <= MAX_NAMED_CHANGES {
        format!(
            "{purpose}, set {}.",
            text::assignments(engine, &fix.settings())
        )
    } else {
        format!(
            "{purpose}, it takes {}.",
            counted(fix.changes.len(), "change")
        )
    };
    let losses = wording::losses(engine, fix);
    if let Some(words) = wording::drastic_words(engine, fix) {
        text += &format!("\nThat is drastic: it {}.", printable(&words));
    } else if !losses.is_empty() {
        let titles = losses.iter().map(|option| wording::titled(engine, *option));
        let titles = abridged(titles, MAX_NAMED_LOSSES, ", ");
        text += &format!("\nThat loses {}.", printable(&titles));
    }
    let command = match aim.goals() {
        [] => format!("set {}", text::arguments(engine, &fix.settings())),
        // Nobody should paste this one before reading what it does.
        goals if fix.is_drastic() => format!("fix {}", text::arguments(engine, goals)),
        goals => format!("set --fix {}", text::arguments(engine, goals)),
    };
    format!("{text}\n  {program} {command}\n")
}
