//! What the kernel's `conf` does in each of its modes, with its environment variables.
//!
//! A run loads the model, starts from a file (`start`), lets the mode change the configuration,
//! and writes the results (`write`). conf may ask questions on the way, so a run talks through a
//! [`Terminal`] instead of returning an outcome. Nothing is printed or written before the probes
//! that the model rests on are confirmed.

mod start;
mod tiny;
mod write;

use crate::kconfig::{Asking, Config, Console, Fill, Loaded, Odds};
use crate::model::{Evaluation, SavedLine, Schema, Tri};
use crate::project::{KconfigProject, unset_variables};
use crate::source::{Diagnostic, Result};
use crate::workspace::document::{dropped_lines, overruled_lines, refusal_without_shell};

#[derive(Clone, PartialEq, Eq)]
pub enum Mode {
    AskAll,
    AskNew,
    Sync,
    OldDefault,
    Defconfig(String),
    SaveDefconfig(String),
    All(Tri),
    AllDefault,
    /// `make tinyconfig`.
    Tiny,
    Random,
    ListNew {
        help: bool,
    },
    Rewrite(Tri, Tri),
}

pub struct Invocation<'a> {
    pub project: &'a KconfigProject,
    pub mode: Mode,
    pub is_silent: bool,
}

pub enum Message {
    /// conf's own text, for standard output.
    Output(String),
    /// conf's own text, for standard error.
    Complaint(String),
    Diagnostics(Vec<Diagnostic>),
}

pub trait Terminal {
    fn print(&mut self, message: Message);
    /// `None` once the input has ended.
    fn read_line(&mut self) -> Option<String>;
}

struct Run<'a> {
    project: &'a KconfigProject,
    mode: &'a Mode,
    is_silent: bool,
    config: Config,
    /// The name and the lines of the file that was read.
    asked: (String, Vec<SavedLine>),
    terminal: &'a mut dyn Terminal,
    /// While the model may still turn out wrong, what it gives rise to is not printed.
    held_back: Option<Vec<Message>>,
}

impl Mode {
    /// Whether it may write the configuration, and so needs its lock.
    pub fn may_save(&self) -> bool {
        !matches!(self, Mode::ListNew { .. } | Mode::SaveDefconfig(_))
    }
}

pub fn run(
    invocation: &Invocation,
    terminal: &mut dyn Terminal,
    mut progress: impl FnMut(usize, usize),
) -> Result<()> {
    let Invocation { project, mode, .. } = invocation;
    let mut loader = project.loader_for(match mode {
        Mode::Defconfig(name) => Some(name),
        _ => None,
    });
    let mut run = Run::new(invocation, loader.draft(&mut progress)?, terminal);
    // This mode asks nothing and reads no pipe, so it can be tried while the probes still run.
    let mut tried = (*mode == Mode::OldDefault).then(|| run.configure());
    let (corrected, complaints) = loader.confirm(&mut progress)?;
    drop(progress);
    if let Some(loaded) = corrected {
        run = Run::new(invocation, loaded, terminal);
        tried = None;
    }
    run.warn(complaints);
    for message in run.held_back.take().unwrap_or_default() {
        run.print(message);
    }
    let is_stale = tried.unwrap_or_else(|| run.configure())?;
    let unset = project.doubtful_variables(&run.config)?;
    run.warn(Vec::from_iter(unset_variables::warning(
        &unset,
        &run.config,
    )));
    run.report_unmet_dependencies()?;
    if let Mode::ListNew { .. } = mode {
        return Ok(());
    }
    let skipped = loader.skipped_probe();
    if let Some(refusal) = refusal_without_shell(skipped.or(project.skipped_command.as_deref())) {
        return Err(refusal);
    }
    if run.is_set("KCONFIG_WARN_CHANGED_INPUT") {
        run.report_changed_inputs();
    } else {
        run.report_dropped_lines();
    }
    // The process ends next, and freeing the model would take a twelfth of its time.
    std::mem::ManuallyDrop::new(run).write(is_stale)
}

impl<'a> Run<'a> {
    fn new(invocation: &'a Invocation, loaded: Loaded, terminal: &'a mut dyn Terminal) -> Run<'a> {
        let mut held_back = Vec::new();
        for message in &loaded.messages {
            held_back.push(Message::Output(format!("{message}\n")));
        }
        let mut warnings = loaded.warnings;
        warnings.extend(invocation.project.variable_warnings(&loaded.config));
        held_back.push(Message::Diagnostics(warnings));
        Run {
            project: invocation.project,
            mode: &invocation.mode,
            is_silent: invocation.is_silent || invocation.mode == Mode::Sync,
            config: loaded.config,
            asked: Default::default(),
            terminal,
            held_back: Some(held_back),
        }
    }

    fn print(&mut self, message: Message) {
        match &mut self.held_back {
            Some(held_back) => held_back.push(message),
            None => self.terminal.print(message),
        }
    }

    fn warn(&mut self, diagnostics: Vec<Diagnostic>) {
        self.print(Message::Diagnostics(diagnostics));
    }

    fn announce(&mut self, message: &str) {
        if !self.is_silent {
            self.print(Message::Output(format!("#\n# {message}\n#\n")));
        }
    }

    fn is_set(&self, variable: &str) -> bool {
        let value = self.project.variable(variable);
        value.is_some_and(|value| !value.is_empty())
    }

    fn must_keep_config(&self) -> bool {
        *self.mode == Mode::Sync && self.is_set("KCONFIG_NOSILENTUPDATE")
    }

    fn fail_on_warnings(&self, has_warnings: bool) -> Result<()> {
        if has_warnings && self.project.variable("KCONFIG_WERROR").is_some() {
            return Err(Diagnostic::error(
                "there were warnings, and KCONFIG_WERROR is set",
            ));
        }
        Ok(())
    }

    /// Does the mode's work. Returns whether the saved file was out of date.
    fn configure(&mut self) -> Result<bool> {
        let is_stale = self.start()?;
        if is_stale && self.must_keep_config() {
            return Err(Diagnostic::error(
                "the configuration is out of date, and KCONFIG_NOSILENTUPDATE forbids updating it",
            ));
        }
        let dialect = &self.config.model().dialect;
        let answers_all = dialect.answer_all_modes;
        match self.mode {
            Mode::Sync if dialect.build_files.only_header => {}
            Mode::All(level) if answers_all => self.interview(Asking::Nobody(Some(*level)))?,
            Mode::Defconfig(_) | Mode::AllDefault | Mode::OldDefault if answers_all => {
                self.interview(Asking::Nobody(None))?;
            }
            Mode::All(level) => self.config.fill(Fill::All(*level)),
            Mode::Defconfig(_) | Mode::AllDefault => self.config.fill(Fill::Defaults),
            Mode::Random => self.randomize()?,
            Mode::Rewrite(from, to) => self.config.rewrite_tristates(*from, *to),
            Mode::AskAll => self.interview(Asking::Everything)?,
            Mode::AskNew | Mode::Sync => self.interview(Asking::New)?,
            Mode::ListNew { help } => {
                let list = self.config.list_new(*help);
                self.print(Message::Output(list));
            }
            Mode::OldDefault | Mode::Tiny | Mode::SaveDefconfig(_) => {}
        }
        Ok(is_stale)
    }

    fn interview(&mut self, asking: Asking) -> Result<()> {
        let mut console = match asking {
            Asking::Nobody(_) => Interviewee(None),
            _ => Interviewee(Some(&mut *self.terminal)),
        };
        self.config.interview(asking, &mut console)
    }

    fn randomize(&mut self) -> Result<()> {
        let probability = self.project.variable("KCONFIG_PROBABILITY");
        let Some(odds) = Odds::parse(probability.unwrap_or_default()) else {
            return Err(Diagnostic::error(
                "KCONFIG_PROBABILITY must be N, Y:M or BOOL:Y:M, in percent, \
                 with Y + M at most 100",
            ));
        };
        let seed = match self.project.variable("KCONFIG_SEED") {
            None | Some("") => fastrand::u32(..),
            Some(text) => parse_seed(text)?,
        };
        self.print(Message::Output(format!("KCONFIG_SEED={seed:#X}\n")));
        let rng = fastrand::Rng::with_seed(seed.into());
        self.config.fill(Fill::Random(rng, odds));
        self.config.reload_until_stable();
        Ok(())
    }

    fn report_unmet_dependencies(&mut self) -> Result<()> {
        let unmet = self.config.conflicts();
        for option in &unmet {
            let warning = self.config.unmet_dependency_warning(*option);
            self.print(Message::Complaint(warning));
        }
        self.fail_on_warnings(!unmet.is_empty())
    }

    /// False if the mode or an answer has replaced the line's input, and so done that on purpose.
    fn is_still_asked(&self, line: &SavedLine) -> bool {
        let input = self.config.input(line.goal.option);
        input.is_none_or(|input| *input == line.goal.value)
    }

    /// conf silently drops a line whose value does not hold. yconfig drops it too, and says so.
    fn report_dropped_lines(&mut self) {
        let (file, requests) = &self.asked;
        let mut lines = overruled_lines(&self.config, requests);
        lines.retain(|line| self.is_still_asked(line));
        let warning = dropped_lines(&self.config, file, &lines);
        self.warn(Vec::from_iter(warning));
    }

    /// The warnings that conf gives for `KCONFIG_WARN_CHANGED_INPUT`.
    fn report_changed_inputs(&mut self) {
        let (config, (file, requests)) = (&self.config, &self.asked);
        let mut warnings = Vec::new();
        for request @ SavedLine { goal, line } in requests {
            if self.is_still_asked(request) && !config.holds(goal) {
                let (asked, now) = (config.assignment(goal), config.spelled(goal.option));
                let warning = Diagnostic::warning(format!("{asked} becomes {now}"));
                warnings.push(warning.at(file, *line));
            }
        }
        self.warn(warnings);
    }
}

fn parse_seed(text: &str) -> Result<u32> {
    let seed = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => text.parse(),
    };
    seed.map(|seed| seed as u32)
        .map_err(|_| Diagnostic::error(format!("KCONFIG_SEED is not a number: {text}")))
}

/// Who is asked conf's questions: nobody, in the modes that answer them all by themselves.
struct Interviewee<'a>(Option<&'a mut dyn Terminal>);

impl Console for Interviewee<'_> {
    fn say(&mut self, text: &str) {
        if let Some(terminal) = &mut self.0 {
            terminal.print(Message::Output(text.into()));
        }
    }

    fn hear(&mut self) -> Option<String> {
        self.0.as_mut()?.read_line()
    }
}
