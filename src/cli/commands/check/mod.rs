//! `check`: holds a configuration against its model, or against the rules of a policy.

mod conformance;
mod loading;
mod loading_json;
mod policy;

use std::path::PathBuf;

use clap::Args;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::Answer;
use crate::model::FileKind;
use crate::source::{Diagnostic, Result, Topic};
pub use conformance::conformance;

#[derive(Args)]
pub struct Check {
    /// Hold the configuration against the rules of this FORMULA domain instead
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// Get back what loading loses, wherever that is harmless, and save
    #[arg(long, conflicts_with = "rules")]
    pub fix: bool,
    /// With --fix: say what would change, and save nothing
    #[arg(long, requires = "fix")]
    pub dry_run: bool,
}

impl Check {
    /// Whether it only asks about the file as it stands.
    pub fn is_plain(&self) -> bool {
        self.rules.is_none() && !self.fix
    }

    pub fn run(&self, context: &mut Context) -> Result<Answer> {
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
            None if self.fix => loading::repair(context, self.dry_run),
            None => Ok(loading::check(context)),
        }
    }
}
