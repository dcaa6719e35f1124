//! `fix`: lists the least harmful ways to give options values, and can apply the best.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::with_packages::Purpose;
use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::{Answer, code, fixes, json as as_json, remedy, text};
use crate::cli::words;
use crate::model::{Goal, Value, shell_word};
use crate::solver::{Aim, MAX_FIXES};
use crate::source::{self, Diagnostic, Result};
use crate::workspace::code::doubts;
use crate::workspace::{Consent, FixReport};

#[derive(Args)]
pub struct Fix {
    /// Values; and, in a kernel, code to build: module:NAME, file:PATH or device:ID
    #[arg(value_name = "NAME=VALUE")]
    pub goals: Vec<String>,
    /// Build every source file that this diff touches; - for standard input
    #[arg(long, value_name = "FILE")]
    patch: Option<PathBuf>,
    /// Keep this option at its present value, or at the one given
    #[arg(long, value_name = "NAME[=VALUE]")]
    keep: Vec<String>,
    /// Apply the best fix and save
    #[arg(long)]
    pub apply: bool,
    /// With --apply: go ahead even if the fix is drastic
    #[arg(long)]
    force: bool,
}

/// The flags of the commands that fix only when told to.
#[derive(Args)]
pub struct FixFlags {
    /// Also make the changes that are needed, unless they are drastic
    #[arg(long)]
    pub fix: bool,
    /// With --fix: go ahead even if that changes what the build is for, or turns off many options
    #[arg(long, requires = "fix")]
    force: bool,
    /// With --fix: keep this option at its present value, or at the one given
    #[arg(long, requires = "fix", value_name = "NAME[=VALUE]")]
    pub keep: Vec<String>,
    /// Say what would change, and save nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl FixFlags {
    pub fn consent(&self) -> Consent {
        consent(self.force)
    }
}

fn consent(is_forced: bool) -> Consent {
    if is_forced {
        Consent::Drastic
    } else {
        Consent::Harmless
    }
}

impl Fix {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        let aim = self.aim(context)?;
        let keeps = words::keeps(context.workspace, &self.keep)?;
        match &self.patch {
            Some(path) => self.fix_patch(context, path, &aim, &keeps),
            None => self.fix(context, &aim, &keeps),
        }
    }

    fn fix_patch(
        &self,
        context: &mut Context,
        path: &Path,
        besides: &Aim,
        keeps: &[Goal],
    ) -> Result<Answer> {
        let diff = source::read_named(path)?;
        let workspace = &*context.workspace;
        let name = source::name_in_words(path);
        let plan = workspace.plan_patch(&name, &diff, besides, keeps, consent(self.force))?;
        report(&plan.notes);
        if let Some(aim) = &plan.aim {
            report(&doubts(aim));
        }
        let answer = plan.aim.as_ref().map(|aim| self.fix(context, aim, keeps));
        Ok(code::patch(
            context.workspace.engine(),
            &plan,
            answer.transpose()?,
        ))
    }

    fn fix(&self, context: &mut Context, aim: &Aim, keeps: &[Goal]) -> Result<Answer> {
        let (report, goals) = (context.workspace.find_fixes(aim, keeps), aim.goals());
        let most = if self.apply { 1 } else { MAX_FIXES };
        let mut answer = fixes::report(context, &report, most);
        answer.json["applied"] = json!(false);
        if !self.apply {
            answer.text += &self.how_to_apply(context, &report);
            remedy::add(context, &report.advice, &mut answer);
            return Ok(answer);
        }

        let Some(mut applied) = context
            .workspace
            .apply_best_fix(&report, consent(self.force))
        else {
            refuse(context, &report, &mut answer);
            return Ok(answer);
        };
        // The fix's own changes are listed above.
        applied
            .changes
            .retain(|change| goals.iter().any(|goal| goal.option == change.option));
        answer.text += &text::changes(context.workspace.engine(), &applied.changes);
        answer.text += &context.save(false)?;
        answer.json["applied"] = json!(true);
        Ok(answer)
    }

    fn aim(&self, context: &mut Context) -> Result<Aim> {
        if !self.goals.is_empty() || self.patch.is_some() {
            return words::aim(context.workspace, &self.goals);
        }
        let engine = context.workspace.engine();
        if let Some(conforms) = engine.facts().and_then(|facts| facts.conformance()) {
            return Ok(Aim::value(conforms, Value::Y));
        }
        let mut error = Diagnostic::error("fix needs a goal, as in: yconfig fix NAME=y");
        if engine.packages().is_some() {
            error = error.note("`yconfig ecos -v resolve` settles conflicts");
        }
        Err(error)
    }

    pub fn purpose(&self) -> Purpose<'_> {
        if self.apply {
            Purpose::Apply(consent(self.force), &self.keep)
        } else {
            Purpose::List
        }
    }

    fn how_to_apply(&self, context: &Context, report: &FixReport) -> String {
        let Some(best) = report.advice.best_fix() else {
            return String::new();
        };
        let program = &context.program;
        let mut command = match &self.patch {
            Some(_) => format!("{program} fix --apply"),
            None => format!("{program} set --fix"),
        };
        if best.is_drastic() {
            command += " --force";
        }
        for word in &self.keep {
            command += &format!(" --keep {}", shell_word(word));
        }
        let which = match report.advice.verdict.fixes() {
            [_] => "it",
            _ => "the first",
        };
        let wanted = match &self.patch {
            Some(path) => {
                let patch = ["--patch".into(), path.display().to_string()];
                let words = self.goals.iter().chain(&patch).map(|word| shell_word(word));
                words.collect::<Vec<_>>().join(" ")
            }
            None => text::wanted_arguments(context.workspace.engine(), &report.advice.aim),
        };
        format!("To apply {which}: {command} {wanted}\n")
    }
}

/// Makes the answer a no, as there is no fix or only a drastic one, and says what would help.
pub fn refuse(context: &Context, report: &FixReport, answer: &mut Answer) {
    answer.is_yes = false;
    if let Some(fix) = report.advice.best_fix() {
        answer.text += "Nothing was saved: the fix is drastic. Add --force to apply it anyway.\n";
        answer.json["drastic"] = as_json::names(context.workspace.engine(), &fix.harm.drastic());
    }
    remedy::add(context, &report.advice, answer);
}
