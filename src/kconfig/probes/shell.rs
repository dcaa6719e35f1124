//! The parser's shell, which speculates: it may answer with a guess, so that parsing need not wait.
//!
//! Every guess is checked by running the command, and a wrong one means parsing again. So a guess
//! can cost time, but never changes a result.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cache::{Cache, CacheState};
use super::capacity::spare_processes;
use super::command::{Environment, Output};
use super::free::ProbeInputs;
use super::pool::{Pool, ProbeEnvironment};
use super::rules::{ProbeRules, expand};
use crate::source::{Diagnostic, Result, ScratchFolder};

/// A number, and n as a condition, so it parses wherever an answer may stand.
const BLIND_GUESS: &str = "0";
/// About as many probes run in the time that Linux takes to parse.
const PROBES_BESIDE_PARSE: usize = 12;
const MAX_QUOTED_LINES: usize = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Probing {
    #[default]
    Cached,
    /// As `Cached`, but remembered answers are checked only in `confirm`, so that the screen can
    /// draw first.
    Deferred,
    Uncached,
    /// Nothing runs, and every answer is made up.
    Forbidden,
}

pub struct Shell {
    probing: Probing,
    /// The profile knows the commands, so they need not run in order.
    is_parallel: bool,
    pool: Pool,
    cache: Option<Cache>,
    /// Commands with the remembered answers that they were given, which `confirm` is to check.
    deferred: Vec<(String, String)>,
    /// The commands of the newest parse, each with the answer that it was given.
    answered: Vec<(String, String)>,
    /// Those of them that got the blind guess. The next parse waits for their answers.
    guessed_blindly: FxHashSet<String>,
    /// The profile's control command, until `remember` has dealt with it.
    control: Option<String>,
    control_failure: Option<Diagnostic>,
    /// Set if checks are answered with the names of their stand-ins.
    free_checks: Option<ProbeInputs>,
    /// Where commands run while the output folder does not exist.
    _stand_in: Option<ScratchFolder>,
}

impl Shell {
    /// Without `rules`, nothing is known about the commands: they run in order, every time.
    pub fn new(
        folder: &Path,
        variables: &Environment,
        probing: Probing,
        rules: Option<&ProbeRules>,
    ) -> Shell {
        let may_run = probing != Probing::Forbidden;
        let rules = if may_run { rules } else { None };
        let stand_in = if may_run && !folder.exists() {
            let made = tempfile::tempdir().ok();
            made.map(|folder| ScratchFolder::new(folder.keep()))
        } else {
            None
        };
        let environment = Arc::new(ProbeEnvironment {
            folder: stand_in.as_ref().map_or(folder, ScratchFolder::path).into(),
            variables: variables.clone(),
            spare_processes: rules.and_then(|_| spare_processes()),
        });
        let mut shell = Shell {
            probing,
            is_parallel: rules.is_some(),
            pool: Pool::new(environment.clone()),
            cache: None,
            deferred: Vec::new(),
            answered: Vec::new(),
            guessed_blindly: FxHashSet::default(),
            control: rules.map(|rules| expand(&rules.control, variables)),
            control_failure: None,
            free_checks: None,
            _stand_in: stand_in,
        };
        if let Some(rules) = rules {
            if probing != Probing::Uncached {
                shell.cache = Cache::open(rules, environment);
            }
            if probing != Probing::Deferred
                && let Some(check) = shell.cache.as_ref().and_then(Cache::identity_check)
            {
                shell.pool.start(&check);
            }
            if shell.cache.as_ref().is_none_or(Cache::is_empty) {
                for template in &rules.prefetch {
                    shell.pool.start(&expand(template, variables));
                }
            }
        }
        shell
    }

    /// For a model that also reads `ProbeInputs::definitions`.
    pub fn with_free_checks(mut self) -> Shell {
        self.free_checks = Some(ProbeInputs::default());
        self
    }

    pub fn may_run(&self) -> bool {
        self.probing != Probing::Forbidden
    }

    pub fn is_parallel(&self) -> bool {
        self.is_parallel
    }

    pub fn cache_state(&mut self) -> Option<CacheState> {
        self.confirm_identity();
        self.cache.as_ref().map(Cache::state)
    }

    pub fn begin_parse(&mut self) {
        self.answered.clear();
        self.guessed_blindly.clear();
        if let Some(checks) = &mut self.free_checks {
            *checks = ProbeInputs::default();
        }
    }

    /// Without `may_guess`, the answer is either real or remembered.
    pub fn answer(&mut self, command: &str, may_guess: bool) -> Result<String> {
        let answer = self.best_answer(command, may_guess)?;
        self.answered.push((command.into(), answer.clone()));
        // Only an answer that may be guessed goes straight into an expression.
        let stand_in = match &mut self.free_checks {
            Some(checks) if may_guess && self.probing == Probing::Forbidden => {
                checks.for_unanswered(command)
            }
            Some(checks) if may_guess => checks.for_answer(command, &answer),
            _ => None,
        };
        Ok(stand_in.unwrap_or(answer))
    }

    fn best_answer(&mut self, command: &str, may_guess: bool) -> Result<String> {
        if self.probing == Probing::Forbidden {
            return Ok(BLIND_GUESS.into());
        }
        let cache = self.cache.as_ref();
        let remembered = cache.and_then(|cache| cache.get(command));
        if self.probing == Probing::Deferred
            && !self.pool.contains(command)
            && let Some(entry) = remembered
        {
            self.deferred.push((command.into(), entry.answer.clone()));
            return Ok(entry.answer.clone());
        }
        if !self.pool.contains(command)
            && let Some(answer) = cache.and_then(|cache| cache.trusted(command))
        {
            return Ok(answer.into());
        }
        let Some(entry) = remembered.cloned() else {
            let is_new = !self.pool.contains(command) || self.guessed_blindly.contains(command);
            if may_guess && self.is_parallel && is_new {
                self.start(command);
                self.guessed_blindly.insert(command.into());
                return Ok(BLIND_GUESS.into());
            }
            return Ok(self.pool.wait(command)?.answer.clone());
        };
        Ok(self.recheck(command, &entry.answer))
    }

    /// The command's answer if it has run, and until then the remembered one.
    fn recheck(&mut self, command: &str, remembered: &str) -> String {
        if let Some(output) = self.pool.output(command) {
            return output.answer.clone();
        }
        self.start(command);
        remembered.into()
    }

    fn start(&mut self, command: &str) {
        // The slowest decides when all are done, so it does not wait in the queue.
        let cache = self.cache.as_ref();
        if cache.is_some_and(|cache| cache.is_slowest(command)) {
            self.pool.start_at_once(command);
        } else {
            self.pool.start(command);
        }
    }

    /// Whether the newest parse rests on answers that are neither real nor remembered.
    pub fn has_blind_guesses(&self) -> bool {
        !self.guessed_blindly.is_empty()
    }

    /// After blind guesses: waits until what is left to run can go on beside the next parse.
    pub fn wait_for_most(&mut self, progress: &mut dyn FnMut(usize, usize)) -> Result<()> {
        if let Some(control) = &self.control {
            // `remember` will need it.
            self.pool.start(control);
        }
        let most = self.answered.len().saturating_sub(PROBES_BESIDE_PARSE);
        self.wait_for_first(most, progress).map(drop)
    }

    /// The first command that was not run although the model asked for it.
    pub fn skipped(&self) -> Option<&str> {
        let (command, _) = self.answered.first()?;
        (self.probing == Probing::Forbidden).then_some(command)
    }

    /// Waits for the real answers, and tells whether the newest parse was given just those.
    /// `progress` is told how many of how many are done.
    pub fn confirm(&mut self, progress: &mut dyn FnMut(usize, usize)) -> Result<bool> {
        let is_same_toolchain = self.confirm_identity();
        for (command, answer) in std::mem::take(&mut self.deferred) {
            let trusted = self
                .cache
                .as_ref()
                .and_then(|cache| cache.trusted(&command));
            if trusted != Some(&answer) {
                self.start(&command);
            }
        }
        Ok(self.wait_for_first(self.answered.len(), progress)? && is_same_toolchain)
    }

    /// Runs all commands of the newest parse again. After a failure the user may have mended the
    /// toolchain, so nothing that it has said counts any more.
    pub fn start_afresh(&mut self) {
        self.cache = None;
        self.deferred.clear();
        self.pool.clear();
        for (command, _) in &self.answered {
            if self.is_parallel {
                self.pool.start(command);
            } else if self.may_run() {
                self.pool.add(command);
            }
        }
    }

    /// Tells whether so many of the newest parse's answers were right, as far as they have to run.
    fn wait_for_first(&self, count: usize, progress: &mut dyn FnMut(usize, usize)) -> Result<bool> {
        let mut all_right = true;
        for (done, (command, answer)) in self.answered[..count].iter().enumerate() {
            if self.pool.contains(command) {
                progress(done, self.answered.len());
                all_right &= self.pool.finish(command)?.answer == *answer;
            }
        }
        Ok(all_right)
    }

    /// Whether the cache has been that of the real toolchain. From here on it is.
    fn confirm_identity(&mut self) -> bool {
        let Some(cache) = &mut self.cache else {
            return true;
        };
        let Some(check) = cache.identity_check() else {
            return true;
        };
        match self.pool.wait(&check) {
            Ok(output) => cache.confirm_identity(&output.stdout),
            Err(_) => {
                self.cache = None;
                false
            }
        }
    }

    /// The commands of the newest parse that have run, each once.
    fn finished(&self) -> Vec<(&str, &Output)> {
        let mut seen = FxHashSet::default();
        let mut finished = Vec::new();
        for (command, _) in &self.answered {
            if let Some(output) = self.pool.output(command)
                && seen.insert(command)
            {
                finished.push((command.as_str(), output));
            }
        }
        finished
    }

    /// Stores the answers, if the toolchain passes the control. Call once they are confirmed.
    pub fn remember(&mut self) {
        let Some(control) = self.control.take() else {
            return;
        };
        self.pool.add(&control);
        let Some(cache) = self.cache.take() else {
            if !self.finished().is_empty() {
                self.control_failure = self.run_control(&control);
            }
            return;
        };
        // With nothing new, every answer is one that a working toolchain has given before.
        if let Some(entries) = cache.updated(&self.finished()) {
            self.control_failure = self.run_control(&control);
            if self.control_failure.is_none() {
                cache.store(&entries);
            }
        }
    }

    /// A warning, if the control fails.
    fn run_control(&self, control: &str) -> Option<Diagnostic> {
        let cause = match self.pool.finish(control) {
            Ok(output) if output.status.success() => return None,
            Ok(output) => output.stderr.clone(),
            Err(error) => error.message().to_owned(),
        };
        let warning = Diagnostic::warning(
            "the compiler fails even on an empty file, so options that test it may be wrongly off",
        );
        Some(with_lines(warning, &cause))
    }

    /// Remembers the answers, and returns warnings about what went wrong in getting them.
    pub fn conclude(&mut self) -> Vec<Diagnostic> {
        self.remember();
        let mut warnings = Vec::from_iter(self.control_failure.clone());
        for (command, output) in self.finished() {
            if !output.stderr.trim().is_empty() {
                let message = format!("a check of the machine complained: {command}");
                warnings.push(with_lines(Diagnostic::warning(message), &output.stderr));
            }
        }
        warnings
    }
}

fn with_lines(warning: Diagnostic, text: &str) -> Diagnostic {
    let lines = text.lines().take(MAX_QUOTED_LINES);
    lines.fold(warning, Diagnostic::note)
}
