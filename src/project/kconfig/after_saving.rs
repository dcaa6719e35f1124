//! What the user must do after a save, so that the build takes it up and does not forget it.

use std::path::Path;
use std::time::SystemTime;

use super::KconfigProject;
use crate::source::{self, CommandLine};

const CONF_HEADER: &str = "include/generated/autoconf.h";
/// Where projects without a profile keep the header that is made from the configuration.
const USUAL_HEADERS: [&str; 7] = [
    CONF_HEADER,
    "include/autoconf.h",
    "include/config/autoconf.h",
    "include/linux/autoconf.h",
    "build/autoconf.h",
    "src/autoconf.h",
    "autoconf.h",
];
const BUILD_FILES: [&str; 6] = [
    "Makefile",
    "GNUmakefile",
    "makefile",
    "CMakeLists.txt",
    "meson.build",
    "SConstruct",
];

impl KconfigProject {
    /// The file from which a clean build makes the configuration, where that is another.
    pub fn settings_file(&self) -> Option<String> {
        Some(self.filled_in(self.profile.settings_file.as_ref()?))
    }

    /// What to do so that the build notices a save, where it would not by itself.
    pub fn step_after_saving(&self) -> Option<String> {
        let mut steps = self.profile.after_saving.iter();
        match steps.find(|(sign, _)| self.config_path.with_file_name(sign).exists()) {
            Some((_, step)) => Some(self.filled_in(step)),
            // make may be about to renew the header.
            None if self.variable("MAKELEVEL").is_some() => None,
            None => self.stale_header_step(),
        }
    }

    /// What renews an unknown project's header, if that is older than the configuration.
    pub fn stale_header_step(&self) -> Option<String> {
        if self.is_recognized || !self.setting.built_in.is_empty() {
            return None;
        }
        if self.dialects.iter().any(|it| it.build_files.after_menus) {
            return Some(
                "this project's own menus also renew its C header: run `make oldconfig` for that"
                    .into(),
            );
        }
        let named = self.variable("KCONFIG_AUTOHEADER");
        let mut names = named.into_iter().chain(USUAL_HEADERS);
        let (name, made) =
            names.find_map(|name| Some((name, modified(&self.setting.folder.join(name))?)))?;
        if made >= modified(&self.config_path)? || (name == CONF_HEADER && !self.may_not_sync()) {
            return None;
        }
        let mut start = CommandLine::of_process();
        if name != named.unwrap_or(CONF_HEADER) {
            start = start.with_variable(&format!("KCONFIG_AUTOHEADER={name}"));
        }
        let command = start.ending_in("--syncconfig", &[]);
        Some(format!(
            "{name} still has the old values: unless the build renews it, run `{command}`"
        ))
    }

    /// conf writes its header unasked, so that matters only if there is a build. One that goes the
    /// kernel's way renews it along with `auto.conf`.
    fn may_not_sync(&self) -> bool {
        let mut texts = Vec::new();
        for name in BUILD_FILES {
            texts.extend(source::read(&self.setting.tree.join(name)));
        }
        !texts.is_empty() && texts.iter().all(|text| !text.contains("auto.conf"))
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}
