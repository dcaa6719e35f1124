//! Chooses the dialects in which a tree is tried.

use std::path::Path;

use super::profile::Profile;
use super::version::Version;
use super::{KconfigProject, LINUX, Origin, usual};
use crate::kconfig::Dialect;
use crate::project::ProjectArgs;
use crate::source::Result;

const KCONFIGLIB: &str = "kconfiglib";

/// Tried in turn on a project that has no profile, until one has the syntax that its files use.
const FALLBACK_DIALECTS: [&str; 7] = [
    LINUX,
    "linux-6.1",
    "linux-5.4",
    "linux-4.17",
    KCONFIGLIB,
    "esp-idf",
    "openwrt",
];

/// The dialects to try, in turn.
pub(super) fn dialect_names<'a>(
    args: &'a ProjectArgs,
    tree: &Path,
    origin: &Origin,
    profiles: &'a [Profile],
) -> Result<Vec<&'a str>> {
    if let Some(name) = &args.dialect {
        return Ok(vec![name]);
    }
    let first = match profiles.iter().find(|profile| profile.is_tree(tree)) {
        Some(profile) if !profile.has_other_dialects => return Ok(vec![&profile.name]),
        Some(profile) => profile.name.as_str(),
        None if origin.uses_kconfiglib() => KCONFIGLIB,
        None => {
            let conf = Profile::of_dialect(profiles, LINUX)?.tool_folder(tree);
            let has_conf = conf.is_some_and(|folder| folder.join("symbol.c").exists());
            let is_open = matches!(origin, Origin::User) && !has_conf;
            if is_open && usual::has_kconfiglib(tree) {
                KCONFIGLIB
            } else {
                LINUX
            }
        }
    };
    let others = FALLBACK_DIALECTS.into_iter().filter(|name| *name != first);
    Ok([first].into_iter().chain(others).collect())
}

impl KconfigProject {
    pub(super) fn version(&self) -> Option<Version> {
        if self.is_recognized && !self.is_linux() {
            return None;
        }
        Version::parse(self.variable("KERNELVERSION")?)
    }

    pub(super) fn dialect(&self, owner: &Profile, name: &str) -> Result<Dialect> {
        // Naming one version's dialect is the way to overrule the tree's own conf.
        let is_final = self.is_dialect_given && name != owner.name;
        let tree = (!is_final).then_some(self.setting.tree.as_path());
        let mut dialect = owner.dialect(name, self.version(), tree)?;
        // Where a project's own tool cannot find a file, it does not work at all.
        dialect.sources_beside |= !self.is_recognized && !dialect.kconfiglib_keywords;
        if let Some(prefix) = self.variable("CONFIG_") {
            dialect.prefix = prefix.into();
        } else if !self.is_recognized
            && let Some(folder) = owner.tool_folder(&self.setting.tree)
            && let Some(prefix) = usual::compiled_prefix(&folder)?
        {
            dialect.prefix = prefix;
        }
        Ok(dialect)
    }
}
