//! A crosstool-NG work folder. The installed tree and the variables are named in `ct-ng` itself,
//! which is a makefile.

use std::path::{Path, PathBuf};

use super::application::{Application, text_of, value_after};
use crate::kconfig::{Environment, find_program};
use crate::project::kconfig::locate::Location;
use crate::source::{self, Diagnostic, Result};

const TOP: &str = "config/config.in";

pub fn find(folder: &Path, environment: &Environment) -> Result<Option<Application>> {
    let local = Some(folder.join("ct-ng")).filter(|path| path.is_file());
    let is_work_folder = || {
        let config = text_of(&folder.join(".config"));
        config.contains("\nCT_CONFIG_VERSION=") && !folder.join(TOP).exists()
    };
    if local.is_none() && !is_work_folder() {
        return Ok(None);
    }
    let Some(program) = local.or_else(|| find_program("ct-ng", folder, environment)) else {
        let error = Diagnostic::error(
            "this is a work folder of crosstool-NG, but there is no ct-ng on PATH",
        );
        return Err(error.note("add it to PATH, or name its tree with --model"));
    };
    let (makefile, program) = (text_of(&program), source::resolved(&program));
    // A local build has its files beside the program, and names them by a function of make.
    let named = makefile
        .lines()
        .filter_map(|it| value_after(it, "export CT_LIB_DIR:="));
    let mut trees = program.parent().into_iter().chain(named.map(Path::new));
    let Some(tree) = trees
        .find(|tree| tree.join(TOP).exists())
        .map(PathBuf::from)
    else {
        let message = format!("the tree that {} names has no {TOP}", program.display());
        return Err(Diagnostic::error(message).note("name the tree with --model"));
    };
    let mut variables = Environment::new();
    for (name, sign) in [("CT_VERSION", ":="), ("CT_CONFIG_VERSION_CURRENT", "=")] {
        if let Some(value) = value_after(&makefile, &format!("export {name}{sign}")) {
            variables.insert(name.into(), value.into());
        }
    }
    let location = Location {
        tree,
        folder: folder.into(),
        top: TOP.into(),
    };
    Ok(Some(Application {
        location,
        variables,
    }))
}
