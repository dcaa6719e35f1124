//! The last parse of a big tree, kept on disk with its [`ParseInputs`].
//!
//! It is never stale: every file is still read, and every probe asked, and only the parsing is
//! saved.

use std::sync::Arc;

use super::Dialect;
use super::model::Model;
use super::setting::Setting;
use super::syntax::{Host, ParseInputs, Remarks};
use crate::source::{CacheFile, CacheFolder, CacheKind, File};

/// Less text than this is parsed in a few milliseconds.
const MIN_TEXT: usize = 1 << 20;
const MODELS: CacheKind = CacheKind {
    folder: "models",
    max_files: 8,
};

pub struct ParseCache(CacheFile);

impl ParseCache {
    pub fn new(top: &str, dialect: &Dialect, setting: &Setting) -> Option<ParseCache> {
        let folder = CacheFolder::find(|name| setting.environment.get(name))?;
        // The inputs would notice another architecture, but each is to keep its own parse.
        let key = (&setting.tree, top, dialect, setting.environment.get("ARCH"));
        Some(ParseCache(folder.file(MODELS, key)))
    }

    /// What parsing would give with this host, if that is the kept parse.
    pub fn recall(&self, dialect: &Dialect, host: &mut dyn Host) -> Option<(Model, Remarks)> {
        // The model comes before the replay, as another thread is reading the files meanwhile.
        let (inputs, mut model, remarks): (ParseInputs, Model, Remarks) = self.0.read()?;
        model.dialect = dialect.clone();
        model.index_names();
        let texts = inputs.replay(host)?;
        let files = std::mem::take(&mut model.sources).into_files();
        for (file, (path, text)) in files.into_iter().zip(texts) {
            let text = Arc::new(text);
            model.sources.add(File { path, text, ..file });
        }
        log::debug!("the tree is as it was parsed for {}", self.0.path.display());
        Some((model, remarks))
    }

    pub fn keep(&self, inputs: &ParseInputs, model: &Model, remarks: &Remarks) {
        let files = model.sources.files();
        let size: usize = files.iter().map(|file| file.text.len()).sum();
        // A replay that fails would leave nothing in a pipe for the parser.
        if size >= MIN_TEXT && files.iter().all(|file| file.path.is_file()) {
            self.0.write(&(inputs, model, remarks));
        }
    }
}
