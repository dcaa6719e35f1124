//! Models that are put together from parts, such as a target's packages. Another choice of parts
//! is another model, in which no id of this one means anything.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Solvable;
use crate::source::{Diagnostic, Result};

pub trait Packages {
    fn catalogues(&self) -> Vec<Catalogue>;
    /// The same values on the model that the pick leads to, and what there is to say about that.
    fn with_change(&self, pick: &PackageChange) -> Result<(Box<dyn Solvable>, Vec<Diagnostic>)>;
    /// The pick for a part that an explanation names.
    fn adding(&self, part: &str) -> PackageChange;
    /// The model that a saved file is for, unless that is known to be this one.
    fn model_for(&self, file: &str, text: &str) -> Result<Option<Box<dyn Solvable>>>;
    /// The files that a build in the folder needs, with their texts.
    fn products(&self, folder: &Path) -> Result<Vec<(PathBuf, String)>>;
}

pub struct Catalogue {
    /// What an entry is called, such as "package".
    pub kind: &'static str,
    /// Exactly one entry must be chosen.
    pub takes_one: bool,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub name: String,
    pub title: String,
    pub description: String,
    pub is_chosen: bool,
}

/// The journal stores this.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PackageChange {
    pub kind: String,
    pub name: String,
    pub is_wanted: bool,
}

impl std::fmt::Display for PackageChange {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            out,
            "{} the {} {}",
            if self.is_wanted { "with" } else { "without" },
            self.kind,
            self.name
        )
    }
}
