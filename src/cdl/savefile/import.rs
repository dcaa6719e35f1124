//! The files that `import` takes: a board's packages ship some, such as `redboot_ROM.ecm`.

use std::path::Path;

use super::setup::Setup;
use crate::cdl::repository::Repository;
use crate::source::{self, Diagnostic, Result};

impl Setup {
    /// The name and text of the file at this path, or else of the board's own of this name.
    pub fn file_to_import(&self, repository: &Repository, path: &Path) -> Result<(String, String)> {
        let name = path.to_string_lossy();
        let error = match source::read_named(path) {
            Ok(text) => return Ok((name.into(), text)),
            Err(error) if path.exists() || name.contains('/') => return Err(error),
            Err(error) => error,
        };
        let mut own = Vec::new();
        // The board's package comes after those of its CPU.
        for entry in self.packages.iter().rev().filter(|it| it.for_hardware) {
            let mut releases = repository.releases(&entry.name).into_iter();
            let Some(release) =
                releases.find(|it| entry.version.is_empty() || it.version == entry.version)
            else {
                continue;
            };
            let store = &repository.stores[release.store];
            for (file, _) in store.list(&format!("{}/misc", release.path)) {
                let Some(stem) = file.strip_suffix(".ecm") else {
                    continue;
                };
                if name == stem || name == file {
                    let inside = format!("{}/misc/{file}", release.path);
                    return Ok((inside.clone(), store.read(&inside)?));
                }
                own.push(stem.to_owned());
            }
        }
        Err(match own[..] {
            [] => error,
            _ => error.note(format!("this board has {}", own.join(", "))),
        })
    }

    /// After importing `file` into a configuration for `target`.
    pub fn warn_of_other_board(&mut self, repository: &Repository, file: &str, target: &str) {
        let other = if self.target != target {
            Some(format!("the target {}", self.target))
        } else {
            // Most files name no target, and only their folder tells.
            let path = source::resolved(Path::new(file));
            let folder = path.parent().unwrap_or(&path);
            let mut others = repository
                .packages
                .iter()
                .filter(|(name, it)| it.is_hardware && !self.has(name));
            let owner = others.find(|(name, listing)| {
                folder.to_string_lossy().contains(&listing.directory)
                    && repository
                        .releases(name)
                        .iter()
                        .any(|it| folder.ends_with(format!("{}/misc", it.path)))
            });
            owner.map(|(name, _)| format!("the package {name}"))
        };
        if let Some(other) = other.filter(|_| !target.is_empty()) {
            let message = format!("{file} is for {other}, and this configuration was for {target}");
            self.warnings.push(Diagnostic::warning(message));
        }
    }
}
