//! Where each file of the build tree goes.

use std::path::{Path, PathBuf};

use super::headers::headers;
use super::makefiles::makefiles;
use crate::cdl::eval::State;
use crate::source::{Diagnostic, Result};

/// Every file with its text. `folder` is absolute, and `prefix` is the install tree.
pub fn build_tree(
    state: &State,
    folder: &Path,
    prefix: Option<&Path>,
) -> Result<Vec<(PathBuf, String)>> {
    let stores = &state.model.repository.stores;
    if stores.iter().any(|store| store.root().is_none()) {
        return Err(Diagnostic::error(
            "this repository is built in and has no sources, so there is nothing to build",
        ));
    }
    let install = folder.join(prefix.unwrap_or(Path::new("install")));
    let mut files = Vec::new();
    for (name, text) in makefiles(state, &install)? {
        files.push((folder.join(name), text));
    }
    for (name, text) in headers(state)? {
        files.push((install.join("include/pkgconf").join(name), text));
    }
    Ok(files)
}
