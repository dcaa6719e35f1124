//! The architectures of a kernel tree, besides the one that the build is for.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::KconfigProject;
use crate::kconfig::{Environment, Probing, run_command};
use crate::source::{self, Diagnostic, Sources};

/// These hold samples and tests of Kconfig, or nothing of it.
const FOLDERS_WITHOUT_MODEL: [&str; 5] = ["Documentation", "scripts", "tools", "include", "boot"];

impl KconfigProject {
    pub(super) fn architectures(&self) -> Vec<String> {
        let mut names = Vec::new();
        for folder in entries(&self.setting.tree.join("arch")) {
            if folder.path().join("Kconfig").is_file() {
                names.push(folder.file_name().to_string_lossy().into_owned());
            }
        }
        names.sort();
        names
    }

    /// The variables that Kconfig reads, as `make ARCH=architecture` would set them.
    pub(super) fn environment_for(&self, architecture: &str) -> Environment {
        let mut environment = self.setting.environment.clone();
        for (name, value) in [
            ("ARCH", architecture),
            ("SRCARCH", architecture),
            // User-mode Linux runs on no other.
            ("SUBARCH", "x86"),
            ("HEADER_ARCH", "x86"),
        ] {
            environment.insert(name.into(), value.into());
        }
        environment
    }

    /// Goes by `config` lines, which is far quicker than loading each architecture.
    pub(super) fn names_in_other_files(&self, loaded: &Sources) -> FxHashSet<String> {
        let tree = &self.setting.tree;
        let loaded: FxHashSet<&Path> = loaded.files().iter().map(|it| it.name.as_ref()).collect();
        let mut names = FxHashSet::default();
        for path in kconfig_files(tree) {
            if loaded.contains(path.strip_prefix(tree).unwrap_or(&path)) {
                continue;
            }
            names.extend(defined_names(&path));
        }
        names
    }

    /// A warning if `ARCH=` names another architecture, and the compiler is this machine's own.
    /// `read_variables` are those that the model has read.
    pub fn native_compiler_warning(
        &self,
        read_variables: &[(String, String)],
    ) -> Option<Diagnostic> {
        let variable = |name| self.variable(name).unwrap_or_default();
        let (target, host) = (variable("SRCARCH"), variable("SUBARCH"));
        let is_suspect = self.is_linux()
            && self.probing != Probing::Forbidden
            && read_variables.iter().any(|(name, _)| name == "CC")
            && ![host, "um"].contains(&target)
            && variable("CROSS_COMPILE").is_empty()
            && variable("CLANG_FLAGS").is_empty();
        if !is_suspect {
            return None;
        }
        let (tree, environment) = (&self.setting.tree, &self.setting.environment);
        let triple = run_command("$CC -dumpmachine 2>/dev/null", tree, environment).ok()?;
        let compiler_target = super::linux::architecture_of(triple.split('-').next()?);
        if triple.is_empty() || compiler_target != host || compiler_target.starts_with(target) {
            return None;
        }
        let warning = Diagnostic::warning(format!(
            "this build is for {target}, but {} compiles for {host}, \
             so options that test the compiler will be wrong",
            variable("CC")
        ));
        Some(warning.note("pass CROSS_COMPILE= with the prefix of a cross compiler, or LLVM=1"))
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = std::fs::DirEntry> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().flatten()
}

fn kconfig_files(tree: &Path) -> Vec<PathBuf> {
    let (mut files, mut folders) = (Vec::new(), vec![tree.to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in entries(&folder) {
            let name = entry.file_name();
            let name = name.to_string_lossy();
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                if name.starts_with("Kconfig") {
                    files.push(entry.path());
                }
            } else if !name.starts_with('.') && !FOLDERS_WITHOUT_MODEL.contains(&&*name) {
                folders.push(entry.path());
            }
        }
    }
    files
}

/// The names in a file's `config` lines.
pub fn defined_names(path: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for line in source::read(path).unwrap_or_default().lines() {
        let mut words = line.split_whitespace();
        if let (Some("config" | "menuconfig"), Some(name)) = (words.next(), words.next()) {
            names.push(name.to_owned());
        }
    }
    names
}
