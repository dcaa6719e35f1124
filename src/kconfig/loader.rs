//! Loads a Kconfig tree from disk: the one place where the parser meets files and the shell.
//!
//! A *draft* may rest on remembered answers of probes, so that the screen need not wait for the
//! compiler. `confirm` then runs them, and parses again if one was wrong.

use std::io;
use std::path::{Path, PathBuf};

use super::dotconfig::PrefixSample;
use super::extra_inputs::add_extra_inputs;
use super::model::Model;
use super::parse_cache::ParseCache;
use super::probes::{CacheState, PythonFunctions, Shell};
use super::setting::Setting;
use super::syntax::{Call, Host, RecordingHost, Remarks, Returned, parse};
use super::{Config, Dialect};
use crate::source::{Diagnostic, Result, Severity};

pub struct Loader {
    top: String,
    /// The first is tried, and the next when the files turn out to be in another.
    dialects: Vec<Dialect>,
    machine: Machine,
    changed_dialect: bool,
    /// The draft has proved wrong, and `confirm` has yet to hand out the right model.
    owes_correction: bool,
    has_tried_confirming: bool,
    /// The first of these that shows a prefix overrules the dialect's.
    prefix_samples: Vec<PrefixSample>,
}

pub struct Loaded {
    pub config: Config,
    pub warnings: Vec<Diagnostic>,
    /// What the tree prints with `$(info,...)`.
    pub messages: Vec<String>,
}

struct Machine {
    setting: Setting,
    shell: Shell,
    /// Only while a dialect that has them is being parsed.
    functions: Option<PythonFunctions>,
    uses_parse_cache: bool,
}

impl Host for Machine {
    fn open(&mut self, name: &str) -> io::Result<(PathBuf, String)> {
        self.setting.read_file(name)
    }

    fn glob(&mut self, pattern: &str) -> Vec<String> {
        let tree = &self.setting.tree;
        let full = Path::new(&glob::Pattern::escape(&tree.to_string_lossy())).join(pattern);
        let options = glob::MatchOptions {
            require_literal_leading_dot: true,
            ..glob::MatchOptions::new()
        };
        let paths = glob::glob_with(&full.to_string_lossy(), options)
            .into_iter()
            .flatten()
            .flatten();
        let mut names: Vec<String> = paths
            .map(|path| {
                path.strip_prefix(tree)
                    .unwrap_or(&path)
                    .to_string_lossy()
                    .into()
            })
            .collect();
        names.sort();
        names
    }

    fn variable(&self, name: &str) -> Option<&str> {
        self.setting.environment.get(name).map(String::as_str)
    }

    fn shell(&mut self, command: &str, may_guess: bool) -> Result<String> {
        self.shell.answer(command, may_guess)
    }

    fn function(&mut self, call: &Call) -> Result<Option<Returned>> {
        match &mut self.functions {
            Some(functions) => functions.call(call),
            None => Ok(None),
        }
    }

    fn short_name<'n>(&self, name: &'n str) -> &'n str {
        let inside = Path::new(name).strip_prefix(&self.setting.tree).ok();
        inside.and_then(Path::to_str).unwrap_or(name)
    }

    fn advice(&self, missing: &str) -> Option<String> {
        self.setting
            .generated
            .iter()
            .find(|(part, _)| missing.contains(part))
            .map(|(_, advice)| advice.clone())
    }
}

impl Loader {
    pub fn new(top: &str, dialects: Vec<Dialect>, setting: Setting, shell: Shell) -> Loader {
        Loader {
            top: top.into(),
            dialects,
            machine: Machine {
                setting,
                shell,
                functions: None,
                uses_parse_cache: false,
            },
            changed_dialect: false,
            owes_correction: false,
            has_tried_confirming: false,
            prefix_samples: Vec::new(),
        }
    }

    pub fn with_parse_cache(mut self, is_used: bool) -> Loader {
        self.machine.uses_parse_cache = is_used;
        self
    }

    pub fn with_prefix_of(mut self, samples: Vec<PrefixSample>) -> Loader {
        self.prefix_samples = samples;
        self
    }

    /// The model, perhaps resting on answers from an earlier run. Nothing may be saved from it
    /// before `confirm`.
    pub fn draft(&mut self, progress: &mut dyn FnMut(usize, usize)) -> Result<Loaded> {
        let mut has_waited = false;
        loop {
            let parsed = self.parse();
            let Machine {
                shell,
                setting,
                uses_parse_cache,
                ..
            } = &mut self.machine;
            if shell.has_blind_guesses() {
                // That parse has only found the probes. The next is not kept: a first run is slow
                // enough, and in CI there may never be a second.
                *uses_parse_cache = false;
                shell.wait_for_most(progress)?;
                has_waited = true;
                continue;
            }
            let attempt = parsed.and_then(|(mut model, remarks)| {
                adopt_prefix(&mut model, &self.prefix_samples);
                complete(model, setting, remarks)
            });
            if attempt.is_ok() && !has_waited {
                return attempt;
            }
            has_waited = true;
            if shell.confirm(progress)? {
                // The wait must not be for nothing, even if the program is ended at its first frame.
                shell.remember();
                return attempt.map_err(|error| {
                    shell
                        .conclude()
                        .iter()
                        .flat_map(Diagnostic::notes)
                        .fold(error, Diagnostic::note)
                });
            }
        }
    }

    /// Waits for the probes. Gives the right model if the draft was wrong, and the probes' complaints.
    pub fn confirm(
        &mut self,
        progress: &mut dyn FnMut(usize, usize),
    ) -> Result<(Option<Loaded>, Vec<Diagnostic>)> {
        let mut corrected = None;
        if std::mem::replace(&mut self.has_tried_confirming, true) {
            self.machine.shell.start_afresh();
        }
        if self.owes_correction {
            corrected = Some(self.draft(progress)?);
        }
        while !self.machine.shell.confirm(progress)? {
            self.owes_correction = true;
            corrected = Some(self.draft(progress)?);
        }
        self.owes_correction = false;
        Ok((corrected, self.machine.shell.conclude()))
    }

    /// What is remembered of the probes, before loading adds to it.
    pub fn cache_state(&mut self) -> Option<CacheState> {
        self.machine.shell.cache_state()
    }

    /// A command whose answer the model rests on, but which was not allowed to run.
    pub fn skipped_probe(&self) -> Option<&str> {
        self.machine.shell.skipped()
    }

    /// Once some syntax has turned out to be another dialect's, each of the others is tried. If
    /// none will do, the error is that of the one which got furthest.
    fn parse(&mut self) -> Result<(Model, Remarks)> {
        let mut furthest: Option<(usize, Diagnostic)> = None;
        for (index, dialect) in self.dialects.iter().enumerate() {
            let mut remarks = Remarks::default();
            let error = match self
                .machine
                .recall_or_parse(&self.top, dialect, &mut remarks)
            {
                Ok(model) => {
                    self.changed_dialect |= index > 0;
                    if self.changed_dialect {
                        remarks.warnings.insert(0, dialect_note(dialect));
                    }
                    self.dialects.drain(..index);
                    return Ok((model, remarks));
                }
                Err(error) if index == 0 && !remarks.wrong_dialect => return Err(error),
                Err(error) => error,
            };
            // In the same line, a fault in the text says more than syntax that a dialect lacks.
            let says_more = |most: usize| {
                remarks.lines_read > most || (remarks.lines_read == most && !remarks.wrong_dialect)
            };
            if furthest.as_ref().is_none_or(|(most, _)| says_more(*most)) {
                furthest = Some((remarks.lines_read, error));
            }
        }
        Err(furthest.map_or_else(|| Diagnostic::error("no dialect"), |(_, error)| error))
    }
}

impl Machine {
    fn recall_or_parse(
        &mut self,
        top: &str,
        dialect: &Dialect,
        remarks: &mut Remarks,
    ) -> Result<Model> {
        let mut cache = None;
        if self.uses_parse_cache {
            cache = ParseCache::new(top, dialect, &self.setting);
        }
        let Some(cache) = cache else {
            return self.with_fresh_host(dialect, |host| parse(top, dialect, host, remarks));
        };
        self.shell.begin_parse();
        if let Some((model, kept_remarks)) = cache.recall(dialect, self) {
            *remarks = kept_remarks;
            return Ok(model);
        }
        let (model, inputs) = self.with_fresh_host(dialect, |host| {
            let mut recorder = RecordingHost::new(host);
            let model = parse(top, dialect, &mut recorder, remarks)?;
            Ok((model, recorder.finish()))
        })?;
        // A command that no profile knows may change files, so it must not run in a failed replay.
        if let Some(inputs) = inputs
            && (self.shell.is_parallel() || !inputs.has_commands())
            && !self.shell.has_blind_guesses()
        {
            cache.keep(&inputs, &model, remarks);
        }
        Ok(model)
    }

    /// Runs one parse. The dialect's Python functions live only as long as that.
    fn with_fresh_host<T>(
        &mut self,
        dialect: &Dialect,
        run: impl FnOnce(&mut dyn Host) -> Result<T>,
    ) -> Result<T> {
        self.shell.begin_parse();
        if dialect.kconfiglib_keywords {
            let Setting {
                folder,
                tree,
                environment,
                ..
            } = &self.setting;
            self.functions =
                PythonFunctions::start(folder, tree, environment, self.shell.may_run());
        }
        let parsed = run(self);
        self.functions = None;
        parsed
    }
}

fn adopt_prefix(model: &mut Model, samples: &[PrefixSample]) {
    let is_option = |name: &str| model.lookup(name).is_some();
    let mut texts = samples.iter();
    if let Some(prefix) = texts.find_map(|it| it.prefix(&model.dialect.prefix, is_option)) {
        model.dialect.prefix = prefix.into();
    }
}

fn complete(mut model: Model, setting: &Setting, remarks: Remarks) -> Result<Loaded> {
    let Remarks {
        mut warnings,
        messages,
        ..
    } = remarks;
    add_extra_inputs(&mut model, setting, &mut warnings)?;
    Ok(Loaded {
        config: Config::new(model, &mut warnings)?,
        warnings,
        messages,
    })
}

fn dialect_note(dialect: &Dialect) -> Diagnostic {
    let name = &dialect.name;
    let note = if dialect.corrections.is_empty() {
        format!("read in the {name} dialect, going by its syntax; --dialect chooses another")
    } else {
        // `--dialect` with that name would drop the corrections, and give another result.
        format!(
            "read as the source of the tree's own conf shows; `yconfig info` lists how that \
             differs from {name}"
        )
    };
    Diagnostic::new(Severity::Note, note)
}
