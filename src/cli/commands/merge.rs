//! `merge`: applies fragments, saves, and accounts for every request in them.

use std::path::{Path, PathBuf};

use clap::Args;

use super::ask::{FixFlags, consent};
use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::watch;
use crate::cli::render::Answer;
use crate::cli::render::merged::Report;
use crate::cli::render::rewrite::{self, Rewrite};
use crate::model::counted;
use crate::source::Result;
use crate::workspace::fragments::builds::{Builds, repair};
use crate::workspace::fragments::{Base, Fragment, Merged, Rules, merge, read_fragments};
use crate::workspace::goals::Cause;

#[derive(Args)]
pub struct Merge {
    #[arg(required = true, value_name = "FRAGMENT")]
    fragments: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: FixFlags,
    /// Fail also if one fragment overrides another or says m for a bool, and save nothing on failure
    #[arg(long)]
    strict: bool,
    /// Do not fail for names that this model lacks
    #[arg(long)]
    ignore_unknown: bool,
    /// Start from this, and not from the configuration: alldefconfig, allnoconfig, a defconfig's
    /// name, or a file
    #[arg(long, value_name = "BASE")]
    base: Option<String>,
    /// With --fix: put new names and prerequisites in the fragments themselves
    #[arg(long, requires = "fix")]
    #[arg(conflicts_with_all = ["force", "keep", "lean", "strict", "at_least", "if_applies"])]
    write: bool,
    /// Take y and m for "on, in either way", and demote nothing
    #[arg(long)]
    at_least: bool,
    /// Pass over lines whose dependencies are not met, and turn nothing else on for any line
    #[arg(long)]
    if_applies: bool,
}

impl Merge {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        let base = self.start(context)?;
        let mut text = String::new();
        let mut fragments = Vec::new();
        let mut rewrite = None;
        if self.write {
            let mut all = Builds::of_list(context.workspace, base, &self.fragments)?;
            let amendments = repair(&mut all, &watch)?;
            let done = Rewrite::of(&all, self.flags.dry_run);
            if !self.flags.dry_run {
                all.save()?;
            }
            text += &rewrite::amendments(&all, &amendments, context.is_verbose);
            text += &done.conclusion();
            rewrite = Some(done);
            for (name, contents) in all.texts() {
                fragments.push(Fragment::of(context.workspace, name, &contents)?);
            }
        } else {
            for path in &self.fragments {
                fragments.extend(read_fragments(context.workspace, path)?);
            }
        }
        // What is saved after --write is what the fragments give by themselves.
        let may_fix = self.flags.fix && !self.write;
        let rules = Rules {
            consent: may_fix.then(|| consent(self.flags.force)),
            keeps: self.flags.keep.clone(),
            is_lean: self.flags.lean,
            is_strict: self.strict,
            ignores_unknown: self.ignore_unknown,
            is_at_least: self.at_least,
            is_if_applies: self.if_applies,
        };
        let merged = merge(context.workspace, &fragments, &rules, &watch)?;
        report(&merged.warnings);

        let workspace = &*context.workspace;
        let effects = workspace.start().map(|_| workspace.changes().consequences);
        let described = Report {
            engine: workspace.engine(),
            merged: &merged,
            effects: effects.unwrap_or_default(),
            is_verbose: context.is_verbose,
        };
        text += &described.text();
        let mut json = described.json();
        let diff = rewrite.as_ref().map(Rewrite::diff_to_show);
        json.rewrite = rewrite;
        let lost = merged.unusable.len()
            + merged
                .losses
                .iter()
                .map(|it| it.requests.len())
                .sum::<usize>();
        if lost > 0 {
            text += &format!(
                "{} did not hold{}\n",
                counted(lost, "request"),
                self.hint(&merged)
            );
        }
        let is_fragment = |file: &String| fragments.iter().any(|it| it.name == *file);
        let has_rivalry = merged
            .overrides
            .iter()
            .any(|(earlier, _)| is_fragment(&earlier.file));
        let is_yes = lost == 0 && !(self.strict && has_rivalry);
        if is_yes || !self.strict {
            text += &context.save(self.flags.dry_run)?;
            json.saved = !self.flags.dry_run;
        } else {
            text += "Nothing was saved: --strict allows no lost request, \
                     and no fragment to override another.\n";
        }
        Ok(Answer::new(is_yes, text, json).after_diff(diff.unwrap_or_default()))
    }

    /// Loads what the fragments go over, and returns it.
    fn start(&self, context: &mut Context) -> Result<Base> {
        let workspace = &mut *context.workspace;
        if let Some(word) = &self.base {
            let base = Base::named(word, Path::new("."), &workspace.project, workspace.engine())?;
            workspace.start_from_merged(word, base.alone(workspace.engine()));
            context.report_loading();
            return Ok(base);
        }
        // With no file yet, merge_config.sh starts from the defaults, and not from a defconfig.
        if workspace.start().is_some_and(|start| start.is_fallback) {
            workspace.start_from(None)?;
        }
        context.report_loading();
        Ok(Base::of_open_file(context.workspace))
    }

    fn hint(&self, merged: &Merged) -> &'static str {
        let mut causes = merged.losses.iter().map(|loss| &loss.cause);
        if !self.flags.fix && causes.clone().any(|it| *it == Cause::Locked) {
            "; --fix adds missing dependencies"
        } else if self.flags.fix
            && !self.write
            && !self.if_applies
            && causes.any(|it| matches!(it, Cause::Refused(fix) if fix.is_drastic()))
        {
            "; --force also makes drastic changes"
        } else {
            ""
        }
    }
}
