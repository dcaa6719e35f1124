//! Projects that are configured in a folder of the user's, far from the tree that has the model.
//!
//! Each file here recognises one kind of folder, and reads the tree's place and the variables out
//! of what the project's own build has written there. None of them runs a program.

mod application;
mod cmake;
mod crosstool_ng;
mod esp_idf;
mod fragments;
mod nuttx;
mod zephyr;

use std::path::Path;

use crate::kconfig::Environment;
use crate::project::ProjectArgs;
use crate::source::Result;
use application::Application;

/// `None` also if the user or a build has already said where the model is.
pub fn find(
    args: &ProjectArgs,
    here: &Path,
    environment: &Environment,
) -> Result<Option<Application>> {
    let folder = match &args.model {
        Some(model) => here.join(model),
        None => here.to_owned(),
    };
    if !folder.is_dir() || environment.get("srctree").is_some_and(|it| !it.is_empty()) {
        return Ok(None);
    }
    if let Some(application) = esp_idf::find(&folder)? {
        return Ok(Some(application));
    }
    if let Some(application) = zephyr::find(&folder)? {
        return Ok(Some(application));
    }
    if let Some(application) = nuttx::find(&folder) {
        return Ok(Some(application));
    }
    crosstool_ng::find(&folder, environment)
}
