//! A Zephyr application or its build folder. The variables are those of the command behind the
//! build's own `menuconfig` target: `cmake -E env NAME=value... python menuconfig.py TOP`.

use std::path::{Path, PathBuf};

use super::application::{Application, text_of, value_after};
use super::cmake::menu_command;
use crate::project::kconfig::locate::Location;
use crate::source::{Diagnostic, Result};

const SCRIPT: &str = "scripts/kconfig/menuconfig.py";

pub fn find(folder: &Path) -> Result<Option<Application>> {
    let mut builds = vec![folder.join("build"), folder.to_owned()];
    // The .config itself is one folder down.
    builds.extend(
        folder
            .parent()
            .filter(|_| folder.ends_with("zephyr"))
            .map(PathBuf::from),
    );
    for build in builds.iter().map(|build| main_image(build)) {
        if !build.join("zephyr/kconfig").is_dir() {
            continue;
        }
        if let Some(application) = from_build(&build) {
            return Ok(Some(application));
        }
    }
    let is_application = folder.join("prj.conf").exists()
        && text_of(&folder.join("CMakeLists.txt")).contains("find_package(Zephyr");
    if !is_application {
        return Ok(None);
    }
    let error = Diagnostic::error("this Zephyr application has no build folder yet");
    Err(error.note("run `west build --cmake-only -b BOARD`; or name the build folder"))
}

/// With sysbuild, each image has a build folder of its own inside the one for all.
fn main_image(build: &Path) -> PathBuf {
    match value_after(&text_of(&build.join("domains.yaml")), "default:") {
        Some(image) => build.join(image),
        None => build.to_owned(),
    }
}

fn from_build(build: &Path) -> Option<Application> {
    let command = menu_command(build, "menuconfig", SCRIPT)?;
    let variables = command.variables;
    let location = Location {
        tree: variables.get("srctree")?.into(),
        folder: build.join("zephyr/kconfig"),
        top: command.argument?,
    };
    Some(Application {
        location,
        variables,
    })
}
