//! What lies under the fragments.

use std::path::Path;

use crate::model::{Engine, SavedLine};
use crate::project::{KconfigProject, Project};
use crate::solver::Solvable;
use crate::source::{Diagnostic, Result, decode_name};
use crate::workspace::Workspace;

pub const ALL_DEFAULT: &str = "alldefconfig";
pub const ALL_OFF: &str = "allnoconfig";

/// A file counts as merge_config.sh's first argument does: its lines are merged as they stand.
#[derive(Clone)]
pub struct Base {
    pub name: String,
    pub lines: Vec<SavedLine>,
    /// A switch that no line sets is off, and not at its default.
    pub is_rest_off: bool,
}

impl Base {
    /// The word is one of conf's two modes, a file in `folder`, or a defconfig of the tree.
    pub fn named(
        word: &str,
        folder: &Path,
        project: &Project,
        engine: &dyn Engine,
    ) -> Result<Base> {
        let project = kconfig_of(project)?;
        let mut base = Base {
            name: word.into(),
            lines: Vec::new(),
            is_rest_off: word == ALL_OFF,
        };
        if word == ALL_OFF || word == ALL_DEFAULT {
            return Ok(base);
        }
        let name = match std::path::absolute(folder.join(word)) {
            Ok(path) if path.exists() => decode_name(path),
            _ => project.defconfig_named(word)?,
        };
        let text = project.read_defconfig(&name).map_err(|error| {
            error.note(format!(
                "a base is {ALL_DEFAULT}, {ALL_OFF}, a defconfig's name, or a file"
            ))
        })?;
        base.lines = engine.read_strictly(word, &text).checked()?.requests;
        if base.lines.is_empty()
            && text
                .lines()
                .any(|line| line.starts_with(char::is_alphabetic))
        {
            let message = format!("no line of {word} sets an option of this model");
            return Err(Diagnostic::error(message));
        }
        Ok(base)
    }

    /// The configuration as it was loaded.
    pub fn of_open_file(workspace: &Workspace) -> Base {
        Base {
            name: workspace.project.config_name.clone(),
            lines: workspace.contents().requests.clone(),
            is_rest_off: false,
        }
    }

    /// The configuration that it gives with no fragment.
    pub fn alone(&self, engine: &dyn Solvable) -> Box<dyn Solvable> {
        let mut alone = engine.fork();
        alone.load_merged(&self.lines, self.is_rest_off);
        alone
    }
}

pub fn kconfig_of(project: &Project) -> Result<&KconfigProject> {
    let message = "builds, bases and writing to fragments are for Kconfig, and this model is not";
    project.kconfig().ok_or_else(|| Diagnostic::error(message))
}
