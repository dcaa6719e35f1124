//! The builds file: a stored format, in TOML, that names each build and its fragments.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Spanned, Value};

use crate::model::listed;
use crate::source::{self, Diagnostic, Result, decode_name, name_in_words};
use crate::workspace::fragments::base::ALL_DEFAULT;

/// A file without a version has this one.
const VERSION: i64 = 1;
/// The variables whose values are paths, and so are relative to the file.
const PATH_VARIABLES: [&str; 3] = ["srctree", "O", "KBUILD_OUTPUT"];

pub struct Listing {
    pub(super) path: PathBuf,
    text: String,
    pub(super) builds: Vec<BuildEntry>,
}

pub(super) struct BuildEntry {
    pub name: Spanned<String>,
    pub variables: Vec<(String, String)>,
    pub base: Spanned<String>,
    /// In the order of merging, with the patterns expanded.
    pub fragments: Vec<Spanned<PathBuf>>,
    /// The options whose loss is known, and no failure.
    pub accepted: Vec<String>,
}

/// It is read first, since a newer file may have keys that mean nothing here.
#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "version")]
    _version: Option<i64>,
    #[serde(default)]
    accepted: Vec<Spanned<String>>,
    #[serde(default)]
    build: Vec<StoredBuild>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table that starts with [[build]]")]
struct StoredBuild {
    name: Spanned<String>,
    #[serde(default)]
    variables: BTreeMap<String, Spanned<Value>>,
    base: Option<Spanned<String>>,
    fragments: Vec<Spanned<String>>,
    #[serde(default)]
    accepted: Vec<Spanned<String>>,
}

impl Listing {
    pub fn read(path: &Path) -> Result<Listing> {
        let mut listing = Listing {
            path: path.into(),
            text: source::read_named(path)?,
            builds: Vec::new(),
        };
        if let Some(version) = listing.parse::<Versioned>()?.version
            && *version.get_ref() != VERSION
        {
            let message = format!(
                "this file has version {version}, and this yconfig reads version {VERSION}"
            );
            return Err(listing.error(version.span(), message));
        }
        let stored: Stored = listing.parse()?;
        if stored.build.is_empty() {
            let error = Diagnostic::error(format!("{} names no build", name_in_words(path)));
            return Err(error.note("each is a [[build]], with a name and a list of fragments"));
        }
        for build in stored.build {
            let listed = listing.checked(build, &stored.accepted)?;
            listing.builds.push(listed);
        }
        Ok(listing)
    }

    /// The position of the build with this name. Where there is only one, it needs no name.
    pub fn position(&self, name: Option<&str>) -> Result<usize> {
        let names = Vec::from_iter(self.builds.iter().map(|it| it.name.get_ref().as_str()));
        let file = name_in_words(&self.path);
        let message = match name {
            None if names.len() == 1 => return Ok(0),
            None => format!("{file} has several builds, so --build must name one"),
            Some(name) => match names.iter().position(|it| *it == name) {
                Some(position) => return Ok(position),
                None => format!("{file} has no build called {name}"),
            },
        };
        Err(Diagnostic::error(message).note(format!("it has {}", listed(&names))))
    }

    /// What its paths are relative to.
    pub(super) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Gives an error that has no place yet this one.
    pub(super) fn locate(&self, error: Diagnostic, span: Range<usize>) -> Diagnostic {
        if error.place().is_some() {
            return error;
        }
        let before = self.text.bytes().take(span.start);
        let line = before.filter(|byte| *byte == b'\n').count() as u32 + 1;
        let placed = error.at(&name_in_words(&self.path), line);
        placed.quoting_range(&self.text, span)
    }

    pub(super) fn error(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        self.locate(Diagnostic::error(message), span)
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text)
            .map_err(|cause| self.error(cause.span().unwrap_or_default(), cause.message()))
    }

    fn checked(
        &self,
        build: StoredBuild,
        accepted_by_all: &[Spanned<String>],
    ) -> Result<BuildEntry> {
        let name = build.name;
        if name.get_ref().trim().is_empty() {
            return Err(self.error(name.span(), "a build needs a name"));
        }
        if self.builds.iter().any(|other| other.name == name) {
            let message = format!("there is a build called {name} already");
            return Err(self.error(name.span(), message));
        }
        let mut variables = Vec::new();
        for (variable, value) in &build.variables {
            variables.push((variable.clone(), self.variable(variable, value)?));
        }
        let mut fragments = Vec::new();
        for pattern in &build.fragments {
            for path in self.expanded(pattern)? {
                fragments.push(Spanned::new(pattern.span(), path));
            }
        }
        let mut accepted = Vec::new();
        for option in accepted_by_all.iter().chain(&build.accepted) {
            if !is_name(option.get_ref()) {
                let message = "`accepted` takes the names of options, without values";
                return Err(self.error(option.span(), message));
            }
            accepted.push(option.get_ref().clone());
        }
        let usual_base = Spanned::new(name.span(), ALL_DEFAULT.into());
        Ok(BuildEntry {
            base: build.base.unwrap_or(usual_base),
            name,
            variables,
            fragments,
            accepted,
        })
    }

    fn variable(&self, name: &str, value: &Spanned<Value>) -> Result<String> {
        match value.get_ref() {
            _ if !is_name(name) => {
                let message = format!("`{name}` cannot be the name of a variable");
                Err(self.error(value.span(), message))
            }
            Value::String(path) if PATH_VARIABLES.contains(&name) && !path.is_empty() => {
                Ok(decode_name(self.folder().join(path)))
            }
            Value::String(text) if !text.contains('\0') => Ok(text.clone()),
            Value::Integer(number) => Ok(number.to_string()),
            _ => Err(self.error(value.span(), format!("{name} needs a text in quotes"))),
        }
    }

    /// The files that a pattern stands for, sorted by their bytes.
    fn expanded(&self, pattern: &Spanned<String>) -> Result<Vec<PathBuf>> {
        let text = pattern.get_ref();
        let plain = self.folder().join(text);
        if plain.exists() || !text.contains(['*', '?', '[']) {
            return Ok(vec![plain]);
        }
        let folder = glob::Pattern::escape(&self.folder().to_string_lossy());
        let whole = Path::new(&folder).join(text);
        // As in a shell, a star passes over hidden files, such as an editor's.
        let options = glob::MatchOptions {
            require_literal_leading_dot: true,
            ..glob::MatchOptions::new()
        };
        let found = glob::glob_with(&whole.to_string_lossy(), options).map_err(|cause| {
            self.error(pattern.span(), format!("this is no pattern: {}", cause.msg))
        })?;
        let mut paths = Vec::new();
        for path in found {
            let path = path.map_err(|cause| {
                let error = Diagnostic::io("read", cause.path(), cause.error());
                self.locate(error, pattern.span())
            })?;
            if !path.is_dir() {
                paths.push(path);
            }
        }
        if paths.is_empty() {
            return Err(self.error(pattern.span(), format!("no file matches {text}")));
        }
        paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        Ok(paths)
    }
}

fn is_name(text: &str) -> bool {
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    !text.is_empty() && text.chars().all(is_part)
}
