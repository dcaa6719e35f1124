//! Rewriting the fragments so that merge_config.sh gives what they ask.
//!
//! A round first respells lines, and then adds prerequisites. Either may bring more lines within
//! reach, so rounds go on until one changes nothing, and a second run has nothing left to do.

use std::collections::BTreeMap;

use super::build::{Build, Line};
use super::file::LineEdit;
use super::placing::add_prerequisites;
use super::prerequisites::plan;
use super::renames::{foreign_names, renames};
use super::{Amendment, Builds, LineId, each_build};
use crate::model::{Edit, Watcher};
use crate::source::{Diagnostic, Result};
use crate::workspace::goals::FINDING_FIXES;

/// Every round makes more lines hold, so this only guards against a fault.
const MAX_ROUNDS: usize = 20;

pub fn repair(all: &mut Builds, watcher: Watcher) -> Result<Vec<Amendment>> {
    let held: Vec<Vec<Line>> = all.builds.iter().map(Build::holding).collect();
    let mut amendments = Vec::new();
    for _ in 0..MAX_ROUNDS {
        amendments.extend(respell(all));
        let progress = &mut *watcher(FINDING_FIXES);
        let plans = each_build(&mut all.builds, progress, |_, build| plan(build));
        let added = add_prerequisites(all, plans);
        if added.is_empty() {
            break;
        }
        amendments.extend(added);
    }
    // Each edit was tried on an engine. This is the proof on the texts.
    for (build, held) in all.builds.iter().zip(held) {
        if let Some(line) = held.iter().find(|line| !line.holds(&*build.engine)) {
            return Err(Diagnostic::error(format!(
                "nothing was written: the fixes together would lose {}={} in {}",
                line.name, line.value, build.name
            )));
        }
    }
    Ok(amendments)
}

/// Follows renames, and writes what conf misreads as it is meant.
fn respell(all: &mut Builds) -> Vec<Amendment> {
    let foreign = foreign_names(all);
    let mut amendments = Vec::new();
    // A successor may be shown only once another rename has taken effect.
    for _ in 0..MAX_ROUNDS {
        let mut proposals: BTreeMap<LineId, Vec<String>> = BTreeMap::new();
        for (id, rename) in renames(all, &foreign) {
            if rename.is_sure() {
                proposals.insert(id, rename.lines);
            }
        }
        for build in &all.builds {
            for line in build.last_words() {
                let pieces = build.lines_at(line.id).iter();
                let meant = pieces.map(|it| Some(build.engine.line_for(it.goal()?)));
                if line.is_misread()
                    && !line.holds(&*build.engine)
                    && let Some(meant) = meant.collect()
                {
                    proposals.insert(line.id, meant);
                }
            }
        }
        let mut edits = Vec::new();
        for (id, new) in proposals {
            if try_respelling(all, id, &new) {
                amendments.push(Amendment {
                    file: id.file,
                    old: Some(all.files[id.file].line(id.number).into()),
                    new: new.clone(),
                    needed_by: Vec::new(),
                });
                edits.push((id.file, LineEdit::Replace(id.number, new)));
            }
        }
        if edits.is_empty() {
            break;
        }
        all.edit(edits);
    }
    amendments
}

/// Gives each build's engine the new lines, unless that makes a line fail which holds.
fn try_respelling(all: &mut Builds, id: LineId, new: &[String]) -> bool {
    let mut trials = Vec::new();
    for user in all.users(id.file) {
        let build = &all.builds[user];
        if (build.lines_at(id).iter()).any(|line| build.accepted.contains(&line.name)) {
            return false;
        }
        let mut edits = Vec::new();
        for request in build.engine.read_strictly("", &new.join("\n")).requests {
            if !build.is_overridden_after(id.file, build.engine.name(request.goal.option)) {
                edits.push(Edit::from(&request.goal));
            }
        }
        let mut trial = build.engine.fork();
        trial.apply(&edits);
        let is_lost = |line: &Line| line.holds(&*build.engine) && !line.holds(&*trial);
        if build.last_words().any(is_lost) {
            return false;
        }
        trials.push((user, trial));
    }
    for (user, trial) in trials {
        all.builds[user].engine = trial;
    }
    true
}
