//! `set`: gives options values and saves, with the changes that they need if `--fix` allows.

use clap::Args;
use serde_json::json;

use super::fix::{FixFlags, refuse_drastic};
use crate::cli::context::Context;
use crate::cli::render::{Answer, fixes, json as as_json, text};
use crate::cli::words;
use crate::model::{Goal, Status};
use crate::source::{Result, printable};
use crate::workspace::{Applied, Rejection, wording};

#[derive(Args)]
pub struct Set {
    #[arg(required = true, value_name = "NAME=VALUE")]
    pub assignments: Vec<String>,
    #[command(flatten)]
    pub flags: FixFlags,
}

impl Set {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        let goals = words::goals(context.workspace, &self.assignments)?;
        if !self.flags.fix {
            return match context.workspace.set_exactly(&goals) {
                Ok(applied) => self.finish(context, &applied, String::new()),
                Err(rejection) => Ok(explain_rejection(context, &goals, &rejection)),
            };
        }

        let keeps = words::keeps(context.workspace, &self.flags.keep)?;
        let report = context.workspace.find_fixes(&goals, &keeps);
        let engine = context.workspace.engine();
        let mut refusal = fixes::report(engine, &report, engine.packages().is_some(), 1);
        let Some(applied) = context
            .workspace
            .apply_best_fix(&report, self.flags.consent())
        else {
            refuse_drastic(context, &report, &mut refusal);
            refusal.json["saved"] = json!(false);
            return Ok(refusal);
        };
        let engine = context.workspace.engine();
        let best = report.advice.best_fix();
        let mut losses = String::new();
        for option in best
            .map(|fix| wording::losses(engine, fix))
            .unwrap_or_default()
            .iter()
            .take(fixes::MAX_LISTED_LOSSES)
        {
            losses += &format!("loses {}\n", printable(&wording::titled(engine, *option)));
        }
        let fix = best.map(|fix| as_json::fix(engine, fix));
        let mut answer = self.finish(context, &applied, losses)?;
        answer.json["fix"] = json!(fix);
        Ok(answer)
    }

    fn finish(&self, context: &mut Context, applied: &Applied, mut text: String) -> Result<Answer> {
        let engine = context.workspace.engine();
        let json = json!({
            "status": "satisfied",
            "saved": !self.flags.dry_run,
            "changes": as_json::changes(engine, &applied.changes),
            "effects": as_json::changes(engine, &applied.effects),
        });
        text += &text::changes(engine, &applied.changes);
        text += &text::indented("  ", &text::effects(engine, &applied.effects));
        text += &context.save(self.flags.dry_run)?;
        Ok(Answer {
            is_yes: true,
            text,
            json,
        })
    }
}

fn explain_rejection(context: &Context, goals: &[Goal], rejection: &Rejection) -> Answer {
    let trial = &*rejection.trial;
    let (mut text, mut all_reasons) = (String::new(), Vec::new());
    for (goal, reasons) in &rejection.unmet {
        text += &format!("{} does not hold:\n", text::assignment(trial, goal));
        text += &text::reasons(trial, reasons);
        all_reasons.extend_from_slice(reasons);
    }

    let verdict = context.workspace.verdict(goals);
    let status = verdict.status().max(Status::Locked);
    let best = verdict.fixes().first();
    let (program, wanted) = (&context.program, text::arguments(trial, goals));
    let (advice, command) = match best.map(|fix| wording::drastic_words(trial, fix)) {
        Some(None) => (
            "To also make the changes that are needed".into(),
            "set --fix",
        ),
        Some(Some(words)) => (format!("The only fix {words}. To see it"), "fix"),
        None if status == Status::Unknown => ("No fix was found. To see why".into(), "fix"),
        None => (
            "No change makes this possible. To see why".to_owned(),
            "fix",
        ),
    };
    text += &format!("Nothing was saved. {}:\n", printable(&advice));
    text += &format!("  {program} {command} {wanted}\n");
    let drastic = best.map(|fix| fix.harm.drastic()).unwrap_or_default();
    let json = json!({
        "status": status.name(),
        "saved": false,
        "reasons": as_json::reasons(trial, &all_reasons),
        "drastic": as_json::names(trial, &drastic),
    });
    Answer {
        is_yes: false,
        text,
        json,
    }
}
