//! `merge`: applies fragments, saves, and accounts for every request in them.

use std::path::PathBuf;

use clap::Args;

use super::ask::{FixFlags, consent};
use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::watch;
use crate::cli::render::Answer;
use crate::cli::render::merged::Report;
use crate::model::counted;
use crate::source::Result;
use crate::workspace::fragments::{Merged, Rules, merge, read_fragments};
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
}

impl Merge {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        // With no file yet, merge_config.sh starts from the defaults, and not from a defconfig.
        if context
            .workspace
            .start()
            .is_some_and(|start| start.is_fallback)
        {
            context.workspace.start_from(None)?;
        }
        context.report_loading();
        let mut fragments = Vec::new();
        for path in &self.fragments {
            fragments.extend(read_fragments(context.workspace, path)?);
        }
        let rules = Rules {
            consent: self.flags.fix.then(|| consent(self.flags.force)),
            keeps: self.flags.keep.clone(),
            is_lean: self.flags.lean,
            is_strict: self.strict,
            ignores_unknown: self.ignore_unknown,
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
        let mut text = described.text();
        let mut json = described.json();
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
        Ok(Answer::new(is_yes, text, json))
    }

    fn hint(&self, merged: &Merged) -> &'static str {
        let mut causes = merged.losses.iter().map(|loss| &loss.cause);
        if !self.flags.fix && causes.clone().any(|it| *it == Cause::Locked) {
            "; --fix adds missing dependencies"
        } else if self.flags.fix && causes.any(|it| matches!(it, Cause::Refused(_))) {
            "; --force also makes drastic changes"
        } else {
            ""
        }
    }
}
