//! A project's model as a language-neutral engine.

use super::KconfigProject;
use crate::kconfig::Loaded;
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
    pub fn open(&self, progress: &mut dyn FnMut(usize, usize)) -> Result<Opened> {
        let mut loader = self.loader();
        let mut loaded = loader.draft(progress)?;
        let mut warnings = remarks(&mut loaded);
        warnings.extend(self.native_compiler_warning(&loaded.config.model().environment));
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
            engine: Box::new(loaded.config),
            start,
            warnings,
            skipped_command,
            confirm: Box::new(confirm),
        })
    }
}
