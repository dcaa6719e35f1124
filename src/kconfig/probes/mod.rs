//! Answers to `$(shell,...)`: run side by side, and remembered where that is safe.
//!
//! The parser may be handed a guess, so that it need not wait. Every guess is checked by running
//! the command, and a wrong one means parsing again. So a guess can cost time but never a result.

mod cache;
mod command;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Result};
use cache::Cache;
pub use cache::ProbeRules;
use command::Output;
pub use command::run_command;

pub type Environment = BTreeMap<String, String>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Probing {
    #[default]
    Cached,
    /// As `Cached`, but remembered answers are only checked from `confirm` on, so that a screen can draw first.
    Deferred,
    Uncached,
    /// Nothing runs, and every answer is made up.
    Forbidden,
}

pub struct Shell {
    workshop: Arc<Workshop>,
    /// Where commands run while the output folder does not exist.
    _stand_in: Option<tempfile::TempDir>,
    probing: Probing,
    side_by_side: bool,
    cache: Option<Cache>,
    jobs: FxHashMap<String, Arc<Job>>,
    queue: Option<Sender<Arc<Job>>>,
    deferred: Vec<Arc<Job>>,
    /// The commands of the newest parse, each with the answer that it was given.
    answered: Vec<(String, String)>,
}

struct Workshop {
    folder: PathBuf,
    environment: Environment,
}

/// Whoever first needs the result runs the command, and anyone else waits for that.
struct Job {
    command: String,
    output: OnceLock<Result<Output>>,
}

/// A number, and n as a condition, so it parses wherever an answer may stand.
const BLIND_GUESS: &str = "0";

impl Job {
    fn finish(&self, workshop: &Workshop) -> Result<&Output> {
        let run = || command::run(&self.command, &workshop.folder, &workshop.environment);
        self.output
            .get_or_init(run)
            .as_ref()
            .map_err(Diagnostic::clone)
    }
}

impl Shell {
    /// Without `rules`, nothing is known about the commands: they run in order, every time.
    pub fn new(
        folder: &Path,
        environment: &Environment,
        probing: Probing,
        rules: Option<&ProbeRules>,
    ) -> Shell {
        let stand_in = if folder.exists() {
            None
        } else {
            tempfile::tempdir().ok()
        };
        let folder = &stand_in
            .as_ref()
            .map_or(folder, |temporary| temporary.path())
            .to_owned();
        let mut shell = Shell {
            _stand_in: stand_in,
            cache: rules
                .filter(|_| matches!(probing, Probing::Cached | Probing::Deferred))
                .and_then(|rules| Cache::open(rules, folder, environment)),
            workshop: Arc::new(Workshop {
                folder: folder.into(),
                environment: environment.clone(),
            }),
            probing,
            side_by_side: rules.is_some(),
            jobs: FxHashMap::default(),
            queue: None,
            deferred: Vec::new(),
            answered: Vec::new(),
        };
        let is_first_run =
            probing != Probing::Forbidden && shell.cache.as_ref().is_none_or(Cache::is_empty);
        for command in rules
            .filter(|_| is_first_run)
            .map(|rules| rules.foreseen(environment))
            .unwrap_or_default()
        {
            let job = shell.job(&command);
            shell.enqueue(job);
        }
        shell
    }

    pub fn begin_parse(&mut self) {
        self.answered.clear();
    }

    pub fn answer(&mut self, command: &str, may_guess: bool) -> Result<String> {
        let answer = self.best_answer(command, may_guess)?;
        self.answered.push((command.into(), answer.clone()));
        Ok(answer)
    }

    fn best_answer(&mut self, command: &str, may_guess: bool) -> Result<String> {
        if self.probing == Probing::Forbidden {
            return Ok(BLIND_GUESS.into());
        }
        let Some(entry) = self
            .cache
            .as_ref()
            .and_then(|cache| cache.recall(command))
            .cloned()
        else {
            return self.job_answer(
                command,
                (may_guess && self.side_by_side).then_some(BLIND_GUESS),
                false,
            );
        };
        if entry.trusted {
            return Ok(entry.answer);
        }
        if let Some((witness, testimony)) = &entry.witness {
            let heard = self.job_answer(
                witness,
                Some(testimony.as_deref().unwrap_or_default()),
                true,
            )?;
            if testimony.as_ref() == Some(&heard) {
                self.answered.push((witness.clone(), heard));
                return Ok(entry.answer);
            }
        }
        self.job_answer(command, Some(&entry.answer), true)
    }

    /// The guess while the command still runs, if there is one; and else its answer.
    fn job_answer(
        &mut self,
        command: &str,
        guess: Option<&str>,
        is_remembered: bool,
    ) -> Result<String> {
        let job = self.job(command);
        let Some(guess) = guess.filter(|_| job.output.get().is_none()) else {
            return Ok(job.finish(&self.workshop)?.answer.clone());
        };
        if is_remembered && self.probing == Probing::Deferred {
            self.deferred.push(job)
        } else {
            self.enqueue(job)
        }
        Ok(guess.into())
    }

    fn job(&mut self, command: &str) -> Arc<Job> {
        let new_job = || {
            Arc::new(Job {
                command: command.into(),
                output: OnceLock::new(),
            })
        };
        self.jobs
            .entry(command.into())
            .or_insert_with(new_job)
            .clone()
    }

    fn enqueue(&mut self, job: Arc<Job>) {
        // The slowest decides when all are done, so it neither waits in the queue nor gives way.
        if self
            .cache
            .as_ref()
            .is_some_and(|cache| cache.is_slowest(&job.command))
        {
            let workshop = self.workshop.clone();
            return drop(std::thread::Builder::new().spawn(move || _ = job.finish(&workshop)));
        }
        let queue = self.queue.get_or_insert_with(|| {
            let (sender, receiver) = channel::<Arc<Job>>();
            let receiver = Arc::new(Mutex::new(receiver));
            // One more than the cores, since a probe also waits: for the disk, and for its children.
            for _ in 0..=std::thread::available_parallelism()
                .map_or(1, usize::from)
                .min(16)
            {
                let (receiver, workshop) = (receiver.clone(), self.workshop.clone());
                let work = move || {
                    // The parser and the first frame come first. Only Linux gives each thread its own priority.
                    #[cfg(target_os = "linux")]
                    let _ = rustix::process::nice(5);
                    while let Some(job) = receiver
                        .lock()
                        .ok()
                        .and_then(|receiver| receiver.recv().ok())
                    {
                        let _ = job.finish(&workshop);
                    }
                };
                // With no thread to be had, `confirm` runs the jobs itself.
                let _ = std::thread::Builder::new().spawn(work);
            }
            sender
        });
        let _ = queue.send(job);
    }

    /// Whether the newest parse rests on made-up answers, or on none at all.
    pub fn has_blind_guesses(&self) -> bool {
        let is_remembered = |command| {
            self.cache
                .as_ref()
                .is_some_and(|cache| cache.recall(command).is_some())
        };
        self.answered.iter().any(|(command, answer)| {
            answer == BLIND_GUESS && self.jobs.contains_key(command) && !is_remembered(command)
        })
    }

    /// The first command that was not run although the model asked for it.
    pub fn skipped(&self) -> Option<&str> {
        self.answered
            .first()
            .filter(|_| self.probing == Probing::Forbidden)
            .map(|(command, _)| &**command)
    }

    /// Waits for the real answers, and tells whether the newest parse was given just those.
    /// `progress` hears how many of how many are done.
    pub fn confirm(&mut self, progress: &mut dyn FnMut(usize, usize)) -> Result<bool> {
        std::mem::take(&mut self.deferred)
            .into_iter()
            .for_each(|job| self.enqueue(job));
        let mut all_right = true;
        for (done, (command, answer)) in self.answered.iter().enumerate() {
            if let Some(job) = self.jobs.get(command) {
                progress(done, self.answered.len());
                all_right &= job.finish(&self.workshop)?.answer == *answer;
            }
        }
        Ok(all_right)
    }

    /// The commands of the newest parse that have run, each once.
    fn finished(&self) -> Vec<(&str, &Output)> {
        let mut finished: Vec<(&str, &Output)> = Vec::new();
        for (command, _) in &self.answered {
            let output = self
                .jobs
                .get(command)
                .and_then(|job| job.output.get()?.as_ref().ok());
            finished.extend(
                output
                    .filter(|_| finished.iter().all(|(seen, _)| seen != command))
                    .map(|output| (&**command, output)),
            );
        }
        finished
    }

    /// Call once the answers are confirmed.
    pub fn remember(&mut self) {
        if let Some(cache) = self.cache.take() {
            cache.store(&self.finished(), |witness| {
                self.jobs.get(witness)?.finish(&self.workshop).ok()
            });
        }
    }

    /// Remembers the answers, and returns what the commands wrote to standard error.
    pub fn conclude(&mut self) -> Vec<Diagnostic> {
        self.remember();
        let complaint = |(command, output): &(&str, &Output)| {
            let warning =
                Diagnostic::warning(format!("a check of the machine complained: {command}"));
            (!output.complaints.trim().is_empty()).then(|| {
                output
                    .complaints
                    .lines()
                    .take(20)
                    .fold(warning, Diagnostic::note)
            })
        };
        self.finished().iter().filter_map(complaint).collect()
    }
}
