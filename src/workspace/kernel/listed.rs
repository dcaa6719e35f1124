//! What one machine needs of a kernel, gathered from the lists that the user gives.

use std::path::Path;

use super::catalogue::Code;
use super::lists::{read_devices, read_modules};
use crate::model::{Engine, OptionId, Requirement};
use crate::source::{Diagnostic, Result};

#[derive(Default)]
pub struct Listed {
    pub(super) modules: Vec<String>,
    pub(super) modaliases: Vec<String>,
    /// The options that are defined in files whose paths start with one of these stay as they are.
    pub(super) kept_paths: Vec<String>,
    /// What the user wants besides, such as `for:docker`.
    pub kept: Vec<Requirement>,
}

impl Listed {
    pub fn has_modules(&self) -> bool {
        !self.modules.is_empty()
    }

    /// Whether the option is defined in a folder that is to stay as it is.
    pub(super) fn keeps(&self, engine: &dyn Engine, option: OptionId) -> bool {
        engine.nodes(option).iter().any(|node| {
            let file = &engine.sources().file(engine.tree()[*node].place.file).name;
            self.kept_paths.iter().any(|path| file.starts_with(path))
        })
    }

    /// Takes what lsmod prints, /proc/modules, or plain names. Returns the warnings.
    pub fn add_modules(&mut self, code: &Code, file: &str, text: &str) -> Result<Vec<Diagnostic>> {
        let is_known = |name: &str| code.kbuild.has_module(name);
        let list = read_modules(file, text, &is_known)?;
        if let Some(first) = list.entries.first()
            && !list.entries.iter().any(|name| is_known(name))
        {
            let message = format!("this tree has none of the modules in {file}, such as {first}");
            let error = Diagnostic::error(message);
            return Err(error.note("if all modules are to go, --mod2noconfig does that"));
        }
        add_sorted(&mut self.modules, list.entries);
        Ok(list.warnings)
    }

    /// Takes modaliases, uevent files, and what lspci and lsusb print. Returns the warnings.
    pub fn add_devices(&mut self, file: &str, text: &str) -> Result<Vec<Diagnostic>> {
        let list = read_devices(file, text)?;
        add_sorted(&mut self.modaliases, list.entries);
        Ok(list.warnings)
    }

    /// Takes the value of `LMC_KEEP`. Returns a warning for each folder that keeps nothing.
    pub fn keep_folders(
        &mut self,
        code: &Code,
        engine: &dyn Engine,
        list: &str,
    ) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for given in list.split(':').filter(|it| !it.is_empty()) {
            let path = if Path::new(given).is_absolute() {
                code.kbuild.within_tree(given)
            } else {
                given.trim_start_matches("./").into()
            };
            let mut files = engine.sources().files().iter();
            let has_options = files.any(|file| file.name.starts_with(&path));
            let cause = match (code.kbuild.tree().join(&path).exists(), has_options) {
                (true, true) => None,
                (true, false) => {
                    Some("holds none of this model's Kconfig files, and keeps nothing")
                }
                (false, true) => Some("is no folder of the tree, but keeps those that start so"),
                (false, false) => Some("is no folder of the tree, and keeps nothing"),
            };
            if let Some(cause) = cause {
                let mut warning = Diagnostic::warning(format!("{given} in LMC_KEEP {cause}"));
                if given.contains([',', ';', ' ']) {
                    warning = warning.note("a colon goes between folders: LMC_KEEP=drivers/usb:fs");
                }
                warnings.push(warning);
            }
            self.kept_paths.push(path);
        }
        warnings
    }
}

fn add_sorted(all: &mut Vec<String>, more: Vec<String>) {
    all.extend(more);
    all.sort();
    all.dedup();
}
