//! The evidence for one option over another, where either would satisfy the model: the profile's
//! `serves` table, and what the tree's own defconfigs use together with the goals.

use std::path::PathBuf;
use std::sync::OnceLock;

use regex_lite::Regex;

use super::KconfigProject;
use super::pattern::whole_pattern;
use super::profile::Serves;
use crate::model::{Engine, Goal, OptionId, Value};
use crate::solver::Merit;
use crate::source;

/// A defconfig counts once, and up to this many times more for being like the configuration.
const WEIGHT_OF_LIKENESS: f64 = 1000.0;

pub(super) struct Merits {
    rows: Vec<Serves>,
    folders: Vec<PathBuf>,
    /// Few questions need these, so they are made on first use.
    rules: OnceLock<Vec<Rule>>,
    defconfigs: OnceLock<Vec<String>>,
}

struct Rule {
    name: Option<Regex>,
    need: Option<Regex>,
    when: Option<Regex>,
    merit: i8,
}

impl Merits {
    pub fn of(project: &KconfigProject) -> Merits {
        let folders = project.profile.config_folders.iter();
        Merits {
            rows: project.profile.serves.clone(),
            folders: folders
                .map(|folder| project.setting.tree.join(project.filled_in(folder)))
                .collect(),
            rules: OnceLock::new(),
            defconfigs: OnceLock::new(),
        }
    }

    pub fn weigh(
        &self,
        engine: &dyn Engine,
        goals: &[Goal],
        need: OptionId,
        candidates: &[OptionId],
    ) -> Vec<Merit> {
        let mut merits = vec![Merit::default(); candidates.len()];
        if candidates.len() > 1 {
            self.add_profile(engine, goals, need, candidates, &mut merits);
            self.add_defconfigs(engine, goals, candidates, &mut merits);
        }
        merits
    }

    fn add_profile(
        &self,
        engine: &dyn Engine,
        goals: &[Goal],
        need: OptionId,
        candidates: &[OptionId],
        merits: &mut [Merit],
    ) {
        let rules = self
            .rules
            .get_or_init(|| self.rows.iter().filter_map(rule).collect());
        let fits = |pattern: &Option<Regex>, option: OptionId| {
            pattern
                .as_ref()
                .is_none_or(|it| it.is_match(engine.name(option)))
        };
        let lines = OnceLock::new();
        let mut is_decided = vec![false; candidates.len()];
        for rule in rules.iter().filter(|rule| fits(&rule.need, need)) {
            let mut matching = Vec::from_iter(0..candidates.len());
            matching.retain(|index| !is_decided[*index] && fits(&rule.name, candidates[*index]));
            let holds = |when: &Regex| {
                let lines = lines.get_or_init(|| lines_of(engine, goals));
                lines.iter().any(|line| when.is_match(line))
            };
            if !matching.is_empty() && rule.when.as_ref().is_none_or(holds) {
                for index in matching {
                    is_decided[index] = true;
                    merits[index].by_profile = rule.merit;
                }
            }
        }
    }

    fn add_defconfigs(
        &self,
        engine: &dyn Engine,
        goals: &[Goal],
        candidates: &[OptionId],
        merits: &mut [Merit],
    ) {
        let wanted = goals.iter().filter(|goal| goal.value != Value::N);
        let wanted: Vec<&str> = wanted.map(|goal| engine.name(goal.option)).collect();
        if wanted.is_empty() {
            return;
        }
        // A defconfig never names an option that has no prompt, so then all of them count.
        let are_unnamed = goals.iter().all(|goal| !engine.has_prompt(goal.option));
        for text in self.defconfigs.get_or_init(|| read_all(&self.folders)) {
            if !are_unnamed && !wanted.iter().any(|name| text.contains(name)) {
                continue;
            }
            let on = turned_on(engine, text);
            if !are_unnamed && !goals.iter().any(|goal| on.contains(&goal.option)) {
                continue;
            }
            let shared = on.iter().filter(|it| *engine.value(**it) != Value::N);
            let likeness = shared.count() as f64 / on.len() as f64;
            let weight = 1 + (WEIGHT_OF_LIKENESS * likeness.powi(4)) as u32;
            for (candidate, merit) in candidates.iter().zip(merits.iter_mut()) {
                if on.contains(candidate) {
                    merit.by_defconfigs += weight;
                }
            }
        }
    }
}

/// `None` for a faulty pattern, which a test rules out.
fn rule(row: &Serves) -> Option<Rule> {
    let whole = |text: &Option<String>| text.as_deref().map(whole_pattern).transpose().ok();
    Some(Rule {
        name: whole(&row.name)?,
        need: whole(&row.need)?,
        when: whole(&row.when)?,
        merit: row.merit,
    })
}

/// `NAME=value` for each goal, and for each option that is on or has a text.
fn lines_of(engine: &dyn Engine, goals: &[Goal]) -> Vec<String> {
    let present = engine.options().iter().map(|it| engine.present(*it));
    let mut lines = Vec::new();
    for Goal { option, value } in present.chain(goals.iter().cloned()) {
        if value != Value::N && !value.as_str().is_empty() {
            lines.push(format!("{}={}", engine.name(option), value.as_str()));
        }
    }
    lines
}

/// They are only evidence, so one that cannot be read is passed over.
fn read_all(folders: &[PathBuf]) -> Vec<String> {
    let entries = folders
        .iter()
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten();
    let files = entries.filter_map(|entry| source::read_bytes(&entry.path()).ok());
    files
        .map(|bytes| String::from_utf8_lossy(&bytes).into())
        .collect()
}

fn turned_on(engine: &dyn Engine, text: &str) -> Vec<OptionId> {
    let lines = text.lines().map(str::trim_end);
    let names = lines.filter_map(|line| line.strip_suffix("=y").or(line.strip_suffix("=m")));
    names.filter_map(|name| engine.find(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::super::profile::Profile;

    #[test]
    fn every_pattern_of_every_profile_is_well_formed() {
        let profiles = Profile::all().unwrap();
        let rows: Vec<_> = profiles.iter().flat_map(|it| &it.serves).collect();
        assert!(!rows.is_empty());
        assert!(rows.into_iter().all(|row| super::rule(row).is_some()));
    }
}
