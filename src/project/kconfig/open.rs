//! A project's model as a language-neutral engine.

use std::sync::Arc;

use super::KconfigProject;
use super::profile::pattern;
use crate::kconfig::Loaded;
use crate::model::{Engine, OptionId};
use crate::project::{Confirmed, Opened};
use crate::solver::{Solvable, Weights};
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
        let warnings = remarks(&mut loaded);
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

    /// The profile's weights: the highest of those that match an option's name or file.
    pub fn weights(&self) -> Result<Weights> {
        let whole = |text: &Option<String>| {
            text.as_ref()
                .map(|text| pattern(&format!("^(?:{text})$")))
                .transpose()
        };
        let weights = self
            .profile
            .weights
            .iter()
            .map(|weight| Ok((whole(&weight.name)?, whole(&weight.file)?, weight.cost)));
        let weights = weights.collect::<Result<Vec<_>>>()?;
        let known = std::sync::Mutex::new(rustc_hash::FxHashMap::default());
        Ok(Arc::new(move |engine: &dyn Engine, option: OptionId| {
            let weigh = || {
                let file = engine
                    .place(option)
                    .map_or("", |place| &engine.sources().file(place.file).name);
                let fits = |pattern: &Option<regex_lite::Regex>, text| {
                    pattern
                        .as_ref()
                        .is_none_or(|pattern| pattern.is_match(text))
                };
                let matching = weights.iter().filter(|(name, place, _)| {
                    fits(name, engine.name(option)) && fits(place, file)
                });
                matching.map(|(_, _, cost)| *cost).max().unwrap_or(0)
            };
            known
                .lock()
                .map_or(0, |mut known| *known.entry(option).or_insert_with(weigh))
        }))
    }
}
