//! The profile's `weight` table, as the solver asks for it: one option at a time.

use std::sync::{Arc, Mutex, PoisonError};

use regex_lite::Regex;
use rustc_hash::FxHashMap;

use super::KconfigProject;
use super::pattern::pattern;
use super::profile::Profile;
use crate::model::{Engine, OptionId};
use crate::project::named_files::NamedFile;
use crate::solver::{Weight, Weights};
use crate::source::Result;

struct Rule {
    name: Option<Regex>,
    file: Option<Regex>,
    choice: Option<Regex>,
    weight: Weight,
}

impl KconfigProject {
    pub fn build_stoppers(&self) -> Vec<(&str, &str)> {
        let rows = self.profile.stops_build.iter();
        rows.map(|(name, text)| (&**name, &**text)).collect()
    }

    pub fn advice_if_changed(&self, option: &str) -> Option<&str> {
        self.profile.identity.get(option).map(String::as_str)
    }

    pub(in crate::project) fn named_files(&self) -> &[NamedFile] {
        if self.is_recognized {
            &self.profile.named_files
        } else {
            &[]
        }
    }

    pub fn weights(&self) -> Result<Weights> {
        let whole = |text: &Option<String>| {
            let anchored = text.as_ref().map(|text| pattern(&format!("^(?:{text})$")));
            anchored.transpose()
        };
        let mut rows = self.profile.weights.clone();
        if !self.is_recognized {
            // An unknown project has no list of its own, and this one has the usual names.
            let profiles = Profile::all()?;
            rows.extend_from_slice(&Profile::of_dialect(&profiles, "kconfiglib")?.weights);
        }
        let mut rules = Vec::new();
        for row in &rows {
            rules.push(Rule {
                name: whole(&row.name)?,
                file: whole(&row.file)?,
                choice: whole(&row.choice)?,
                weight: Weight {
                    extra_cost: row.cost,
                    platform: row.platform,
                },
            });
        }
        let known = Mutex::new(FxHashMap::default());
        Ok(Arc::new(move |engine, option| {
            let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
            *known
                .entry(option)
                .or_insert_with(|| weigh(&rules, engine, option))
        }))
    }
}

/// The highest weight that any matching rule gives.
fn weigh(rules: &[Rule], engine: &dyn Engine, option: OptionId) -> Weight {
    let place = engine.place(option);
    let file = place.map(|place| &*engine.sources().file(place.file).name);
    let choice = engine.choice_of(option);
    let choice = choice.map(|choice| engine.prompt(choice).unwrap_or_default());
    let fits = |pattern: &Option<Regex>, text: Option<&str>| match pattern {
        Some(pattern) => text.is_some_and(|text| pattern.is_match(text)),
        None => true,
    };
    let mut weight = Weight::default();
    for rule in rules {
        // A file of platform options also defines many symbols that only follow from them.
        let is_in_scope = rule.name.is_some() || engine.has_prompt(option);
        if is_in_scope
            && fits(&rule.choice, choice)
            && fits(&rule.name, Some(engine.name(option)))
            && fits(&rule.file, file)
        {
            weight.extra_cost = weight.extra_cost.max(rule.weight.extra_cost);
            weight.platform = weight.platform.max(rule.weight.platform);
        }
    }
    weight
}
