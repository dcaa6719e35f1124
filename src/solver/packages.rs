//! What a model that is put together from packages offers: targets, templates and packages.

use std::fmt;

use serde::{Deserialize, Serialize};

/// All entries of one kind.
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

/// Something that a search has found outside the model: a target, a package or an option of one.
#[derive(Clone)]
pub struct Unloaded {
    pub name: String,
    pub title: String,
    /// What brings it in.
    pub change: PackageChange,
}

/// Chooses an entry of a catalogue, or gives it up. The journal stores this, field by field.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PackageChange {
    pub kind: String,
    pub name: String,
    pub is_wanted: bool,
}

impl fmt::Display for PackageChange {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let verb = if self.is_wanted { "with" } else { "without" };
        write!(out, "{verb} the {} {}", self.kind, self.name)
    }
}
