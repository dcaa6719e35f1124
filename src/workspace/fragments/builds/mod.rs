//! Builds that are kept as fragments, which they may share: checking those, and writing to them.
//!
//! A build is evaluated as merge_config.sh and conf would, so what holds here holds without yconfig.
//! Edits change the texts in memory, and only `Builds::save` writes.
//!
//! | File | Job |
//! | --- | --- |
//! | `listing` | The builds file |
//! | `file` | One fragment's text: editing it, and the diff |
//! | `build` | One build: its lines, and the configuration that they give |
//! | `opening` | Loading the models and the files |
//! | `renames`, `prune` | Lines with old names; lines that change nothing |
//! | `audit`, `failures` | Which lines hold where; why the others do not |
//! | `prerequisites`, `placing` | What one build lacks; which file gets each such line |
//! | `repair` | Writing those, and new names, into the files |
//! | `write_back` | Writing the edits of an open configuration |

mod audit;
mod build;
mod failures;
mod file;
mod listing;
mod opening;
mod placing;
mod prerequisites;
mod prune;
mod renames;
mod repair;
mod write_back;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use crate::model::{Progress, map_in_parallel};
use crate::project::Project;
use crate::source::{Diagnostic, Lock, Result, WriteGuard};
use crate::workspace::document::refused_settings;
pub use audit::{Audit, AuditedLine, audit};
use build::Build;
pub use failures::Excuse;
use file::{BYTE_ORDER_MARK, FragmentFile, LineEdit};
pub use listing::Listing;
pub use prune::{Pruned, prune};
pub use repair::repair;
pub use write_back::{Draft, OpenBuild, Placement, edits_to_write};

/// The screen may be waiting.
const LOCK_PATIENCE: Duration = Duration::from_secs(1);

pub struct Builds {
    files: Vec<FragmentFile>,
    builds: Vec<Build>,
    /// That of the first build, for what is the same in all: the tree and its profile.
    project: Project,
    /// What was wrong with the models.
    warnings: Vec<Diagnostic>,
    /// Why nothing may be written, if so.
    refusal: Option<Diagnostic>,
}

/// A line of one of the files, as they are now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LineId {
    pub file: usize,
    pub number: u32,
}

/// One edit to a fragment.
pub struct Amendment {
    pub file: usize,
    /// The line that it replaces, as it was written.
    pub old: Option<String>,
    pub new: Vec<String>,
    /// For a prerequisite: the options that need it.
    pub needed_by: Vec<String>,
}

impl Builds {
    pub fn build_count(&self) -> usize {
        self.builds.len()
    }

    pub fn build_name(&self, build: usize) -> &str {
        &self.builds[build].name
    }

    pub fn file_name(&self, file: usize) -> &str {
        &self.files[file].name
    }

    /// `file:line`.
    pub fn label(&self, line: LineId) -> String {
        format!("{}:{}", self.file_name(line.file), line.number)
    }

    /// The names and the present texts of all files.
    pub fn texts(&self) -> Vec<(String, String)> {
        let each = self.files.iter();
        let text = |file: &FragmentFile| file.text().trim_start_matches(BYTE_ORDER_MARK).into();
        each.map(|file| (file.name.clone(), text(file))).collect()
    }

    /// What is wrong with the models, and with the form of the fragments. Each is said once.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings: Vec<Diagnostic> = Vec::new();
        let of_lines = self.builds.iter().flat_map(Build::warnings);
        for warning in self.warnings.iter().chain(of_lines) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        warnings
    }

    /// The settings that hold, and with which a build refuses to start.
    fn build_stoppers(&self) -> Vec<String> {
        let mut stoppers = Vec::new();
        for Build { name, engine, .. } in &self.builds {
            for warning in refused_settings(&**engine, &self.project) {
                stoppers.push(format!("in {name}: {}", warning.message()));
            }
        }
        stoppers
    }

    /// What saving would change, as a unified diff.
    pub fn diff(&self) -> String {
        self.files.iter().map(FragmentFile::diff).collect()
    }

    pub fn edited_files(&self) -> Vec<String> {
        let edited = self.files.iter().filter(|file| file.is_edited());
        edited.map(|file| file.name.clone()).collect()
    }

    /// Writes the files that were edited. If somebody else has changed any file, it writes none.
    pub fn save(&mut self) -> Result<()> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        let mut locks = Vec::new();
        for file in self.files.iter().filter(|file| file.is_edited()) {
            locks.push(Lock::acquire(&file.path, LOCK_PATIENCE, || {})?);
            file.check_writable()?;
        }
        if locks.is_empty() {
            return Ok(());
        }
        if let Some(file) = self.files.iter().find(|file| file.has_changed_on_disk()) {
            return Err(Diagnostic::error(format!(
                "nothing was written: {} changed while yconfig was running",
                file.name
            )));
        }
        // The edits belong together, so an interrupt waits for the last file.
        let _writing = WriteGuard::begin();
        let mut written = Vec::new();
        let mut edited = Vec::from_iter(self.files.iter_mut().filter(|file| file.is_edited()));
        // If a kill comes between two files, no build may be left without its guards.
        edited.sort_by_key(|file| !file.has_guards());
        for file in edited {
            match file.save() {
                Ok(()) => written.push(file.name.clone()),
                Err(error) if written.is_empty() => return Err(error),
                Err(error) => {
                    return Err(error.note(format!("already written: {}", written.join(", "))));
                }
            }
        }
        Ok(())
    }

    /// The builds that have the file among their fragments.
    fn users(&self, file: usize) -> Vec<usize> {
        let all = 0..self.builds.len();
        all.filter(|build| self.builds[*build].stack.contains(&file))
            .collect()
    }

    /// Each edit is for the file whose position comes with it.
    fn edit(&mut self, edits: Vec<(usize, LineEdit)>) {
        let mut by_file: BTreeMap<usize, Vec<LineEdit>> = BTreeMap::new();
        for (file, edit) in edits {
            by_file.entry(file).or_default().push(edit);
        }
        for (file, edits) in by_file {
            self.files[file].edit(edits);
        }
        self.evaluate();
    }

    /// Brings every build up to date with the texts.
    fn evaluate(&mut self) {
        let files = &self.files;
        each_build(&mut self.builds, &mut |_, _| {}, |_, build| {
            build.read(files);
        });
    }
}

/// The same work on every build, on all cores. The work is also told the build's position.
fn each_build<R: Send>(
    builds: &mut [Build],
    progress: Progress,
    work: impl Fn(usize, &mut Build) -> R + Sync,
) -> Vec<R> {
    // An engine may move to another thread, but not be shared with one.
    let items: Vec<_> = builds.iter_mut().map(Mutex::new).enumerate().collect();
    map_in_parallel(&items, progress, |(index, build)| {
        let mut build = build.lock().unwrap_or_else(|error| error.into_inner());
        work(*index, &mut build)
    })
}
