//! `check`: holds a configuration against its model, or against the rules of a policy.

mod conformance;
mod loading;
mod loading_json;
mod machine;
mod policy;

use std::path::PathBuf;

use clap::Args;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::watch;
use crate::cli::render::Answer;
use crate::model::FileKind;
use crate::source::{Diagnostic, Result, Topic};
use crate::workspace::goals::FINDING_FIXES;
use crate::workspace::kernel::machine_repair_job;
pub use conformance::conformance;
use machine::MachineReport;

#[derive(Args)]
pub struct Check {
    /// Hold the configuration against the rules of this FORMULA domain instead
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// Get back what loading loses, and add what a --machine needs, wherever that is harmless; save.
    /// With --builds: put new names and prerequisites in the fragments
    #[arg(long, conflicts_with = "rules", group = "edit")]
    pub fix: bool,
    /// With --builds: remove the lines without which every build is the same
    #[arg(long, conflicts_with = "rules", group = "edit")]
    pub prune: bool,
    /// With --fix or --prune: say what would change, and save nothing
    #[arg(long, requires = "edit")]
    pub dry_run: bool,
}

impl Check {
    /// Whether it only asks about the file as it stands.
    pub fn is_plain(&self) -> bool {
        self.rules.is_none() && !self.fix && !self.prune
    }

    pub fn has_rules(&self) -> bool {
        self.rules.is_some()
    }

    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        if self.prune {
            return Err(Diagnostic::error(
                "--prune is for fragments, so it needs --builds FILE",
            ));
        }
        let workspace = &*context.workspace;
        let mut warnings = workspace.warnings();
        warnings.retain(|it| it.topic() != Topic::ManyChanges);
        report(&warnings);
        if let Some(note) = workspace.start_note() {
            // A file of inputs that does not exist is the same as an empty one.
            if workspace.engine().file_kind() == FileKind::Values {
                let name = &workspace.project.config_name;
                return Err(Diagnostic::error(format!("there is no {name} to check")));
            }
            report(&[note]);
        }
        match &self.rules {
            Some(path) => policy::check(workspace, path),
            None => self.check_loading_and_machines(context),
        }
    }

    fn check_loading_and_machines(&self, context: &mut Context) -> Result<Answer> {
        let needs = context.workspace.needs().cloned();
        let mut repair = None;
        if let Some(needs) = needs.as_ref().filter(|_| self.fix) {
            let job = machine_repair_job(context.workspace, needs.clone());
            let found = repair.insert(job(&mut *watch(FINDING_FIXES)));
            context.workspace.apply(found.edits.clone(), &[]);
        }
        let loading = match self.fix {
            true => loading::repair(context, self.dry_run)?,
            false => loading::check(context),
        };
        let Some(needs) = needs else {
            return Ok(loading);
        };
        let engine = context.workspace.engine();
        let report = MachineReport::of(&needs, engine, repair.as_ref(), context.is_verbose);
        Ok(report.around(loading))
    }
}
