//! The last parse of a big tree, kept on disk with its [`ParseInputs`].
//!
//! It is never stale: every file is still read, and every probe asked, and only the parsing is
//! saved. A kept parse is for one build of yconfig, so its format may change freely.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use twox_hash::XxHash3_128;

use super::Dialect;
use super::model::Model;
use super::setting::Setting;
use super::syntax::{Host, ParseInputs, Remarks};
use crate::source::{File, base_folder, keep_newest, replace_cache_file};

/// Less text than this is parsed in a few milliseconds.
const MIN_TEXT: usize = 1 << 20;
const MAX_FILES: usize = 8;

pub struct ParseCache {
    path: PathBuf,
}

impl ParseCache {
    pub fn new(top: &str, dialect: &Dialect, setting: &Setting) -> Option<ParseCache> {
        let variable = |name: &str| setting.environment.get(name);
        let home = base_folder("XDG_CACHE_HOME", ".cache", |name| {
            variable(name).map(Into::into)
        })?;
        let program = env::current_exe().ok()?.metadata().ok()?;
        let build = (
            program.dev(),
            program.ino(),
            program.ctime(),
            program.ctime_nsec(),
        );
        // The inputs would notice another architecture, but each is to keep its own parse.
        let key = (
            env!("CARGO_PKG_VERSION"),
            build,
            &setting.tree,
            top,
            dialect,
            variable("ARCH"),
        );
        let name = XxHash3_128::oneshot(format!("{key:?}").as_bytes());
        let path = home.join(format!("yconfig/models/{name:032x}"));
        Some(ParseCache { path })
    }

    /// What parsing would give with this host, if that is the kept parse.
    pub fn recall(&self, dialect: &Dialect, host: &mut dyn Host) -> Option<(Model, Remarks)> {
        let bytes = fs::read(&self.path).ok()?;
        let (contents, checksum) = bytes.split_last_chunk()?;
        if *checksum != self.checksum(contents) {
            return None;
        }
        // The model comes before the replay, as another thread is reading the files meanwhile.
        let (inputs, mut model, remarks): (ParseInputs, Model, Remarks) =
            postcard::from_bytes(contents).ok()?;
        model.dialect = dialect.clone();
        model.index_names();
        let texts = inputs.replay(host)?;
        let files = std::mem::take(&mut model.sources).into_files();
        for (file, (path, text)) in files.into_iter().zip(texts) {
            let text = Arc::new(text);
            model.sources.add(File { path, text, ..file });
        }
        log::debug!("the tree is as it was parsed for {}", self.path.display());
        Some((model, remarks))
    }

    /// A cache that cannot be written only makes the next start slower, so that is no error.
    pub fn keep(&self, inputs: &ParseInputs, model: &Model, remarks: &Remarks) {
        let files = model.sources.files();
        let size: usize = files.iter().map(|file| file.text.len()).sum();
        // A replay that fails would leave nothing in a pipe for the parser.
        if size < MIN_TEXT || !files.iter().all(|file| file.path.is_file()) {
            return;
        }
        let Ok(mut bytes) = postcard::to_allocvec(&(inputs, model, remarks)) else {
            return;
        };
        bytes.extend(self.checksum(&bytes));
        let folder = self.path.parent().unwrap_or(Path::new("."));
        let written = replace_cache_file(&self.path, &bytes);
        if let Err(cause) = written.and_then(|()| keep_newest(folder, MAX_FILES)) {
            log::debug!("cannot write {}: {cause}", self.path.display());
        }
    }

    /// It covers the file's name too, so that a copy under another key is not believed.
    fn checksum(&self, contents: &[u8]) -> [u8; 16] {
        let name = self.path.file_name().unwrap_or_default().as_encoded_bytes();
        (XxHash3_128::oneshot(name) ^ XxHash3_128::oneshot(contents)).to_le_bytes()
    }
}
