//! `set`: gives options values and saves, with the changes that they need if `--fix` allows.

use clap::Args;
use serde_json::json;

use super::fix::{FixFlags, refuse};
use crate::cli::context::Context;
use crate::cli::render::{Answer, fixes, json as as_json, text};
use crate::cli::words;
use crate::model::{Engine, Reason, Status};
use crate::solver::{Aim, Fix, Verdict};
use crate::source::{Result, printable};
use crate::workspace::{Advice, Applied, Rejection, valueless_numbers, wording};

#[derive(Args)]
pub struct Set {
    /// Values; and, in a kernel, code to build: module:NAME, file:PATH or device:ID
    #[arg(required = true, value_name = "NAME=VALUE")]
    pub assignments: Vec<String>,
    #[command(flatten)]
    pub flags: FixFlags,
}

impl Set {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        let aim = words::aim(context.workspace, &self.assignments)?;
        if !self.flags.fix && !aim.requirements().is_empty() {
            return match context.workspace.set_directly(&aim) {
                Ok(applied) => self.finish(context, &applied, None),
                Err(advice) => Ok(explain_unbuilt(context, &advice)),
            };
        }
        if !self.flags.fix {
            return match context.workspace.set_exactly(aim.goals()) {
                Ok(applied) => self.finish(context, &applied, None),
                Err(rejection) => Ok(explain_rejection(context, &aim, &rejection)),
            };
        }

        let keeps = words::keeps(context.workspace, &self.flags.keep)?;
        let report = context.workspace.find_fixes(&aim, &keeps);
        let mut refusal = fixes::report(context, &report, 1);
        let Some(applied) = context
            .workspace
            .apply_best_fix(&report, self.flags.consent())
        else {
            refuse(context, &report, &mut refusal);
            refusal.json["saved"] = json!(false);
            return Ok(refusal);
        };
        let engine = context.workspace.engine();
        let best = report.advice.best_fix();
        let fix = best.map(|fix| as_json::fix(engine, fix));
        let mut answer = self.finish(context, &applied, best)?;
        answer.json["fix"] = json!(fix);
        Ok(answer)
    }

    fn finish(
        &self,
        context: &mut Context,
        applied: &Applied,
        fix: Option<&Fix>,
    ) -> Result<Answer> {
        let engine = context.workspace.engine();
        let json = json!({
            "status": "satisfied",
            "saved": !self.flags.dry_run,
            "changes": as_json::changes(engine, &applied.changes),
            "effects": as_json::changes(engine, &applied.effects),
            "needs_value": as_json::names(engine, &valueless_numbers(engine)),
        });
        let (mut text, mut effects) = (String::new(), applied.effects.clone());
        if let Some(fix) = fix {
            let (lines, named) = fixes::losses(context, fix);
            for line in lines {
                text += &format!("{}\n", printable(&line));
            }
            effects.retain(|effect| !named.contains(&effect.option));
        }
        text += &text::changes(engine, &applied.changes);
        let effects = text::effects(engine, &effects, context.is_verbose);
        text += &text::indented("  ", &effects);
        text += &context.save(self.flags.dry_run)?;
        Ok(Answer {
            is_yes: true,
            text,
            json,
        })
    }
}

fn explain_unbuilt(context: &Context, advice: &Advice) -> Answer {
    let engine = context.workspace.engine();
    let (wanted, reasons) = (text::wanted(engine, &advice.aim), advice.reasons(engine));
    let text = format!(
        "{wanted} does not hold:\n{}",
        text::reasons(engine, &reasons)
    );
    refusal(
        context,
        engine,
        &advice.aim,
        &advice.verdict,
        text,
        &reasons,
    )
}

fn explain_rejection(context: &Context, aim: &Aim, rejection: &Rejection) -> Answer {
    let trial = &*rejection.trial;
    let (mut text, mut all_reasons) = (String::new(), Vec::new());
    for (goal, reasons) in &rejection.unmet {
        text += &format!("{} does not hold:\n", text::assignment(trial, goal));
        text += &text::reasons(trial, reasons);
        all_reasons.extend_from_slice(reasons);
    }
    let verdict = context.workspace.verdict(aim.goals());
    refusal(context, trial, aim, &verdict, text, &all_reasons)
}

/// Ends the text with what would help. The reasons speak of the configuration `trial`.
fn refusal(
    context: &Context,
    trial: &dyn Engine,
    aim: &Aim,
    verdict: &Verdict,
    mut text: String,
    reasons: &[Reason],
) -> Answer {
    let status = verdict.status().max(Status::Locked);
    let best = verdict.fixes().first();
    let (program, wanted) = (&context.program, text::wanted_arguments(trial, aim));
    let (advice, command) = match best.map(|fix| wording::drastic_words(trial, fix)) {
        Some(None) => (
            "To also make the changes that are needed".into(),
            "set --fix",
        ),
        Some(Some(words)) => (format!("The only fix {words}. To see it"), "fix"),
        None if status == Status::Unknown => ("No fix was found. To see why".into(), "fix"),
        None => (
            "No other option unlocks it. To see what would".to_owned(),
            "fix",
        ),
    };
    text += &format!("Nothing was saved. {}:\n", printable(&advice));
    text += &format!("  {program} {command} {wanted}\n");
    let drastic = best.map(|fix| fix.harm.drastic()).unwrap_or_default();
    let json = json!({
        "status": status.name(),
        "saved": false,
        "reasons": as_json::reasons(trial, reasons),
        "drastic": as_json::names(trial, &drastic),
    });
    Answer {
        is_yes: false,
        text,
        json,
    }
}
