//! An ESP-IDF application or its build folder. CMake leaves the variables in `config.env`, and the
//! names of the application's files in `project_description.json`.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value as Json};

use super::application::{Application, text_of, value_after};
use crate::kconfig::Environment;
use crate::project::kconfig::locate::Location;
use crate::source::{Diagnostic, Result};

pub fn find(folder: &Path) -> Result<Option<Application>> {
    let mut builds = [folder.join("build"), folder.to_owned()].into_iter();
    let Some(build) = builds.find(|it| text_of(&it.join("config.env")).contains("\"IDF_PATH\""))
    else {
        if !text_of(&folder.join("CMakeLists.txt")).contains("/tools/cmake/project.cmake") {
            return Ok(None);
        }
        let error = Diagnostic::error("this ESP-IDF application has no build folder yet");
        return Err(error.note(
            "run `idf.py set-target CHIP` or `idf.py reconfigure`; or name the build folder",
        ));
    };
    let mut variables = strings_in(&build.join("config.env"))?;
    let described = strings_in(&build.join("project_description.json"))?;
    let given = |key| described.get(key).filter(|it| !it.is_empty());

    let usual_home = build.parent().unwrap_or(folder);
    let home = given("project_path").map_or(usual_home.to_owned(), PathBuf::from);
    let config = given("config_file").map_or(home.join("sdkconfig"), PathBuf::from);
    let variable = |name| variables.get(name).cloned().unwrap_or_default();
    let (tree, target) = (PathBuf::from(variable("IDF_PATH")), variable("IDF_TARGET"));

    // Each file of defaults may have a companion for the chip.
    let mut defaults = Vec::new();
    for file in given("config_defaults")
        .map_or("sdkconfig.defaults", String::as_str)
        .split(';')
    {
        defaults.extend([file.to_owned(), format!("{file}.{target}")]);
    }
    // The build passes this on from the file, which so remembers the release that first made it.
    let saved = text_of(&config);
    let first_version = value_after(&saved, "CONFIG_IDF_INIT_VERSION=").map(String::from);
    for (name, value) in [
        (
            "IDF_INIT_VERSION",
            first_version.unwrap_or(variable("IDF_VERSION")),
        ),
        (
            "IDF_MINIMAL_BUILD",
            if saved.contains("MINIMAL_BUILD is enabled") {
                "y"
            } else {
                "n"
            }
            .into(),
        ),
        ("YCONFIG_SDKCONFIG_DEFAULTS", defaults.join(";")),
        ("KCONFIG_CONFIG", config.display().to_string()),
        (
            "KCONFIG_AUTOHEADER",
            build.join("config/sdkconfig.h").display().to_string(),
        ),
    ] {
        variables.entry(name.into()).or_insert(value);
    }
    let location = Location {
        top: tree.join("Kconfig").display().to_string(),
        folder: home,
        tree,
    };
    Ok(Some(Application {
        location,
        variables,
    }))
}

/// The strings among the members of a JSON object. None, if there is no such file.
fn strings_in(path: &Path) -> Result<Environment> {
    if !path.exists() {
        return Ok(Environment::new());
    }
    let object: Map<String, Json> = serde_json::from_str(&text_of(path)).map_err(|cause| {
        let error = Diagnostic::error(format!("this is not the JSON that CMake writes: {cause}"));
        let error = error.at(&path.display().to_string(), cause.line() as u32);
        error.note("`idf.py reconfigure` writes it again")
    })?;
    let string = |(key, value): (String, Json)| Some((key, value.as_str()?.to_owned()));
    Ok(object.into_iter().filter_map(string).collect())
}
