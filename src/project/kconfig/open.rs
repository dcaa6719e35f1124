//! A project's model as a language-neutral engine.

use super::pattern::whole_pattern;
use super::{KconfigProject, Origin};
use crate::kconfig::{Config, Loaded, UnsetVariable};
use crate::project::{Confirmed, Opened};
use crate::solver::Solvable;
use crate::source::{Diagnostic, Result, Severity};

fn remarks(loaded: &mut Loaded) -> Vec<Diagnostic> {
    let notes = loaded
        .messages
        .drain(..)
        .map(|message| Diagnostic::new(Severity::Note, message));
    loaded.warnings.drain(..).chain(notes).collect()
}

impl KconfigProject {
    /// Signs that the variables which are set are not the right ones.
    pub fn variable_warnings(&self, config: &Config) -> Vec<Diagnostic> {
        let mut warnings =
            Vec::from_iter(self.native_compiler_warning(&config.model().environment));
        if let Origin::Learned { learned, doubt } = &self.origin {
            warnings.extend(doubt.clone().or_else(|| learned.reminder()));
        }
        warnings
    }

    /// The unset variables, less those that make is known to leave unset too.
    pub fn doubtful_variables(&self, config: &Config) -> Result<Vec<UnsetVariable>> {
        let mut variables = config.model().unset_variables.clone();
        match &self.origin {
            Origin::Make { .. } => variables.clear(),
            Origin::Learned { learned, .. } => {
                variables.retain(|variable| !learned.unset.contains(&variable.name));
            }
            Origin::User => {}
        }
        if let Some(names) = &self.profile.unset_variables
            && !variables.is_empty()
        {
            let names = whole_pattern(names)?;
            variables.retain(|variable| !names.is_match(&variable.name));
        }
        Ok(variables)
    }

    pub fn open(&self, progress: &mut dyn FnMut(usize, usize)) -> Result<Opened> {
        let mut loader = self.loader();
        let mut loaded = loader.draft(progress)?;
        let mut warnings = remarks(&mut loaded);
        warnings.extend(self.variable_warnings(&loaded.config));
        let skipped_command = loader
            .skipped_probe()
            .map(String::from)
            .or(self.skipped_command.clone());
        let confirm = move |progress: &mut dyn FnMut(usize, usize)| {
            let (corrected, warnings) = loader.confirm(progress)?;
            let corrected = corrected.map(|mut loaded| {
                (
                    remarks(&mut loaded),
                    Box::new(loaded.config) as Box<dyn Solvable>,
                )
            });
            Ok(Confirmed {
                corrected,
                warnings,
            })
        };
        let start = self.start(&mut loaded.config)?;
        Ok(Opened {
            unset_variables: self.doubtful_variables(&loaded.config)?,
            engine: Box::new(loaded.config),
            start,
            warnings,
            skipped_command,
            confirm: Box::new(confirm),
        })
    }
}
