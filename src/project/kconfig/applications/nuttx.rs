//! The build folder of a NuttX that is built with CMake. With make, it is configured in its tree.

use std::path::{Path, PathBuf};

use super::application::{Application, text_of, value_after};
use super::cmake::menu_command;
use crate::project::kconfig::locate::Location;

pub fn find(folder: &Path) -> Option<Application> {
    // A tree that make has configured is not about its build folder.
    let is_configured = folder.join(".config").exists();
    let build = match folder.join("build") {
        build if !is_configured && build.is_dir() => build,
        _ => folder.to_owned(),
    };
    let cache = text_of(&build.join("CMakeCache.txt"));
    let tree = PathBuf::from(value_after(&cache, "CMAKE_HOME_DIRECTORY:INTERNAL=")?);
    if !tree.join("cmake/nuttx_kconfig.cmake").exists() {
        return None;
    }
    // This target has the same variables as `menuconfig`, whose program the user may have replaced.
    let command = menu_command(&build, "olddefconfig", "olddefconfig")?;
    let location = Location {
        folder: tree.clone(),
        tree,
        top: "Kconfig".into(),
    };
    Some(Application {
        location,
        variables: command.variables,
    })
}
