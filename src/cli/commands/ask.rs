//! `why`, `fix` and `set`: three ways to put one request.

use std::path::PathBuf;

use clap::Args;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::watch;
use crate::cli::render::{Answer, outcome, outcome_json};
use crate::cli::words::named_goal;
use crate::model::{Goal, NamedGoal, Value, find_typed};
use crate::source::{Diagnostic, Result, Severity, command_line};
use crate::workspace::Consent;
use crate::workspace::ask::{Action, Request, ask};
use crate::workspace::kernel::Patch;

#[derive(Args)]
pub struct Why {
    /// An option; or, in a kernel, module:NAME, file:PATH, device:ID or for:LIST
    #[arg(value_name = "NAME[=VALUE]", value_parser = named_goal())]
    subject: NamedGoal,
}

#[derive(Args)]
pub struct Fix {
    /// Values; and, in a kernel, code to build: module:NAME, file:PATH, device:ID or for:LIST
    #[arg(value_name = "NAME=VALUE", value_parser = named_goal())]
    goals: Vec<NamedGoal>,
    /// Build every source file that this diff touches; - for standard input
    #[arg(long, value_name = "FILE")]
    patch: Option<PathBuf>,
    /// Keep this option at its present value, or at the one given
    #[arg(long, value_name = "NAME[=VALUE]", value_parser = named_goal())]
    keep: Vec<NamedGoal>,
    /// Apply the best fix and save
    #[arg(long)]
    pub apply: bool,
    /// With --apply: go ahead even if the fix is drastic
    #[arg(long)]
    force: bool,
    /// Keep off what would come on only by default, and the goals do not need
    #[arg(long)]
    lean: bool,
}

#[derive(Args)]
pub struct Set {
    /// Values; and, in a kernel, code to build: module:NAME, file:PATH, device:ID or for:LIST
    #[arg(required = true, value_name = "NAME=VALUE", value_parser = named_goal())]
    assignments: Vec<NamedGoal>,
    #[command(flatten)]
    pub flags: FixFlags,
    /// Also turn off what the options that go off had brought with them, if nothing else needs it
    #[arg(long)]
    autoremove: bool,
}

/// The flags of the commands that fix only when told to.
#[derive(Args)]
pub struct FixFlags {
    /// Also make the changes that are needed, unless they are drastic
    #[arg(long)]
    pub fix: bool,
    /// With --fix: go ahead even if that changes what the build is for, turns off many options,
    /// or takes away what a --machine needs
    #[arg(long, requires = "fix")]
    pub force: bool,
    /// With --fix: keep this option at its present value, or at the one given
    #[arg(long, requires = "fix", value_name = "NAME[=VALUE]", value_parser = named_goal())]
    pub keep: Vec<NamedGoal>,
    /// Keep off what would come on only by default, and was not asked for or needed
    #[arg(long)]
    pub lean: bool,
    /// Say what would change, and save nothing
    #[arg(long)]
    pub dry_run: bool,
}

pub fn consent(is_forced: bool) -> Consent {
    if is_forced {
        Consent::Drastic
    } else {
        Consent::Harmless
    }
}

impl Why {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        let engine = context.workspace.engine();
        if let Some(build) = &context.build
            && let Some(option) = find_typed(engine, &self.subject.name)
            && let Some((place, value)) = build.sources(option).first()
        {
            let text = format!("{place} asks for {}={value}", engine.name(option));
            report(&[Diagnostic::new(Severity::Note, text)]);
        }
        run(
            context,
            &Request::new(Action::Explain, vec![self.subject.clone()]),
            None,
        )
    }
}

impl Fix {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        let mut goals = self.goals.clone();
        if goals.is_empty() && self.patch.is_none() {
            goals.push(usual_goal(context)?);
        }
        let request = Request {
            action: if self.apply {
                Action::Fix
            } else {
                Action::ListFixes
            },
            goals,
            patch: self.patch.as_deref().map(Patch::read).transpose()?,
            keeps: self.keep.clone(),
            consent: consent(self.force),
            is_lean: self.lean,
            removes_unneeded: false,
        };
        run(context, &request, None)
    }
}

impl Set {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        let action = if self.flags.fix {
            Action::Fix
        } else {
            Action::Set
        };
        let request = Request {
            keeps: self.flags.keep.clone(),
            consent: consent(self.flags.force),
            is_lean: self.flags.lean,
            removes_unneeded: self.autoremove,
            ..Request::new(action, self.assignments.clone())
        };
        run(context, &request, Some(self))
    }
}

/// Only a model that has a notion of conforming has one.
fn usual_goal(context: &Context) -> Result<NamedGoal> {
    let engine = context.workspace.engine();
    if let Some(conforms) = engine.facts().and_then(|facts| facts.conformance()) {
        return Ok(NamedGoal::of(engine, &Goal::new(conforms, Value::Y)));
    }
    let error = Diagnostic::error("fix needs a goal, as in: yconfig fix NAME=y");
    Err(match engine.packages() {
        Some(_) => error.note(format!(
            "`{}` settles conflicts",
            command_line("ecos -v resolve", &[])
        )),
        None => error,
    })
}

fn run(context: &mut Context, request: &Request, set: Option<&Set>) -> Result<Answer> {
    context.report_loading();
    let mut outcome = ask(context.workspace, request, &watch)?;
    report(&outcome.warnings);
    let now = context.workspace.engine();
    let mut text = outcome::text(&outcome, now, context.is_verbose);
    let mut json = outcome_json::of(&outcome, now, set.is_some());
    if outcome.applied.is_some() {
        let is_dry_run = set.is_some_and(|set| set.flags.dry_run);
        text += &context.save(is_dry_run)?;
        outcome
            .suggestions
            .retain(|it| it.command.is_none() || !is_dry_run);
        text += &outcome::suggestions(&outcome.suggestions);
        json.saved = !is_dry_run;
    }
    Ok(Answer::new(outcome.is_success(), text, json))
}
