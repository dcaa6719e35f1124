//! The aliases of every source file that a tree can build, kept between runs.
//!
//! No answer is stale. A file is read again if its own stamp has changed, and all are if that of any
//! header has, or if a header has appeared where one was looked for, or if yconfig itself is another.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::aliases::{Alias, aliases};
use crate::kbuild::c::Headers;
use crate::kbuild::stamp::Stamp;
use crate::kbuild::tree::Kbuild;
use crate::source;

/// The indexes of other trees go when there are more than this. Each takes some megabytes.
const MAX_CACHE_FILES: usize = 8;

#[derive(Default, Serialize, Deserialize)]
pub struct DeviceIndex {
    program: Option<Stamp>,
    headers: BTreeMap<String, Stamp>,
    /// By the path without `.c`.
    files: BTreeMap<String, Scanned>,
}

/// A file's stamp, the module that it was read for, and its aliases.
#[derive(Serialize, Deserialize)]
struct Scanned(Stamp, String, Vec<Alias>);

impl DeviceIndex {
    /// `progress` hears how many of how many files have been read.
    pub fn of(kbuild: &Kbuild, progress: &mut dyn FnMut(usize, usize)) -> DeviceIndex {
        let tree = kbuild.tree();
        let program = std::env::current_exe().ok().map(|path| Stamp::of(&path));
        let path = cache_path(kbuild);
        let mut old = path.as_deref().and_then(load).unwrap_or_default();
        if !old.is_sound(tree, program) {
            old = DeviceIndex::default();
        }
        let mut index = DeviceIndex {
            program,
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
                Some((stem, known)) if stamp.confirms(known.0) && module == known.1 => {
                    index.files.insert(stem, known);
                }
                _ => unread.push((stem, stamp, module)),
            }
        }
        if unread.is_empty() {
            return index;
        }

        let total = unread.len();
        log::debug!("reading the device tables of {total} files");
        let mut headers = Headers::new(tree, kbuild.source.arch());
        for (done, (stem, mut stamp, module)) in unread.into_iter().enumerate() {
            if done % 256 == 0 {
                progress(done, total);
            }
            let path = format!("{stem}.c");
            let found = match source::read_bytes(&tree.join(&path)) {
                Ok(bytes) => aliases(&path, &bytes, &module, &mut headers),
                Err(_) => {
                    // If it is there after all, it will be tried again.
                    stamp = Stamp::Missing;
                    Vec::new()
                }
            };
            let scanned = Scanned(stamp, module, found);
            index.files.insert(stem.into(), scanned);
        }
        for (header, stamp) in headers.tried {
            // The older stamp stays, so that a change during this run is noticed by the next.
            index.headers.entry(header).or_insert(stamp);
        }
        // A cache that cannot be written only makes the next run slower.
        if let Some(path) = path
            && let Err(cause) = index.store(&path)
        {
            log::debug!("cannot write {}: {cause}", path.display());
        }
        index
    }

    /// Every alias, with the path of its file without `.c`.
    pub fn aliases(&self) -> impl Iterator<Item = (&str, &Alias)> {
        let files = self.files.iter();
        files.flat_map(|(stem, scanned)| scanned.2.iter().map(move |alias| (&**stem, alias)))
    }

    fn is_sound(&self, tree: &Path, program: Option<Stamp>) -> bool {
        let is_same_program = program.zip(self.program);
        let mut headers = self.headers.iter();
        is_same_program.is_some_and(|(now, then)| now.confirms(then))
            && headers.all(|(path, then)| Stamp::of(&tree.join(path)).confirms(*then))
    }

    /// The file is a checksum, and then a line of JSON.
    fn store(&self, path: &Path) -> std::io::Result<()> {
        let json = serde_json::to_string(self)?;
        let text = format!("{}\n{json}", digest(&json));
        source::replace_for_build(path, &text).map_err(std::io::Error::other)?;
        source::keep_newest(path.parent().unwrap_or(path), MAX_CACHE_FILES)
    }
}

fn cache_path(kbuild: &Kbuild) -> Option<PathBuf> {
    let name = digest(&(source::resolved(kbuild.tree()), kbuild.source.arch()));
    Some(kbuild.source.cache.as_ref()?.join("devices").join(name))
}

/// `None` if the file is missing or damaged.
fn load(path: &Path) -> Option<DeviceIndex> {
    let text = std::fs::read_to_string(path).ok()?;
    let (checksum, json) = text.split_once('\n')?;
    if checksum != digest(&json) {
        return None;
    }
    serde_json::from_str(json).ok()
}

fn digest(value: &impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
