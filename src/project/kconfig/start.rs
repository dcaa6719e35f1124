//! The file that a configuration starts from, and whether it was made for this setting.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{KconfigProject, foreign, linux};
use crate::kconfig::Config;
use crate::model::Engine;
use crate::project::{Mismatch, Start};
use crate::source::{Diagnostic, Result, is_standard_input};

const MAX_INCLUDE_DEPTH: usize = 20;

impl KconfigProject {
    /// `None` if the file does not exist. One that exists but cannot be read is an error, since
    /// starting afresh would lose it.
    pub fn read_optional(&self, name: &str) -> Result<Option<String>> {
        match self.setting.read(name) {
            Ok((_, text)) => Ok(Some(text)),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Diagnostic::io("read", Path::new(name), &cause)),
        }
    }

    /// A defconfig, with its includes where the project has those.
    pub fn read_defconfig(&self, name: &str) -> Result<String> {
        let usual = self.in_config_folders(name);
        self.read_including(usual.first().map_or(name, |path| path), 0)
    }

    /// The file at this path; or else each file of this name in the folders where make looks, as
    /// `make hardening.config` reads both the generic one and the architecture's.
    pub fn read_fragments(&self, path: &Path) -> Result<Vec<(String, String)>> {
        let name = path.display().to_string();
        let is_file = |here: &PathBuf| here.exists() && !is_standard_input(path);
        if let Some(here) = std::path::absolute(path).ok().filter(is_file) {
            return Ok(vec![(
                name,
                self.read_including(&here.to_string_lossy(), 0)?,
            )]);
        }
        let mut names = self.in_config_folders(&name);
        if names.is_empty() {
            names.push(name);
        }
        let mut fragments = Vec::new();
        for name in names {
            let text = self.read_including(&name, 0)?;
            fragments.push((name, text));
        }
        Ok(fragments)
    }

    /// The files of this name in the profile's folders. None if the name is a path by itself.
    fn in_config_folders(&self, name: &str) -> Vec<String> {
        let tops = [&self.setting.folder, &self.setting.tree];
        let exists = |name: &str| tops.iter().any(|top| top.join(name).exists());
        if !self.is_recognized || exists(name) {
            return Vec::new();
        }
        let mut found = Vec::new();
        for folder in &self.profile.config_folders {
            found.push(format!("{}/{name}", self.filled_in(folder)));
        }
        found.retain(|path| exists(path));
        found
    }

    /// The file that `--defconfig NAME` means. `defconfig` is the target's default, as it is for
    /// make, unless there is a file of that name.
    pub fn defconfig_named(&self, name: &str) -> Result<String> {
        let default = self.variable("KBUILD_DEFCONFIG");
        let Some(default) = default.filter(|_| name == "defconfig" && self.is_recognized) else {
            return Ok(name.into());
        };
        if self.read_optional(name)?.is_some() {
            return Ok(name.into());
        }
        let mut folders = Vec::new();
        for folder in self.profile.config_folders.iter().rev() {
            let folder = self.filled_in(folder);
            let path = format!("{folder}/{default}");
            if self.read_optional(&path)?.is_some() {
                return Ok(path);
            }
            folders.push(folder);
        }
        let folder = folders.first().map_or("the tree", String::as_str);
        let message = format!("the default configuration is {default}, which is not in {folder}");
        Err(Diagnostic::error(message)
            .note("some are put together by a rule of make: run `make defconfig` for those"))
    }

    fn read_including(&self, name: &str, depth: usize) -> Result<String> {
        let (path, text) = self
            .setting
            .read(name)
            .map_err(|cause| Diagnostic::io("read", Path::new(name), &cause))?;
        if !self.profile.defconfig_includes || !text.contains("#include") {
            return Ok(text);
        }
        let mut whole = String::new();
        for (line, number) in text.lines().zip(1..) {
            match line.strip_prefix("#include") {
                Some(operand) => {
                    let place = |error: Diagnostic| match error.place() {
                        Some(_) => error,
                        None => error.at(name, number),
                    };
                    whole += &self.read_included(operand, &path, depth).map_err(place)?;
                }
                None => whole += line,
            }
            whole.push('\n');
        }
        Ok(whole)
    }

    /// As for the C preprocessor, a name in quotes is first looked for beside the including file.
    fn read_included(&self, operand: &str, includer: &Path, depth: usize) -> Result<String> {
        if depth >= MAX_INCLUDE_DEPTH {
            return Err(Diagnostic::error(format!(
                "includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"
            )));
        }
        let name = operand.trim().trim_matches(['<', '>', '"']);
        let beside = includer.with_file_name(name);
        if operand.contains('"') && beside.exists() {
            return self.read_including(&beside.to_string_lossy(), depth + 1);
        }
        self.read_including(name, depth + 1)
    }

    /// The saved configuration, or else the first file that conf would fall back on.
    pub fn start(&self, config: &mut Config) -> Result<Option<Start>> {
        if let Some(start) = Start::saved(&self.config_path, &self.config_name)? {
            return Ok(Some(start));
        }
        let mut names = Vec::new();
        // conf looks for every relative name in $srctree too, the configuration's own included.
        if self.given.contains("srctree")
            && let Ok(name) = self.config_path.strip_prefix(&self.setting.folder)
        {
            names.push(name.display().to_string());
        }
        let listed = self.variable("KCONFIG_DEFCONFIG_LIST").unwrap_or_default();
        names.extend(listed.split_whitespace().map(String::from));
        names.extend(config.starting_points());
        Ok(names.into_iter().find_map(|name| {
            let (_, text) = self.setting.read(&name).ok()?;
            Some(Start {
                name,
                text,
                is_fallback: true,
            })
        }))
    }

    /// `understood` is the number of the file's lines that gave an option a value.
    pub fn mismatches(
        &self,
        start: &Start,
        understood: usize,
        engine: &dyn Engine,
    ) -> Vec<Mismatch> {
        let mut mismatches = Vec::new();
        if start.is_fallback {
            return mismatches;
        }
        let Start { name, text, .. } = start;
        if self.is_linux() {
            mismatches = linux::mismatches(name, text, &self.setting.environment, &self.given);
        } else {
            mismatches.extend(self.other_architecture(name, text, engine));
        }
        mismatches.extend(foreign::mismatch(name, text, understood, engine));
        mismatches
    }
}
