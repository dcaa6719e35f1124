//! What is taken for granted in a project that has no profile, because most of them do it so.

use std::path::Path;

use super::linux;
use super::pattern::captured;
use super::variables::Host;
use crate::kconfig::Environment;
use crate::source::{self, Result};

/// In the order in which they are looked for.
pub const TOP_FILES: [&str; 12] = [
    "Kconfig",
    "Config.in",
    "Config.uk",
    "src/Kconfig",
    "config/Config.in",
    "config/Kconfig",
    "config/config.in",
    "kconfig/Kconfig",
    "configs/Kconfig",
    "extra/Configs/Config.in",
    "Kconfig.in",
    "config.in",
];

const TOOLS: [(&str, &str); 5] = [
    ("CC", "gcc"),
    ("LD", "ld"),
    ("AR", "ar"),
    ("NM", "nm"),
    ("OBJCOPY", "objcopy"),
];

/// Sets the variables that the kernel's makefiles and their descendants have, where they are unset.
pub fn add_variables(tree: &Path, environment: &mut Environment) {
    let prefix = environment.get("CROSS_COMPILE").cloned();
    let prefix = prefix.unwrap_or_default();
    let host = Host::current();
    let arch = environment.get("ARCH").filter(|arch| !arch.is_empty());
    let arch = arch.map_or(linux::architecture_of(&host.machine), String::as_str);
    let source_folder = if tree.join("arch").join(arch).is_dir() {
        arch
    } else {
        linux::source_folder(arch)
    };
    let mut defaults = vec![
        ("SRCARCH", source_folder.to_owned()),
        ("srctree", source::resolved(tree).display().to_string()),
    ];
    for (name, program) in TOOLS {
        defaults.push((name, format!("{prefix}{program}")));
    }
    for (name, value) in defaults {
        environment.entry(name.into()).or_insert(value);
    }
}

/// Whether the tree has its own copy of Kconfiglib.
pub fn has_kconfiglib(tree: &Path) -> bool {
    for folder in ["scripts", "tools", "support", "lib"] {
        for below in ["", "kconfig", "kconfiglib", "Kconfiglib"] {
            if tree
                .join(folder)
                .join(below)
                .join("kconfiglib.py")
                .is_file()
            {
                return true;
            }
        }
    }
    false
}

/// The prefix that the project's own conf is compiled with, if its Makefile names one.
pub fn compiled_prefix(tool_folder: &Path) -> Result<Option<String>> {
    let makefile = source::read(&tool_folder.join("Makefile")).unwrap_or_default();
    let found = captured(&makefile, r#"[^#]*-DCONFIG_=['\\]*"(\w*)"#)?;
    Ok(found.map(|all| all.split(' ').next().unwrap_or_default().into()))
}

/// Whether the top file's `source` lines are relative to its own folder, and not to `folder`.
pub fn sources_beside_itself(top: &Path, folder: &Path) -> bool {
    let text = source::read_regular(top).unwrap_or_default();
    for line in text.lines() {
        let mut words = line.split_whitespace();
        if let (Some("source" | "osource"), Some(name)) = (words.next(), words.next()) {
            let name = name.trim_matches(['"', '\'']);
            // Of a name with a pattern or a variable, only the folders before that can be tried.
            let plain = match name.split_once(['*', '?', '[', '$']) {
                Some((start, _)) => start.rsplit_once('/').map_or("", |(folders, _)| folders),
                None => name,
            };
            if top.with_file_name(plain).exists() && !folder.join(plain).exists() {
                return true;
            }
        }
    }
    false
}
