//! The build tree: configuration headers and makefiles.

mod headers;
mod makefiles;

use std::path::{Path, PathBuf};

use crate::cdl::Config;
use crate::cdl::syntax::entity::{Entity, Id};
use crate::cdl::syntax::script::Package;
use crate::source::{Diagnostic, Result};

pub struct Layout {
    build: PathBuf,
    install: PathBuf,
}

impl Layout {
    /// `build` is absolute.
    pub fn new(build: &Path, prefix: Option<&Path>) -> Layout {
        Layout {
            build: build.into(),
            install: build.join(prefix.unwrap_or(Path::new("install"))),
        }
    }
}

impl Config {
    /// Every file with its text.
    pub fn build_tree(&self, layout: &Layout) -> Result<Vec<(PathBuf, String)>> {
        if self
            .repository()
            .stores
            .iter()
            .any(|store| store.root().is_none())
        {
            return Err(Diagnostic::error(
                "this repository is built in and has no sources, so there is nothing to build",
            ));
        }
        let mut files = self.makefiles(layout)?;
        let pkgconf = layout.install.join("include/pkgconf");
        files.extend(
            self.headers()?
                .into_iter()
                .map(|(name, text)| (pkgconf.join(name), text)),
        );
        Ok(files)
    }

    /// Those of a package's entities that are active and enabled.
    fn contributors<'a>(
        &'a self,
        package: &Package,
    ) -> impl Iterator<Item = (Id, &'a Entity)> + use<'a> {
        package
            .entities
            .clone()
            .filter(|id| self.state.slots[*id].is_on())
            .map(|id| (id, self.model().entity(id)))
    }
}
