//! The file that a configuration starts from, and whether it was made for this setting.

use std::io::ErrorKind;
use std::path::Path;

use super::KconfigProject;
use super::variables::captured;
use crate::kconfig::Config;
use crate::project::{Mismatch, Start};
use crate::source::{Diagnostic, Result, fill_in};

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

    /// A defconfig or a fragment, with its includes where the project has those.
    pub fn read_defconfig(&self, name: &str) -> Result<String> {
        let exists = |name: &str| {
            [&self.setting.folder, &self.setting.tree]
                .iter()
                .any(|top| top.join(name).exists())
        };
        let filled =
            |folder: &String| fill_in(folder, |name| self.variable(name).map(str::to_owned));
        let folders = self
            .profile
            .config_folders
            .iter()
            .filter(|_| self.is_recognized && !exists(name));
        let mut usual = folders.map(|folder| format!("{}/{name}", filled(folder)));
        self.read_including(
            usual.find(|path| exists(path)).as_deref().unwrap_or(name),
            0,
        )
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
            match line
                .strip_prefix("#include")
                .map(|rest| rest.trim().trim_matches(['<', '>', '"']))
            {
                Some(_) if depth >= MAX_INCLUDE_DEPTH => {
                    return Err(Diagnostic::error(format!(
                        "includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"
                    ))
                    .at(name, number));
                }
                Some(included) => {
                    let beside = path.with_file_name(included);
                    let included = if line.contains('"') && beside.exists() {
                        beside.to_string_lossy()
                    } else {
                        included.into()
                    };
                    let place = |error: Diagnostic| {
                        if error.place().is_some() {
                            error
                        } else {
                            error.at(name, number)
                        }
                    };
                    whole += &self.read_including(&included, depth + 1).map_err(place)?;
                }
                None => whole += line,
            }
            whole.push('\n');
        }
        Ok(whole)
    }

    pub fn start(&self, config: &mut Config) -> Result<Option<Start>> {
        if let Some(start) = Start::saved(&self.config_path, &self.config_name)? {
            return Ok(Some(start));
        }
        // conf looks for every relative name in the tree too, the configuration's own included.
        let in_tree = self
            .config_path
            .strip_prefix(&self.setting.folder)
            .ok()
            .filter(|_| self.given.contains("srctree"));
        let listed = self
            .variable("KCONFIG_DEFCONFIG_LIST")
            .unwrap_or_default()
            .split_whitespace()
            .map(String::from);
        let names = in_tree
            .map(|name| name.display().to_string())
            .into_iter()
            .chain(listed)
            .chain(config.starting_points());
        let mut readable = names.filter_map(|name| {
            Some(Start {
                text: self.setting.read(&name).ok()?.1,
                name,
                is_fallback: true,
            })
        });
        Ok(readable.next())
    }

    pub fn mismatches(&self, start: &Start) -> Result<Vec<Mismatch>> {
        let mut mismatches = Vec::new();
        for guard in self
            .profile
            .guards
            .iter()
            .filter(|_| self.is_recognized && !start.is_fallback)
        {
            let Some((then, now)) =
                captured(&start.text, &guard.capture)?.zip(self.variable(&guard.variable))
            else {
                continue;
            };
            let is_same = |group: &Vec<String>| {
                group.contains(&then) && group.iter().any(|value| value == now)
            };
            if then == now.trim() || now.is_empty() || guard.same.iter().any(is_same) {
                continue;
            }
            let is_ruinous = guard.ruinous && !self.given.contains(&guard.variable);
            let mut warning = Diagnostic::warning(format!(
                "{} was made for the {} {then}, but {now} is in force",
                start.name, guard.what
            ));
            if is_ruinous {
                warning = warning.note(format!(
                    "add {0}={then} to keep it as it is, or {0}={now} to convert it",
                    guard.variable
                ));
            }
            mismatches.push(Mismatch {
                warning,
                is_ruinous,
            });
        }
        Ok(mismatches)
    }
}
