//! The aliases of every source file that a tree can build, kept between runs.
//!
//! No answer is stale. A file is read again if its own stamp has changed, and all are if that of any
//! header has, or if a header has appeared where one was looked for.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::aliases::{Alias, aliases};
use super::buses::Bus;
use super::names::{DRIVER, names};
use crate::kbuild::c::Headers;
use crate::kbuild::tree::Kbuild;
use crate::source::{self, CacheKind, Stamp};

const INDEXES: CacheKind = CacheKind {
    folder: "devices",
    max_files: 8,
};

#[derive(Default, Serialize, Deserialize)]
pub struct DeviceIndex {
    headers: BTreeMap<String, Option<Stamp>>,
    /// By the path without `.c`.
    files: BTreeMap<String, Scanned>,
}

/// A file's stamp, the module that it was read for, its aliases, and its other names.
#[derive(Serialize, Deserialize)]
struct Scanned(Option<Stamp>, String, Vec<Alias>, String);

impl DeviceIndex {
    /// `progress` hears how many of how many files have been read.
    pub fn of(kbuild: &Kbuild, progress: &mut dyn FnMut(usize, usize)) -> DeviceIndex {
        let tree = kbuild.tree();
        let key = (source::resolved(tree), kbuild.source.arch());
        let file = (kbuild.source.cache.as_ref()).map(|caches| caches.file(INDEXES, key));
        let old: Option<DeviceIndex> = file.as_ref().and_then(|file| file.read());
        let mut old = old.filter(|it| it.has_headers_of(tree)).unwrap_or_default();
        let mut index = DeviceIndex {
            headers: old.headers,
            files: BTreeMap::new(),
        };

        let mut modules = BTreeMap::new();
        for part in kbuild.units().flat_map(|unit| unit.parts()) {
            modules.entry(part.stem()).or_insert_with(|| part.module());
        }
        let mut unread = Vec::new();
        for (stem, module) in modules {
            let stamp = Stamp::of(&tree.join(format!("{stem}.c")));
            match old.files.remove_entry(stem) {
                Some((stem, known)) if stamp == known.0 && module == known.1 => {
                    index.files.insert(stem, known);
                }
                _ => unread.push((stem, module)),
            }
        }
        if unread.is_empty() {
            return index;
        }

        let total = unread.len();
        log::debug!("reading the device tables of {total} files");
        let mut headers = Headers::new(tree, kbuild.source.arch());
        for (done, (stem, module)) in unread.into_iter().enumerate() {
            if done % 256 == 0 {
                progress(done, total);
            }
            let path = format!("{stem}.c");
            let mut stamp = Stamp::before_reading(&tree.join(&path));
            let (found, names) = match source::read_bytes(&tree.join(&path)) {
                Ok(bytes) => (
                    aliases(&path, &bytes, &module, &mut headers),
                    names(&bytes, &module),
                ),
                Err(_) => {
                    // If it is there after all, it will be tried again.
                    stamp = None;
                    Default::default()
                }
            };
            let scanned = Scanned(stamp, module, found, names);
            index.files.insert(stem.into(), scanned);
        }
        for (header, stamp) in headers.tried {
            // The older stamp stays, so that a change during this run is noticed by the next.
            index.headers.entry(header).or_insert(stamp);
        }
        if let Some(file) = file {
            file.write(&index);
        }
        index
    }

    /// Every alias, with the path of its file without `.c`.
    pub fn aliases(&self) -> impl Iterator<Item = (&str, &Alias)> {
        let files = self.files.iter();
        files.flat_map(|(stem, scanned)| scanned.2.iter().map(move |alias| (&**stem, alias)))
    }

    /// The files, without `.c`, that have any of these names or aliases.
    pub fn declaring(&self, wanted: &[String]) -> impl Iterator<Item = &str> {
        let padded = Vec::from_iter(wanted.iter().map(|name| format!(" {name} ")));
        let has_one = move |Scanned(_, _, aliases, names): &Scanned| {
            padded.iter().any(|name| names.contains(name))
                || aliases.iter().any(|it| wanted.contains(&it.pattern))
        };
        let files = self
            .files
            .iter()
            .filter(move |(_, scanned)| has_one(scanned));
        files.map(|(stem, _)| &**stem)
    }

    /// Every driver's bus and name, with the path of its file without `.c`.
    pub fn drivers(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.names(DRIVER).filter_map(|(stem, driver)| {
            let (bus, name) = driver.split_once(':')?;
            Some((bus, name, stem))
        })
    }

    /// Every name of one kind, after the path of its file without `.c`.
    pub fn names<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        let files = self.files.iter().filter(move |(_, it)| it.3.contains(kind));
        files.flat_map(move |(stem, scanned)| {
            let names = scanned.3.split(' ');
            names.filter_map(move |name| Some((&**stem, name.strip_prefix(kind)?)))
        })
    }

    /// Whether any driver's table, or any alias, is known on the bus that the modalias starts with.
    pub fn knows_bus(&self, bus: &str) -> bool {
        let is_on_bus = |rest: &str| rest.starts_with([':', '*']);
        let mut aliases = self.aliases();
        Bus::named(bus).is_some()
            || aliases.any(|(_, it)| it.pattern.strip_prefix(bus).is_some_and(is_on_bus))
    }

    fn has_headers_of(&self, tree: &Path) -> bool {
        let mut headers = self.headers.iter();
        headers.all(|(path, then)| Stamp::of(&tree.join(path)) == *then)
    }
}
