//! The file that a run of conf starts from: the configuration, a defconfig, or `KCONFIG_ALLCONFIG`.

use super::{Mode, Run};
use crate::kconfig::{Parsed, Reading, read_config};
use crate::model::{Tri, UnknownLine};
use crate::source::{Diagnostic, Result, Severity};
use crate::workspace::document::dropped_numbers;

impl Run<'_> {
    /// Returns whether the saved file is out of date.
    pub(super) fn start(&mut self) -> Result<bool> {
        match self.mode {
            Mode::Defconfig(name) => {
                let name = self.project.defconfig_named(name)?;
                let parsed = self.read(&name, &self.project.read_defconfig(&name)?);
                self.start_from(&name, parsed)
            }
            Mode::All(_) | Mode::AllDefault | Mode::Random
                if !self.config.model().dialect.all_modes_read_config =>
            {
                self.seed()?;
                Ok(true)
            }
            Mode::Tiny => self.start_tiny(),
            _ => self.start_from_config(),
        }
    }

    pub(super) fn read(&self, name: &str, text: &str) -> Parsed {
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
        self.fail_on_warnings(parsed.conf_warns)?;
        Ok(parsed)
    }

    fn start_from(&mut self, name: &str, parsed: Parsed) -> Result<bool> {
        let parsed = self.accept(name, parsed)?;
        let differs = self.config.start_as_conf(Some(&parsed.contents.requests));
        self.config.keep_old_defaults(&parsed.contents.results);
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
        let understood = parsed.contents.requests.len() + parsed.contents.results.len();
        for mismatch in self.project.mismatches(&start, understood, &self.config) {
            if mismatch.is_ruinous {
                return Err(mismatch.refusal());
            }
            self.warn(vec![mismatch.warning]);
        }
        Ok(self.start_from(&start.name, parsed)? || start.is_fallback)
    }

    /// `KCONFIG_ALLCONFIG` names a file of values to keep, or asks for one of the usual names.
    fn seed(&mut self) -> Result<()> {
        let usual = match self.mode {
            Mode::All(Tri::N) => "allno.config",
            Mode::All(Tri::M) => "allmod.config",
            Mode::All(Tri::Y) => "allyes.config",
            Mode::Random => "allrandom.config",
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
}
