//! Answers that are trusted by their footprints, in one file for each key and build folder.
//!
//! Tracing a command takes several times as long as running it. So that is done only on coming
//! back to a folder, only for an answer that has repeated, and only so often.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::cache_file::{read_checked, write_checked};
use super::footprint::Footprint;
use super::pool::ProbeEnvironment;

/// A command whose footprint keeps changing, or that cannot be traced, goes back to just running.
const MAX_ATTEMPTS: u32 = 16;
const ATTEMPTS_PER_FAILURE: u32 = MAX_ATTEMPTS / 2;

pub struct TracedAnswers {
    path: PathBuf,
    /// By command. `None` on the first visit to the folder.
    records: Option<BTreeMap<String, TraceRecord>>,
}

#[derive(Default, Hash, Serialize, Deserialize)]
struct TraceRecord {
    footprint: Option<Footprint>,
    attempts: u32,
}

impl TracedAnswers {
    pub fn open(path: PathBuf) -> TracedAnswers {
        TracedAnswers {
            records: read_checked(&path),
            path,
        }
    }

    /// What the command would answer now, if that is known.
    pub fn get(&self, command: &str) -> Option<&str> {
        let footprint = self.footprint(command)?;
        footprint.is_unchanged().then_some(&footprint.answer)
    }

    pub fn has_footprint(&self, command: &str) -> bool {
        self.footprint(command).is_some()
    }

    fn footprint(&self, command: &str) -> Option<&Footprint> {
        self.records.as_ref()?.get(command)?.footprint.as_ref()
    }

    pub fn count(&self) -> usize {
        let commands = self.records.iter().flat_map(BTreeMap::keys);
        commands.filter(|it| self.get(it).is_some()).count()
    }

    pub fn is_worth_tracing(&self, command: &str) -> bool {
        self.records.as_ref().is_some_and(|records| {
            let record = records.get(command);
            record.is_none_or(|record| record.attempts < MAX_ATTEMPTS)
        })
    }

    /// Traces each command, and keeps its footprint if it gives the same answer under the trace.
    pub fn learn(&mut self, answers: &[(&str, &str)], environment: &ProbeEnvironment) {
        let at_once = environment.workers().max(1);
        let records = self.records.get_or_insert_default();
        for some in answers.chunks(at_once) {
            for ((command, answer), footprint) in some.iter().zip(footprints(some, environment)) {
                let record = records.entry(command.to_string()).or_default();
                record.footprint = footprint.filter(|it| it.answer == *answer);
                record.attempts += match record.footprint {
                    Some(_) => 1,
                    None => ATTEMPTS_PER_FAILURE,
                };
            }
        }
        self.store();
    }

    pub fn note_visit(&mut self) {
        if self.records.is_none() {
            self.records = Some(BTreeMap::new());
            self.store();
        }
    }

    fn store(&self) {
        if let Some(records) = &self.records {
            write_checked(&self.path, records);
        }
    }
}

fn footprints(answers: &[(&str, &str)], environment: &ProbeEnvironment) -> Vec<Option<Footprint>> {
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for (command, _) in answers {
            let trace = move || {
                let footprint = Footprint::of(command, environment);
                footprint.inspect_err(|cause| log::debug!("no footprint of {command}: {cause}"))
            };
            threads.push(std::thread::Builder::new().spawn_scoped(scope, trace));
        }
        let each = threads.into_iter();
        each.map(|thread| thread.ok()?.join().ok()?.ok()).collect()
    })
}
