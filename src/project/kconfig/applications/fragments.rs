//! The files in which an application keeps its settings, and from which a clean build starts.

use std::path::{Path, PathBuf};

use super::application::{text_of, value_after};
use crate::project::KconfigProject;

impl KconfigProject {
    /// In the order of merging. The first is the usual one, and need not exist yet. There are none
    /// outside a Zephyr or ESP-IDF application.
    pub fn application_fragments(&self) -> Vec<PathBuf> {
        if let Some(defaults) = self.variable("YCONFIG_SDKCONFIG_DEFAULTS") {
            let names = defaults.split(';').filter(|name| !name.is_empty());
            return names.map(|name| self.setting.folder.join(name)).collect();
        }
        let folder = &self.setting.folder;
        match folder.ancestors().nth(2) {
            Some(build) if folder.ends_with("zephyr/kconfig") => zephyr_fragments(build),
            _ => Vec::new(),
        }
    }
}

/// CMake's cache names the application's folder, and its files if they are not the usual one.
fn zephyr_fragments(build: &Path) -> Vec<PathBuf> {
    let cache = text_of(&build.join("CMakeCache.txt"));
    let cached = |name: &str| {
        let typed = value_after(&cache, &format!("{name}:"))?;
        Some(typed.split_once('=')?.1).filter(|value| !value.is_empty())
    };
    let home = cached("APPLICATION_CONFIG_DIR").or(cached("APPLICATION_SOURCE_DIR"));
    let home = home.map(Path::new).or(build.parent()).unwrap_or(build);
    let main = cached("CACHED_CONF_FILE").or(cached("CONF_FILE"));
    let extra = cached("EXTRA_CONF_FILE").or(cached("OVERLAY_CONFIG"));
    let lists = [main.unwrap_or("prj.conf"), extra.unwrap_or_default()];
    let names = lists.iter().flat_map(|list| {
        let has_blanks = home.join(list).is_file();
        list.split(move |c| c == ';' || (c == ' ' && !has_blanks))
    });
    let paths = names.map(|name| home.join(name));
    paths.filter(|path| path.is_file()).collect()
}
