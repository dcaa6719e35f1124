//! What reading a Linux tree's makefiles needs to know of the project.

use super::KconfigProject;
use crate::kbuild::KernelSource;
use crate::kconfig::Probing;
use crate::source::CacheFolder;

impl KconfigProject {
    /// `None` for any tree but the kernel's.
    pub fn kernel_source(&self) -> Option<KernelSource> {
        if !self.is_linux() {
            return None;
        }
        let mut cache = None;
        if self.probing != Probing::Uncached {
            cache = CacheFolder::find(|name| self.setting.environment.get(name));
        }
        Some(KernelSource {
            tree: self.setting.folder.join(&self.setting.tree),
            environment: self.setting.environment.clone().into_iter().collect(),
            cache,
        })
    }
}
