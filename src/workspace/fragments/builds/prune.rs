//! The lines without which every build is the same.
//!
//! Each line is taken out in turn, and put back if any build changes. Two lines may stand in for
//! each other, so the one in the less shared file is tried first.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::build::{Build, Line, Meaning};
use super::file::LineEdit;
use super::renames::{foreign_names, renames};
use super::{Builds, LineId};
use crate::model::{Edit, OptionId, Progress};
use crate::solver::Solvable;

/// What became of the files.
pub struct Pruned {
    pub count: usize,
    /// `NAME=value` for those of the lines that asked for something which a build did not get.
    pub unmet: Vec<String>,
    /// Those of them that seem to have a new name, each with that name.
    pub renamed: Vec<(String, String)>,
}

/// One build, from which lines are being taken.
struct Trial<'a> {
    build: &'a Build,
    /// It has the build's values whenever no line is on trial.
    engine: Box<dyn Solvable>,
    /// It has the inputs that count where no line does.
    base: Box<dyn Solvable>,
}

pub fn prune(all: &mut Builds, progress: Progress) -> Pruned {
    let idle = idle_lines(all, progress);
    let mut pruned = Pruned {
        count: idle.len(),
        unmet: Vec::new(),
        renamed: Vec::new(),
    };
    let mut renames = renames(all, &foreign_names(all));
    let mut edits = Vec::new();
    for id in idle {
        edits.push((id.file, LineEdit::Replace(id.number, Vec::new())));
        let unmet = all.builds.iter().find_map(|build| {
            let fails = |line: &&Line| build.has_last_word(line) && !line.holds(&*build.engine);
            build.lines_at(id).iter().find(fails)
        });
        if let Some(Line { name, value, .. }) = unmet {
            let asked = format!("{name}={value}");
            if let Some(rename) = renames.remove(&id) {
                pruned.renamed.push((asked.clone(), rename.successor));
            }
            pruned.unmet.push(asked);
        }
    }
    all.edit(edits);
    pruned
}

/// They can all go together, and then no other can. A line about an accepted name is never one.
pub(super) fn idle_lines(all: &Builds, progress: Progress) -> Vec<LineId> {
    let mut trials = Vec::new();
    let mut waiting = Vec::new();
    let mut spared = FxHashSet::default();
    for build in &all.builds {
        trials.push(Trial {
            build,
            engine: build.engine.fork(),
            base: build.base.alone(&*build.engine),
        });
        for line in &build.lines {
            waiting.push(line.id);
            if build.accepted.contains(&line.name) {
                spared.insert(line.id);
            }
        }
    }
    let users = Vec::from_iter((0..all.files.len()).map(|file| all.users(file)));
    waiting.sort_by_key(|id| (users[id.file].len(), Reverse(*id)));
    waiting.dedup();
    waiting.retain(|id| !spared.contains(id));

    let total = waiting.len();
    let mut removed = FxHashSet::default();
    // A line may be needed only to override another, which then goes.
    loop {
        let known = removed.len();
        for (done, id) in waiting.iter().enumerate() {
            progress(total - waiting.len() + done, total);
            removed.insert(*id);
            let mut users = users[id.file].iter();
            if !users.all(|user| trials[*user].is_same_without(*id, &removed)) {
                removed.remove(id);
            }
        }
        if removed.len() == known {
            break;
        }
        waiting.retain(|id| !removed.contains(id));
    }
    let mut removed = Vec::from_iter(removed);
    removed.sort();
    removed
}

impl Trial<'_> {
    /// `removed` has the line, and others whose removal is known to change nothing.
    fn is_same_without(&mut self, id: LineId, removed: &FxHashSet<LineId>) -> bool {
        let build = self.build;
        let line = match build.lines_at(id) {
            [] => return true,
            [line] if line.meaning == Meaning::Unknown => return true,
            [line] => line,
            _ => return self.is_same_when_reloaded(removed),
        };
        // In a choice the order of the lines counts too, which no single input tells.
        let is_plain = |it: &Line| {
            let goal = it.taken.as_ref();
            goal.is_some_and(|goal| build.engine.choice_of(goal.option).is_none())
        };
        let (Some(goal), true) = (&line.taken, build.lines_about(&line.name).all(is_plain)) else {
            return self.is_same_when_reloaded(removed);
        };
        let mut left = build.lines_about(&line.name).rev();
        let value = match left.find(|it| !removed.contains(&it.id)) {
            Some(last) => last.taken.as_ref().map(|it| it.value.clone()),
            None => self.base.input(goal.option).cloned(),
        };
        let edit = Edit {
            option: goal.option,
            value,
        };
        let is_same = self.engine.apply(&[edit]).is_empty();
        self.engine.undo();
        is_same
    }

    fn is_same_when_reloaded(&self, removed: &FxHashSet<LineId>) -> bool {
        let build = self.build;
        let mut engine = build.engine.fork();
        let merged = build.merged(&|id| !removed.contains(&id));
        engine.load_merged(&merged, build.base.is_rest_off);
        let is_same = |option: &OptionId| {
            engine.value(*option) == build.engine.value(*option)
                && engine.is_saved(*option) == build.engine.is_saved(*option)
        };
        engine.options().iter().all(is_same)
    }
}
