//! Recognises a file that was made for another architecture, in projects besides Linux.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::KconfigProject;
use super::architectures::defined_names;
use super::linux;
use crate::kconfig::settings;
use crate::model::Engine;
use crate::project::Mismatch;

/// The title is in the comment that starts the file.
const HEADER_LINES: usize = 6;

/// For a project in which neither the title nor the folder in `arch/` says all.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Architectures {
    /// The one by which the user chooses.
    variable: String,
    /// Names that are y in a saved file, each with the value that the variable then had.
    marks: BTreeMap<String, String>,
}

impl KconfigProject {
    pub(super) fn other_architecture(
        &self,
        file: &str,
        text: &str,
        engine: &dyn Engine,
    ) -> Option<Mismatch> {
        let mut variable = "ARCH";
        let (then, now) = match &self.profile.architecture {
            Some(known) if self.is_recognized => {
                variable = &known.variable;
                let mut marked = names_at_y(text).filter_map(|name| known.marks.get(name));
                (marked.next()?.clone(), self.variable(variable)?)
            }
            _ => self
                .architecture_in_title(text, engine.tree().title())
                .or_else(|| self.architecture_by_names(text, engine))?,
        };
        let is_meant = self.given.contains(variable) || self.given.contains("SRCARCH");
        (then != now).then(|| Mismatch::of_architecture(file, variable, &then, now, is_meant))
    }

    /// The word that the file's title has where the model's has the architecture, and that.
    fn architecture_in_title(&self, text: &str, title: &str) -> Option<(String, &str)> {
        let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        for now in ["ARCH", "SRCARCH"].map(|name| self.variable(name)) {
            let Some(now) = now.filter(|now| title.split(|c| !is_in_word(c)).any(|it| it == *now))
            else {
                continue;
            };
            let (before, _) = title.split_once(now)?;
            for line in text.lines().take(HEADER_LINES) {
                let rest = line
                    .strip_prefix("# ")
                    .and_then(|it| it.strip_prefix(before));
                let then = rest.and_then(|rest| rest.split(|c| !is_in_word(c)).next());
                let has_folder = |name: &&str| {
                    let mut names = [*name, linux::source_folder(name)].into_iter();
                    names.any(|name| self.architectures().iter().any(|known| known == name))
                };
                // With nothing before it, any comment's first word would be taken.
                if let Some(then) = then.filter(|it| !before.is_empty() || has_folder(it))
                    && !then.is_empty()
                {
                    return Some((then.into(), now));
                }
            }
        }
        None
    }

    /// The folder in `arch/` that defines most of the file's unknown names, and the one in force.
    fn architecture_by_names(&self, text: &str, engine: &dyn Engine) -> Option<(String, &str)> {
        let now = self.variable("SRCARCH")?;
        let on: BTreeSet<&str> = names_at_y(text).collect();
        if on.iter().all(|name| engine.find(name).is_some()) {
            return None;
        }
        let prefix = &self.dialects.first()?.prefix;
        let count = |folder: &str, only_unknown: bool| {
            let path = self.setting.tree.join("arch").join(folder).join("Kconfig");
            let mut names = defined_names(&path);
            names.retain(|name| on.contains(format!("{prefix}{name}").as_str()));
            names.retain(|name| !only_unknown || engine.find(name).is_none());
            names.len()
        };
        let folders = self.architectures().into_iter();
        let then = folders.max_by_key(|folder| (count(folder, true), count(folder, false)))?;
        let is_evident = count(&then, true) > 0 && count(&then, false) > count(now, false);
        is_evident.then_some((then, now))
    }
}

fn names_at_y(text: &str) -> impl Iterator<Item = &str> {
    settings(text).filter_map(|line| line.strip_suffix("=y"))
}
