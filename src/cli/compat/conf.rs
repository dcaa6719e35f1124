//! The kernel's `conf`: its modes, its environment and its exit codes.

use std::io::{BufRead, IsTerminal};
use std::path::Path;

use super::conf_flags::ConfMode;
use crate::cli::output::{Progress, complain, report, say};
use crate::kconfig::{Asking, Config, Console, Fill, Loaded, Odds, Parsed, Reading, read_config};
use crate::model::{Evaluation, Format, Request, Schema, Storage, Tri, UnknownLine};
use crate::project::KconfigProject;
use crate::source::{
    self, Backup, Diagnostic, Result, Saved, Severity, decode, save, write_in_place,
};
use crate::workspace::{dropped_lines, dropped_numbers, overruled_lines, refusal_without_shell};

struct Run<'a> {
    project: &'a KconfigProject,
    config: Config,
    silent: bool,
    /// The name and the lines of the file that was read.
    asked: (String, Vec<Request>),
    /// While the model may still turn out wrong, what it gives rise to is not printed.
    held_back: Option<Vec<Message>>,
}

enum Message {
    Text(String),
    Diagnostics(Vec<Diagnostic>),
}

/// Standard input and output, with answers echoed when nobody sees them typed.
struct Terminal {
    echoes: bool,
    has_ended: bool,
}

/// `program` is how the user ran yconfig, for the commands that a warning offers.
pub fn run(project: &KconfigProject, mode: &ConfMode, silent: bool, program: &str) -> Result<()> {
    let _lock = match mode {
        ConfMode::ListNew { .. } | ConfMode::SaveDefconfig(_) => None,
        _ => {
            project.create_output_folder()?;
            Some(crate::cli::lock::wait_for(&project.config_path)?)
        }
    };
    let mut loader = project.loader();
    let mut progress = Progress::reporter();
    let silent = silent || *mode == ConfMode::Sync;
    let mut run = Run::new(project, loader.draft(&mut progress)?, silent);
    // This mode asks nothing and reads no pipe, so it can be tried while the probes still run.
    let mut tried = (*mode == ConfMode::OldDefault).then(|| run.configure(mode));
    let (corrected, complaints) = loader.confirm(&mut progress)?;
    drop(progress);
    if let Some(loaded) = corrected {
        run = Run::new(project, loaded, silent);
        tried = None;
    }
    run.warn(complaints);
    for message in run.held_back.take().unwrap_or_default() {
        message.print();
    }
    let is_stale = tried.unwrap_or_else(|| run.configure(mode))?;
    run.report_unmet_dependencies()?;
    if let ConfMode::ListNew { .. } = mode {
        return Ok(());
    }
    let skipped = loader.skipped_probe();
    if let Some(refusal) = refusal_without_shell(skipped.or(project.skipped_command.as_deref())) {
        return Err(refusal);
    }
    if run.is_set("KCONFIG_WARN_CHANGED_INPUT") {
        run.report_changed_inputs();
    } else {
        run.report_dropped_lines(program);
    }
    // The process ends next, and freeing the model would take a twelfth of its time.
    let mut run = std::mem::ManuallyDrop::new(run);
    match mode {
        ConfMode::SaveDefconfig(name) => {
            project.create_output_folder()?;
            run.config.recompute_as_conf();
            save(
                &project.setting.folder.join(name),
                &run.config.render(Format::Minimal),
                Backup::None,
            )
            .map(drop)
        }
        _ => {
            if is_stale || !run.keeps_config(mode) {
                run.write_config()?;
            }
            run.write_build_files(*mode == ConfMode::Sync)
        }
    }
}

impl Message {
    fn print(self) {
        match self {
            Message::Text(text) => say(&text),
            Message::Diagnostics(diagnostics) => report(&diagnostics),
        }
    }
}

impl<'a> Run<'a> {
    fn new(project: &'a KconfigProject, loaded: Loaded, silent: bool) -> Run<'a> {
        let messages = loaded
            .messages
            .iter()
            .map(|message| Message::Text(format!("{message}\n")));
        let held_back = messages
            .chain([Message::Diagnostics(loaded.warnings)])
            .collect();
        Run {
            project,
            config: loaded.config,
            silent,
            asked: Default::default(),
            held_back: Some(held_back),
        }
    }

    fn print(&mut self, message: Message) {
        match &mut self.held_back {
            Some(held_back) => held_back.push(message),
            None => message.print(),
        }
    }

    fn warn(&mut self, diagnostics: Vec<Diagnostic>) {
        self.print(Message::Diagnostics(diagnostics));
    }

    fn is_set(&self, variable: &str) -> bool {
        self.project
            .variable(variable)
            .is_some_and(|value| !value.is_empty())
    }

    fn keeps_config(&self, mode: &ConfMode) -> bool {
        *mode == ConfMode::Sync && self.is_set("KCONFIG_NOSILENTUPDATE")
    }

    fn announce(&mut self, message: &str) {
        if !self.silent {
            self.print(Message::Text(format!("#\n# {message}\n#\n")));
        }
    }

    /// Returns whether the saved file was out of date.
    fn configure(&mut self, mode: &ConfMode) -> Result<bool> {
        let answers_all = self.config.model().dialect.answer_all_modes;
        let mut terminal = Terminal {
            echoes: !(std::io::stdin().is_terminal() && std::io::stdout().is_terminal()),
            has_ended: false,
        };
        let is_stale = match mode {
            ConfMode::Defconfig(name) => {
                let name = self.project.defconfig_named(name)?;
                let parsed = self.read(&name, &self.project.read_defconfig(&name)?);
                self.start_from(&name, parsed)?
            }
            ConfMode::All(_) | ConfMode::AllDefault | ConfMode::Random => {
                self.seed(mode).map(|()| true)?
            }
            _ => self.start_from_config()?,
        };
        if is_stale && self.keeps_config(mode) {
            return Err(Diagnostic::error(
                "the configuration is out of date, and KCONFIG_NOSILENTUPDATE forbids updating it",
            ));
        }
        match mode {
            ConfMode::All(level) if answers_all => self
                .config
                .interview(Asking::Nobody(Some(*level)), &mut Unattended)?,
            ConfMode::Defconfig(_) | ConfMode::AllDefault | ConfMode::OldDefault if answers_all => {
                self.config
                    .interview(Asking::Nobody(None), &mut Unattended)?;
            }
            ConfMode::All(level) => self.config.fill(Fill::All(*level)),
            ConfMode::Defconfig(_) | ConfMode::AllDefault => self.config.fill(Fill::Defaults),
            ConfMode::Random => self.randomize()?,
            ConfMode::Rewrite(from, to) => self.config.rewrite_tristates(*from, *to),
            ConfMode::AskAll => self.config.interview(Asking::Everything, &mut terminal)?,
            ConfMode::AskNew | ConfMode::Sync => {
                self.config.interview(Asking::New, &mut terminal)?
            }
            ConfMode::ListNew { help } => say(&self.config.list_new(*help)),
            ConfMode::OldDefault | ConfMode::SaveDefconfig(_) => {}
        }
        Ok(is_stale)
    }

    fn read(&self, name: &str, text: &str) -> Parsed {
        read_config(self.config.model(), name, text, Reading::AsConf)
    }

    /// Gives the file's warnings, which `KCONFIG_WERROR` makes fatal.
    fn accept(&mut self, name: &str, mut parsed: Parsed) -> Result<Parsed> {
        if self
            .project
            .variable("KCONFIG_WARN_UNKNOWN_SYMBOLS")
            .is_some()
        {
            let diagnostics = &mut parsed.contents.diagnostics;
            diagnostics.retain(|diagnostic| diagnostic.severity() != Severity::Note);
            for UnknownLine {
                name: unknown,
                line,
                ..
            } in &parsed.contents.unknown
            {
                let warning = Diagnostic::warning(format!("unknown symbol: {unknown}"));
                diagnostics.push(warning.at(name, *line));
            }
            parsed.conf_warns |= !parsed.contents.unknown.is_empty();
        }
        self.warn(std::mem::take(&mut parsed.contents.diagnostics));
        self.asked = (name.into(), parsed.contents.requests.clone());
        self.check_warnings(parsed.conf_warns).map(|()| parsed)
    }

    fn check_warnings(&self, any: bool) -> Result<()> {
        let is_fatal = any && self.project.variable("KCONFIG_WERROR").is_some();
        if is_fatal {
            Err(Diagnostic::error(
                "there were warnings, and KCONFIG_WERROR is set",
            ))
        } else {
            Ok(())
        }
    }

    fn start_from(&mut self, name: &str, parsed: Parsed) -> Result<bool> {
        let parsed = self.accept(name, parsed)?;
        let differs = self.config.start_as_conf(Some(&parsed.contents.requests));
        self.warn(dropped_numbers(
            &self.config,
            name,
            &parsed.contents.requests,
        ));
        Ok(differs || parsed.conf_warns || !parsed.contents.unknown.is_empty())
    }

    fn start_from_config(&mut self) -> Result<bool> {
        let Some(start) = self.project.start(&mut self.config)? else {
            return Ok(self.config.start_as_conf(None));
        };
        if start.is_fallback {
            self.announce(&format!("using defaults found in {}", start.name));
        }
        let parsed = self.read(&start.name, &start.text);
        let understood = parsed.contents.requests.len();
        for mismatch in self.project.mismatches(&start, understood, &self.config) {
            if mismatch.is_ruinous {
                return Err(mismatch.refusal());
            }
            self.warn(vec![mismatch.warning]);
        }
        Ok(self.start_from(&start.name, parsed)? || start.is_fallback)
    }

    /// `KCONFIG_ALLCONFIG` names a file of values to keep, or asks for one of the usual names.
    fn seed(&mut self, mode: &ConfMode) -> Result<()> {
        let usual = match mode {
            ConfMode::All(Tri::N) => "allno.config",
            ConfMode::All(Tri::M) => "allmod.config",
            ConfMode::All(Tri::Y) => "allyes.config",
            ConfMode::Random => "allrandom.config",
            _ => "alldef.config",
        };
        let (name, text) = match self.project.variable("KCONFIG_ALLCONFIG") {
            None => {
                self.config.seed_as_conf(None);
                return Ok(());
            }
            Some("" | "1") => self.first_existing_seed([usual, "all.config"])?,
            Some(name) => (name, self.project.read_defconfig(name)?),
        };
        let parsed = self.accept(name, self.read(name, &text))?;
        self.config.seed_as_conf(Some(&parsed.contents.requests));
        Ok(())
    }

    fn first_existing_seed(&self, names: [&'static str; 2]) -> Result<(&'static str, String)> {
        for name in names {
            if let Some(text) = self.project.read_optional(name)? {
                return Ok((name, text));
            }
        }
        Err(Diagnostic::error(format!(
            "KCONFIG_ALLCONFIG is set, but there is neither {}",
            names.join(" nor ")
        )))
    }

    fn randomize(&mut self) -> Result<()> {
        let odds = Odds::parse(
            self.project
                .variable("KCONFIG_PROBABILITY")
                .unwrap_or_default(),
        );
        let odds = odds.ok_or_else(|| {
            Diagnostic::error(
                "KCONFIG_PROBABILITY must be N, Y:M or BOOL:Y:M, in percent, \
                 with Y + M at most 100",
            )
        })?;
        let given = self
            .project
            .variable("KCONFIG_SEED")
            .filter(|text| !text.is_empty())
            .map(|text| {
                let digits = text.strip_prefix("0x").or(text.strip_prefix("0X"));
                let seed =
                    digits.map_or_else(|| text.parse(), |digits| i64::from_str_radix(digits, 16));
                seed.map(|seed| seed as u32)
                    .map_err(|_| Diagnostic::error(format!("KCONFIG_SEED is not a number: {text}")))
            });
        let seed = given.transpose()?.unwrap_or_else(|| fastrand::u32(..));
        say(&format!("KCONFIG_SEED={seed:#X}\n"));
        self.config
            .fill(Fill::Random(fastrand::Rng::with_seed(seed.into()), odds));
        self.config.reload_until_stable();
        Ok(())
    }

    fn report_unmet_dependencies(&self) -> Result<()> {
        let unmet = self.config.conflicts();
        for option in &unmet {
            complain(&self.config.unmet_dependency_warning(*option));
        }
        self.check_warnings(!unmet.is_empty())
    }

    /// conf drops a line whose value does not hold without a word. This is the word.
    fn report_dropped_lines(&self, program: &str) {
        let (config, (file, requests)) = (&self.config, &self.asked);
        let mut lines = overruled_lines(config, requests);
        // A mode or an answer that has replaced the input has done so on purpose.
        lines.retain(|line| {
            config
                .input(line.goal.option)
                .is_none_or(|input| *input == line.goal.value)
        });
        report(dropped_lines(config, file, &lines, program).as_slice());
    }

    /// The warnings that conf gives for `KCONFIG_WARN_CHANGED_INPUT`.
    fn report_changed_inputs(&self) {
        let (config, (file, requests)) = (&self.config, &self.asked);
        let warning = |Request { goal, line }: &Request| {
            let is_lost = config
                .input(goal.option)
                .is_none_or(|input| *input == goal.value)
                && !config.holds(goal);
            let message = || {
                format!(
                    "{} becomes {}",
                    config.assignment(goal),
                    config.spelled(goal.option)
                )
            };
            is_lost.then(|| Diagnostic::warning(message()).at(file, *line))
        };
        report(&requests.iter().filter_map(warning).collect::<Vec<_>>());
    }

    fn write_config(&mut self) -> Result<()> {
        let (path, text) = (&self.project.config_path, self.config.render(Format::Full));
        let saved = if self.is_set("KCONFIG_OVERWRITECONFIG") {
            write_in_place(path, &text)?;
            Saved::Written
        } else {
            save(path, &text, Backup::Keep)?
        };
        let verb = if saved == Saved::Written {
            "configuration written to"
        } else {
            "No change to"
        };
        self.announce(&format!("{verb} {}", self.project.config_name));
        Ok(())
    }

    /// Outside `--syncconfig`, conf writes these only where there are none yet.
    fn write_build_files(&self, is_syncing: bool) -> Result<()> {
        let wanted = &self.config.model().dialect.build_files;
        let named = |variable, usual| self.project.variable(variable).unwrap_or(usual);
        let folder = &self.project.setting.folder;
        let auto_conf = named("KCONFIG_AUTOCONFIG", "include/config/auto.conf");
        let auto_conf_path = folder.join(auto_conf);
        if wanted.none || (!is_syncing && (wanted.only_when_syncing || auto_conf_path.exists())) {
            return Ok(());
        }
        let output = self.config.build_output();
        let write = |name: &str, text: &str| source::replace_for_build(&folder.join(name), text);
        write(
            &format!("{auto_conf}.cmd"),
            &self.config.make_rules(auto_conf),
        )?;
        let old = source::read(&auto_conf_path).unwrap_or_default();
        let stamps = auto_conf_path.parent().unwrap_or(Path::new("."));
        for stamp in self.config.stale_stamps(&old, &output.auto_conf) {
            write_in_place(&stamps.join(stamp), "")?;
        }
        write(
            named("KCONFIG_AUTOHEADER", "include/generated/autoconf.h"),
            &output.header,
        )?;
        if !wanted.no_rustc_cfg {
            write(
                named("KCONFIG_RUSTCCFG", "include/generated/rustc_cfg"),
                &output.rustc_cfg,
            )?;
        }
        if wanted.tristate_conf {
            write(
                named("KCONFIG_TRISTATE", "include/config/tristate.conf"),
                &output.tristate_conf,
            )?;
        }
        // Last, because make takes it as the sign that all the others are done.
        write(auto_conf, &output.auto_conf)
    }
}

impl Console for Terminal {
    fn say(&mut self, text: &str) {
        say(text);
    }

    fn hear(&mut self) -> Option<String> {
        let mut line = Vec::new();
        if std::io::Read::take(std::io::stdin().lock(), 1 << 20)
            .read_until(b'\n', &mut line)
            .unwrap_or(0)
            == 0
        {
            if !std::mem::replace(&mut self.has_ended, true) {
                report(&[Diagnostic::new(
                    Severity::Note,
                    "the input has ended; taking the defaults",
                )]);
            }
            return None;
        }
        let line = decode(line).trim_end_matches(['\n', '\r']).to_owned();
        if self.echoes {
            say(&format!("{line}\n"));
        }
        Some(line)
    }
}

/// For questions that answer themselves.
struct Unattended;

impl Console for Unattended {
    fn say(&mut self, _: &str) {}

    fn hear(&mut self) -> Option<String> {
        None
    }
}
