//! The open file: its values and pins, the steps that led to them, and saving.
//!
//! It asks the solver nothing. The use cases that do are in the folders beside this one.

mod changes;
mod confirmation;
mod editing;
mod facts;
mod files;
mod journal;
mod loading;
mod new_options;
mod notices;
mod opening;
mod packages;
mod provisional;
mod retired;
mod review;
mod valueless;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::{Contents, Edit, OptionId, Value};
use crate::project::unset_variables::UnsetVariable;
use crate::project::{Mismatch, OtherBuilds, Project, Start};
use crate::solver::{Breakage, PackageChange, Solvable, Solver, Weights, breakages};
use crate::source::Diagnostic;
use crate::workspace::needs::Needs;
pub use confirmation::ToolchainNews;
pub use editing::{Applied, are_rivals};
pub use files::{Obstacle, SaveFormat, regular_file_bytes, save_unless_changed};
pub use journal::{Journal, Unsaved};
pub use notices::{
    build_stoppers, dropped_lines, dropped_numbers, overruled_lines, refusal_without_shell,
    refused_settings,
};
pub use opening::LoadedFile;
pub use packages::write_build_files;
pub use provisional::Settled;
pub use retired::{carry_over, retired};
pub use review::{LoadChange, heirs, is_loss, is_lost_setting};
pub use valueless::{lacks_value, valueless_numbers};

pub struct Workspace {
    pub project: Project,
    engine: Box<dyn Solvable>,
    baseline: Box<dyn Solvable>,
    weights: Weights,
    /// Of the machines that the user has named. They are dropped with the model.
    needs: Option<Arc<Needs>>,
    other_builds: Option<Arc<OtherBuilds>>,
    loading: Loading,
    file: SavedFile,
    history: History,
    new_options: new_options::NewOptions,
    /// One for each change of packages that can be undone.
    earlier: Vec<Snapshot>,
    /// One for each change of packages that can be redone.
    later: Vec<Snapshot>,
    /// Goes up whenever a value or a pin may have changed.
    generation: u64,
    /// Goes up when the model itself is replaced, which makes every id void.
    model_generation: u64,
}

/// What came of loading the model.
struct Loading {
    warnings: Vec<Diagnostic>,
    /// Less those whose effects the user has already saved.
    unset_variables: Vec<UnsetVariable>,
    /// A probe that `--no-shell` did not run, and so a reason not to save.
    skipped_command: Option<String>,
    confirmation: confirmation::Confirmation,
}

/// The file as it was last read or written.
#[derive(Default)]
struct SavedFile {
    start: Option<Start>,
    contents: Contents,
    on_disk: Option<Vec<u8>>,
    mismatches: Vec<Mismatch>,
    /// The options that the user has changed and saved since it was opened.
    saved_edits: Vec<OptionId>,
    /// The changes of packages that lead from it to the open configuration.
    package_changes: Vec<PackageChange>,
    /// As it was before any save of this run.
    opened: Option<Start>,
    /// Read when it is first asked for.
    backup: OnceCell<Option<Box<dyn Solvable>>>,
}

/// The edits to one model.
#[derive(Default)]
struct History {
    pins: Pins,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// Every option that a step has set, the most recent last.
    touched: Vec<OptionId>,
}

type Pins = BTreeMap<OptionId, Value>;

struct Step {
    edits: Vec<Edit>,
    /// The pins that undoing the step leads to; or, once it is undone, that redoing it does.
    pins: Pins,
}

/// The state that undoing, or redoing, a change of packages leads to.
struct Snapshot {
    changes: Vec<PackageChange>,
    /// The changes that take those back.
    reversal: Vec<PackageChange>,
    warnings: Vec<Diagnostic>,
    engine: Box<dyn Solvable>,
    history: History,
}

impl Workspace {
    pub fn engine(&self) -> &dyn Solvable {
        &*self.engine
    }

    /// The configuration as it was last loaded or saved.
    pub fn baseline(&self) -> &dyn Solvable {
        &*self.baseline
    }

    /// What was read from the file.
    pub fn contents(&self) -> &Contents {
        &self.file.contents
    }

    /// The signs that the file was made for another build.
    pub fn mismatches(&self) -> &[Mismatch] {
        &self.file.mismatches
    }

    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    pub fn needs(&self) -> Option<&Arc<Needs>> {
        self.needs.as_ref()
    }

    /// From now on, a fix that takes away one of the vital needs is drastic.
    pub fn set_needs(&mut self, needs: Option<Needs>) -> Result<(), Diagnostic> {
        let weights = self.project.weights()?;
        self.weights = match &needs {
            Some(needs) => needs.guarded(weights),
            None => weights,
        };
        self.needs = needs.map(Arc::new);
        self.generation += 1;
        Ok(())
    }

    /// What the edits would take away from the machines' vital needs.
    pub fn breakages(&self, edits: &[Edit]) -> Vec<Breakage> {
        if self.needs.is_none() {
            return Vec::new();
        }
        let changes = self.engine.fork().apply(edits);
        breakages(self.weights.vital(), self.engine(), &changes)
    }

    pub fn other_builds(&self) -> Option<&Arc<OtherBuilds>> {
        self.other_builds.as_ref()
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn model_generation(&self) -> u64 {
        self.model_generation
    }

    pub fn solver(&self) -> Box<dyn Solver> {
        self.engine.solver(self.weights.clone())
    }

    /// Forgets the loaded file, for a question about the model alone. A file that the model itself
    /// comes from stays.
    pub fn set_file_aside(&mut self) -> Result<(), Diagnostic> {
        if self.engine.is_made_of_packages() || self.project.is_self_contained() {
            return Ok(());
        }
        self.start_from(None)
    }
}
