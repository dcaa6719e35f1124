//! Which lines hold in which builds.

use std::collections::BTreeMap;

use super::failures::{Excuse, Failure, failures};
use super::prune::idle_lines;
use super::renames::{Rename, foreign_names, renames};
use super::{Builds, LineId, each_build};
use crate::model::Watcher;

pub struct Audit {
    /// Every line that asks for a value, in the order of the files.
    pub lines: Vec<AuditedLine>,
    /// Why builds would refuse to start, although their lines hold.
    pub build_stoppers: Vec<String>,
}

pub struct AuditedLine {
    pub id: LineId,
    pub name: String,
    pub value: String,
    /// The builds in which it has the last word, and gets its value.
    pub holds: Vec<usize>,
    /// Those in which it has the last word, and does not.
    pub fails: Vec<Failure>,
    pub rename: Option<Rename>,
    /// Pruning would remove it.
    pub is_idle: bool,
}

impl AuditedLine {
    /// The failures that have no excuse.
    pub fn faults(&self) -> impl Iterator<Item = &Failure> {
        self.fails.iter().filter(|it| it.excuse.is_none())
    }

    /// Whether it is to be reported as an old name. One that says n holds, but may do nothing.
    pub fn is_renamed(&self) -> bool {
        let is_lost = |rename: &Rename| rename.is_lost && self.fails.is_empty();
        (self.rename.as_ref()).is_some_and(|it| is_lost(it) || self.faults().next().is_some())
    }

    pub fn is_faulty(&self) -> bool {
        self.is_renamed() || self.faults().next().is_some()
    }
}

impl Audit {
    pub fn is_clean(&self) -> bool {
        self.build_stoppers.is_empty() && !self.lines.iter().any(AuditedLine::is_faulty)
    }
}

pub fn audit(all: &mut Builds, watcher: Watcher) -> Audit {
    let foreign = foreign_names(all);
    let files = Vec::from_iter(all.files.iter().map(|it| it.name.clone()));
    let found = each_build(
        &mut all.builds,
        &mut *watcher("finding causes"),
        |index, build| failures(index, build, &files, &foreign),
    );
    let mut lines: BTreeMap<(LineId, &str), AuditedLine> = BTreeMap::new();
    for (index, (build, mut failures)) in all.builds.iter().zip(found).enumerate() {
        for (position, line) in build.lines.iter().enumerate() {
            let audited = lines.entry((line.id, &line.name)).or_insert(AuditedLine {
                id: line.id,
                name: line.name.clone(),
                value: line.value.clone(),
                holds: Vec::new(),
                fails: Vec::new(),
                rename: None,
                is_idle: false,
            });
            match failures.remove(&position) {
                Some(failure) => audited.fails.push(failure),
                None if build.has_last_word(line) => audited.holds.push(index),
                None => {}
            }
        }
    }
    let mut renames = renames(all, &foreign);
    let idle = idle_lines(all, &mut *watcher("trying each line"));
    let mut lines: Vec<AuditedLine> = lines.into_values().collect();
    for line in &mut lines {
        line.is_idle = idle.binary_search(&line.id).is_ok();
        line.rename = renames.remove(&line.id);
        add_excuses(all, line);
    }
    Audit {
        lines,
        build_stoppers: all.build_stoppers(),
    }
}

/// Adds those that depend on the other builds.
fn add_excuses(all: &Builds, line: &mut AuditedLine) {
    let accepts = |build: &usize| all.builds[*build].accepted.contains(&line.name);
    if line.fails.is_empty() && line.holds.iter().all(accepts) {
        line.rename = None;
    }
    if all.users(line.id.file).len() == 1 {
        return;
    }
    for failure in line.fails.iter_mut().filter(|it| it.excuse.is_none()) {
        let model = all.builds[failure.build].model;
        let holds_elsewhere = line.holds.iter().any(|it| all.builds[*it].model != model);
        if failure.names_other_machine || (failure.is_ruled_out_by_machine && holds_elsewhere) {
            failure.excuse = Some(Excuse::OtherArchitecture);
        }
    }
}
