//! A piece of a kernel's code, as the user names it.

use std::fmt;

use crate::kbuild::source_stem;
use crate::model::Tri;
use crate::source::{Diagnostic, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Module(String),
    /// A source, an object or a folder.
    File(String),
    Device(String),
    /// What a well-known program needs, such as `for:docker`.
    List(String),
}

impl Target {
    /// `None` unless the word starts with `module:`, `file:`, `device:` or `for:`.
    pub fn parse(word: &str) -> Option<Target> {
        match word.split_once(':')? {
            ("module", name) => Some(Target::Module(name.into())),
            ("file", path) => Some(Target::File(path.into())),
            ("device", id) => Some(Target::Device(id.into())),
            ("for", name) => Some(Target::List(name.into())),
            _ => None,
        }
    }

    /// As `parse`, but a word without such a start is taken for what it looks like.
    pub fn guess(word: &str) -> Target {
        match Target::parse(word) {
            Some(target) => target,
            None if word.contains(':') => Target::Device(word.into()),
            None if word.contains(".ko") => Target::Module(word.into()),
            None if word.contains('/') || source_stem(word).is_some() => Target::File(word.into()),
            None => Target::Module(word.into()),
        }
    }

    /// A target, and the level that an `=y`, `=m` or `=n` after it insists on.
    pub fn with_level(word: &str) -> Result<Option<(Target, Option<Tri>)>> {
        let Some(whole) = Target::parse(word) else {
            return Ok(None);
        };
        let Some((name, value)) = word.rsplit_once('=') else {
            return Ok(Some((whole, None)));
        };
        match (Tri::parse(value), whole) {
            (Some(level), _) => Ok(Target::parse(name).map(|target| (target, Some(level)))),
            // A modalias may hold an `=` of its own.
            (None, device @ Target::Device(_)) => Ok(Some((device, None))),
            (None, _) => Err(Diagnostic::error(format!(
                "{name} takes y, m, n or no value, not \"{value}\""
            ))),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Target::Module(name) => write!(out, "module:{name}"),
            Target::File(path) => write!(out, "file:{path}"),
            Target::Device(id) => write!(out, "device:{id}"),
            Target::List(name) => write!(out, "for:{name}"),
        }
    }
}
