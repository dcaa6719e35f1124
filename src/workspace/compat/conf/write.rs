//! The files that a run of conf writes: the configuration, and those that the build reads.

use std::path::Path;

use super::{Mode, Run};
use crate::model::{Format, Storage};
use crate::source::{
    self, Backup, Diagnostic, Result, Saved, Severity, WriteGuard, save, write_in_place,
};

impl Run<'_> {
    /// `is_stale` says that the saved configuration was out of date.
    pub(super) fn write(&mut self, is_stale: bool) -> Result<()> {
        let _writing = WriteGuard::begin();
        if let Mode::SaveDefconfig(name) = self.mode {
            self.project.create_output_folder()?;
            self.config.recompute_as_conf();
            let path = self.project.setting.folder.join(name);
            save(&path, &self.config.render(Format::Minimal), Backup::None)?;
            return Ok(());
        }
        let mut saved = Saved::Unchanged;
        if is_stale || !self.must_keep_config() {
            saved = self.write_config()?;
        }
        self.write_build_files(*self.mode == Mode::Sync)?;
        if saved == Saved::Written
            && let Some(step) = self.project.step_after_saving()
        {
            self.warn(vec![Diagnostic::new(Severity::Note, step)]);
        }
        Ok(())
    }

    fn write_config(&mut self) -> Result<Saved> {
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
        Ok(saved)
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
        let header = named("KCONFIG_AUTOHEADER", "include/generated/autoconf.h");
        if wanted.only_header {
            return write(header, &output.header);
        }
        write(
            &format!("{auto_conf}.cmd"),
            &self.config.make_rules(auto_conf),
        )?;
        let old = source::read(&auto_conf_path).unwrap_or_default();
        let stamps = auto_conf_path.parent().unwrap_or(Path::new("."));
        for stamp in self.config.stale_stamps(&old, &output.auto_conf) {
            write_in_place(&stamps.join(stamp), "")?;
        }
        write(header, &output.header)?;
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
