//! What a command works on, and the steps that every command which saves goes through.

use super::output::report;
use super::render::text;
use crate::model::{listed, words};
use crate::source::{Diagnostic, Result, Saved};
use crate::workspace::fragments::builds::OpenBuild;
use crate::workspace::kernel::machine_warning;
use crate::workspace::{Workspace, build_stoppers, dropped_lines};

pub struct Context<'a> {
    pub workspace: &'a mut Workspace,
    pub is_verbose: bool,
    /// The command changes values, so what is wrong with those is only worth saying afterwards.
    pub is_editing: bool,
    /// The command says by itself what the machines lack.
    pub reports_machines: bool,
    /// The build that is open in the place of a file. Saving goes to its fragments.
    pub build: Option<OpenBuild>,
}

impl Context<'_> {
    /// Says where the configuration comes from, and what was wrong with it and with the model.
    pub fn report_loading(&self) {
        report(self.workspace.start_note().as_slice());
        report(&self.workspace.warnings());
        if !self.is_editing {
            report(&self.build_stoppers());
        }
    }

    pub fn build_stoppers(&self) -> Vec<Diagnostic> {
        let workspace = &*self.workspace;
        build_stoppers(workspace.engine(), &workspace.project)
    }

    /// Saves, unless this is a dry run, and returns a line that says which it was.
    pub fn save(&mut self, is_dry_run: bool) -> Result<String> {
        let workspace = &*self.workspace;
        let file = workspace.start().map_or("", |start| &start.name);
        let lost = workspace.lines_lost_on_loading();
        let dropped = dropped_lines(workspace.engine(), file, &lost);
        let outcome = self.save_accounted(is_dry_run)?;
        report(dropped.as_slice());
        Ok(outcome)
    }

    /// As `save`, for a command that has itself listed the lines which do not hold.
    pub fn save_accounted(&mut self, is_dry_run: bool) -> Result<String> {
        let name = self.workspace.project.config_name.clone();
        if let Some(warning) = self.workspace.unset_variables_warning()
            && !self.workspace.warnings().contains(&warning)
        {
            report(&[warning]);
        }
        let outcome = if let Some(build) = &mut self.build {
            let draft = build.draft_unasked(self.workspace)?;
            report(&Vec::from_iter(
                draft.surprises.iter().map(Diagnostic::warning),
            ));
            if is_dry_run && !draft.files.is_empty() {
                text::line(&format!(
                    "Dry run: this would rewrite {}",
                    listed(&draft.files)
                ))
            } else {
                build.write()?;
                text::line(&draft.news())
            }
        } else if is_dry_run {
            format!("Dry run: {name} is left as it was\n")
        } else if self.workspace.save_unasked()? == Saved::Written {
            format!("Saved {name}\n")
        } else {
            format!("No change to {name}\n")
        };
        let engine = self.workspace.engine();
        for option in engine.conflicts() {
            let conflict = engine.explain_conflict(option);
            let warning = Diagnostic::warning(words(engine, &conflict.fact));
            let causes = text::reason_tree(engine, &conflict.because);
            report(&[causes.lines().fold(warning, Diagnostic::note)]);
        }
        report(&self.build_stoppers());
        if self.is_editing && !self.reports_machines {
            report(machine_warning(self.workspace).as_slice());
        }
        report(self.workspace.note_after_saving().as_slice());
        Ok(outcome)
    }
}
