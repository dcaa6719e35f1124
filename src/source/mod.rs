//! Files, encodings, places, diagnostics, safe writing, caches and a worker thread.
//! It knows no language.

mod cache;
mod command_line;
mod compression;
pub mod diagnostic;
mod interrupt;
mod lock;
mod lock_file;
mod named;
mod paths;
mod patience;
mod save;
mod stamp;
mod subprocess;
mod text;
pub mod tokens;
mod warnings;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use cache::{CacheFile, CacheFolder, CacheKind};
pub use command_line::{CommandLine, command_line, shell_flag, shell_word};
pub use diagnostic::{Diagnostic, Location, Result, Severity, Topic};
pub use interrupt::{WriteGuard, prepare_to_end};
pub use lock::Lock;
pub use named::{
    is_standard_input, name_in_words, read_named, read_named_bytes, read_standard_input,
};
pub use paths::{base_folder, resolved};
pub use patience::Patience;
pub use save::{
    Backup, Saved, replace_cache_file, replace_for_build, save, update_for_build, write_in_place,
};
pub use stamp::Stamp;
pub use subprocess::{ScratchFolder, Subprocess};
pub use text::{
    decode, decode_name, encode, fill_in, printable, quoted, read, read_bytes, read_regular,
    read_unpacked, read_with_nuls, readable, shortened, single_spaced, text_from, without_colors,
};
pub use tokens::{Class, Cursor, Lexicon, Token};
pub use warnings::{MAX_WARNINGS, push_warning};
pub use worker::{Waker, Worker};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileId(u32);

/// A line of a loaded file. Lines count from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Place {
    pub file: FileId,
    pub line: u32,
}

/// A range of bytes in a file's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct File {
    /// As the model refers to it, which is how users know it.
    pub name: String,
    #[serde(skip)]
    pub path: PathBuf,
    #[serde(skip)]
    pub text: Arc<String>,
    pub included_at: Option<Place>,
}

/// Every file of a model, kept so that help, definitions and errors can be quoted later.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sources {
    files: Vec<File>,
}

impl File {
    /// A file that no other includes.
    pub fn new(name: impl Into<String>, path: impl Into<PathBuf>, text: impl Into<String>) -> File {
        File {
            name: name.into(),
            path: path.into(),
            text: Arc::new(text.into()),
            included_at: None,
        }
    }

    pub fn included_at(mut self, place: Place) -> File {
        self.included_at = Some(place);
        self
    }
}

impl Sources {
    pub fn add(&mut self, file: File) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize]
    }

    /// In the order of `files`.
    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub fn into_files(self) -> Vec<File> {
        self.files
    }

    pub fn slice(&self, id: FileId, span: Span) -> &str {
        &self.file(id).text[span.start as usize..span.end as usize]
    }

    pub fn text_at(&self, location: Location) -> &str {
        self.slice(location.place.file, location.span)
    }

    /// `file:line`.
    pub fn label(&self, place: Place) -> String {
        format!("{}:{}", self.file(place.file).name, place.line)
    }

    /// The lines that included `file`, innermost first.
    pub fn inclusions(&self, file: FileId) -> impl Iterator<Item = Place> + '_ {
        std::iter::successors(self.file(file).included_at, |place| {
            self.file(place.file).included_at
        })
    }

    pub fn error(&self, place: Place, message: impl Into<String>) -> Diagnostic {
        self.locate(Diagnostic::error(message), place)
    }

    /// Places a diagnostic, quoting its line. An error also gets the chain of inclusions.
    pub fn locate(&self, diagnostic: Diagnostic, place: Place) -> Diagnostic {
        let file = self.file(place.file);
        let mut placed = diagnostic.at(&file.name, place.line);
        if placed.severity() == Severity::Error {
            if let Some(line) = file.text.lines().nth(place.line.saturating_sub(1) as usize) {
                placed = placed.quoting(line);
            }
            for outer in self.inclusions(place.file) {
                placed = placed.note(format!("sourced from {}", self.label(outer)));
            }
        }
        placed
    }
}
