//! The profile's tables, as the solver asks for them: one option at a time.

use std::sync::{Arc, Mutex, PoisonError};

use regex_lite::Regex;
use rustc_hash::FxHashMap;

use super::KconfigProject;
use super::merits::Merits;
use super::pattern::whole_pattern;
use super::profile::{KnownRename, Profile};
use crate::model::{Engine, Goal, OptionId};
use crate::project::named_files::NamedFile;
use crate::solver::{Merit, Platform, Weigh, Weight, Weights};
use crate::source::Result;

/// By a convention that all Kconfig projects share, these only show options for experts.
const EXPERT_SWITCHES: &str = "(.*_)?(EXPERT|ADVANCED)(_OPTIONS|_MODE|_FEATURES)?|EMBEDDED";

struct ProfileWeights {
    rules: Vec<Rule>,
    expert_switches: Regex,
    known: Mutex<FxHashMap<OptionId, Weight>>,
    merits: Merits,
}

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

    /// The options that name a virtual package's provider.
    pub fn provider_names(&self, engine: &dyn Engine) -> Vec<OptionId> {
        let Some(start) = &self.profile.provider_names else {
            return Vec::new();
        };
        let options = engine.options().iter().copied();
        options
            .filter(|it| engine.name(*it).starts_with(start))
            .collect()
    }

    pub fn advice_if_changed(&self, option: &str) -> Option<&str> {
        self.profile.identity.get(option).map(String::as_str)
    }

    pub(in crate::project) fn known_renames(&self) -> &[KnownRename] {
        &self.profile.renamed
    }

    pub(in crate::project) fn named_files(&self) -> &[NamedFile] {
        if self.is_recognized {
            &self.profile.named_files
        } else {
            &[]
        }
    }

    pub fn weights(&self) -> Result<Weights> {
        let whole = |text: &Option<String>| text.as_deref().map(whole_pattern).transpose();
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
                    is_expert: false,
                    is_essential: row.essential,
                    is_hardware: row.platform == Platform::Defines && !row.software,
                },
            });
        }
        Ok(Arc::new(ProfileWeights {
            rules,
            expert_switches: whole_pattern(EXPERT_SWITCHES)?,
            known: Mutex::default(),
            merits: Merits::of(self),
        }))
    }
}

impl Weigh for ProfileWeights {
    fn of(&self, engine: &dyn Engine, option: OptionId) -> Weight {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        *known.entry(option).or_insert_with(|| Weight {
            is_expert: self.expert_switches.is_match(engine.name(option)),
            ..weigh(&self.rules, engine, option)
        })
    }

    fn merits(
        &self,
        engine: &dyn Engine,
        goals: &[Goal],
        need: OptionId,
        candidates: &[OptionId],
    ) -> Vec<Merit> {
        self.merits.weigh(engine, goals, need, candidates)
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
            weight.is_essential |= rule.weight.is_essential;
            weight.is_hardware |= rule.weight.is_hardware;
        }
    }
    weight
}
