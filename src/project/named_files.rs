//! Options whose values are paths, and the files among those that do not exist.
//!
//! A distribution's configuration names certificates that only its own packaging has. Kconfig
//! accepts any string, so nothing complains until the build stops.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::model::{Engine, Goal, OptionId, Value};

/// A row of a profile's `named-file` table.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct NamedFile {
    option: String,
    /// The value is several paths, with blanks between.
    #[serde(default)]
    is_list: bool,
    /// The option that names the folder which the paths are in.
    folder: Option<String>,
    /// The file that the build makes itself. It is what to set in place of one that is missing.
    #[serde(default)]
    generated: String,
    /// A bool that has the build read the file. It is what to turn off.
    switch: Option<String>,
}

pub struct MissingFile {
    pub option: OptionId,
    pub path: String,
    /// The value with which the build does without the file.
    pub remedy: Goal,
}

/// A relative path may be in any of `folders`.
pub fn missing(rows: &[NamedFile], engine: &dyn Engine, folders: [&Path; 2]) -> Vec<MissingFile> {
    let text_of = |option| engine.value(option).as_str();
    let find = |name: &Option<String>| engine.find(name.as_ref()?);
    let mut missing = Vec::new();
    for row in rows {
        let Some(option) = engine.find(&row.option).filter(|id| engine.is_saved(*id)) else {
            continue;
        };
        let switch = find(&row.switch);
        if switch.is_some_and(|switch| *engine.value(switch) == Value::N) {
            continue;
        }
        let folder = PathBuf::from(find(&row.folder).map_or("", text_of));
        let mut paths = match text_of(option).trim() {
            list if row.is_list => list.split_whitespace().collect(),
            path => vec![path],
        };
        // make expands a `$`, and a key may be a URI such as `pkcs11:token=...`.
        paths.retain(|it| !it.is_empty() && *it != row.generated && !it.contains(['$', ':']));
        let mut paths = paths.into_iter().map(|path| folder.join(path));
        if let Some(path) = paths.find(|path| !folders.iter().any(|it| it.join(path).exists())) {
            missing.push(MissingFile {
                option,
                path: path.display().to_string(),
                remedy: match switch {
                    Some(switch) => Goal::new(switch, Value::N),
                    None => Goal::new(option, Value::text(&row.generated)),
                },
            });
        }
    }
    missing
}
