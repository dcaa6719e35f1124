//! What has become of the names that a build lacks: another architecture has them, or a new name.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::build::{Build, Meaning};
use super::{Builds, LineId};
use crate::model::{Goal, OptionId};
use crate::project::KnownRename;
use crate::workspace::upgrade::removed_options;

#[derive(Clone, PartialEq)]
pub struct Rename {
    pub successor: String,
    /// What to write in the line's place. Empty if the evidence is too weak to act on.
    pub(super) lines: Vec<String>,
    /// Some build does not have what the old line meant.
    pub(super) is_lost: bool,
}

impl Rename {
    pub fn is_sure(&self) -> bool {
        !self.lines.is_empty()
    }
}

/// The names that the tree has for any build. One of them that a build lacks is not an old name.
pub(super) fn foreign_names(all: &Builds) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    if let Some(others) = all.project.other_builds() {
        names = others.names_in_other_files(&*all.builds[0].engine);
    }
    for Build { engine, .. } in &all.builds {
        names.extend(engine.options().iter().map(|it| engine.name(*it).into()));
    }
    names
}

/// A rename is sure only if no build has another idea of it.
pub(super) fn renames(all: &Builds, foreign: &FxHashSet<String>) -> BTreeMap<LineId, Rename> {
    let mut renames: BTreeMap<LineId, Rename> = BTreeMap::new();
    for build in &all.builds {
        for (id, new) in renames_in(build, foreign, all.project.known_renames()) {
            let known = renames.entry(id).or_insert_with(|| new.clone());
            if known.lines != new.lines && (known.successor != new.successor || known.is_sure()) {
                known.lines.clear();
            }
            known.is_lost |= new.is_lost;
        }
    }
    renames
}

fn renames_in(
    build: &Build,
    foreign: &FxHashSet<String>,
    known: &[KnownRename],
) -> Vec<(LineId, Rename)> {
    let engine = &*build.engine;
    let rename = |successor: OptionId, goals: &[Goal]| {
        // A line under the new name is the user's newer word.
        let has_line = |goal: &Goal| build.last_word(engine.name(goal.option)).is_some();
        let goals = if goals.iter().any(has_line) {
            &[]
        } else {
            goals
        };
        Rename {
            successor: engine.name(successor).into(),
            lines: goals.iter().map(|goal| engine.line_for(goal)).collect(),
            is_lost: !goals.iter().all(|goal| engine.holds(goal)),
        }
    };
    let mut found = Vec::new();
    for line in build.last_words() {
        if line.meaning == Meaning::Retired
            && let Some(retired) = engine.retired(&line.name)
            && let Some(successor) = retired.successors.first()
        {
            found.push((line.id, rename(*successor, &retired.goals)));
        }
    }
    for (file, contents) in build.stack.iter().zip(&build.contents) {
        if contents.unknown.iter().all(|it| foreign.contains(&it.name)) {
            continue;
        }
        let mut contents = contents.clone();
        contents.unknown.retain(|it| !foreign.contains(&it.name));
        for removed in removed_options(engine, &contents, known) {
            let id = LineId {
                file: *file,
                number: removed.line.line,
            };
            if let Some(mut successor) = removed.successor {
                // Where several names go on from the old one, it was the heading of a family.
                let start = format!("{}_", removed.line.name);
                let goes_on = |option: &OptionId| engine.name(*option).starts_with(&start);
                if goes_on(&successor.option)
                    && engine.options().iter().filter(|it| goes_on(it)).count() > 1
                {
                    successor.goal = None;
                }
                found.push((id, rename(successor.option, successor.goal.as_slice())));
            }
        }
    }
    found
}
