//! One open configuration, and every use case on it.
//!
//! Each use case is a method of [`Workspace`] in the file of its name, and returns an outcome that
//! a front only lays out. The workspace knows nothing of terminals, and outside `compat` it knows
//! no language.

mod advice;
mod advisor;
mod architectures;
mod background;
mod changes;
pub mod code;
pub mod compat;
mod confirmation;
mod diff;
mod editing;
mod facts;
mod files;
mod jobs;
mod journal;
mod lint;
mod loading;
mod merge;
mod missing_packages;
mod notices;
mod opening;
mod package_search;
mod packages;
mod provisional;
mod remedies;
mod search;
mod set;
mod upgrade;
mod valueless;
mod why;
pub mod wording;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::{Contents, Edit, OptionId, Request, Value};
use crate::project::unset_variables::UnsetVariable;
use crate::project::{Mismatch, OtherBuilds, Project, Start};
use crate::solver::{PackageChange, Solvable, Solver, Weights};
use crate::source::Diagnostic;
pub use crate::source::Waker;
pub use advice::{Advice, Question};
pub use advisor::Advisor;
pub use architectures::{ArchitectureSurvey, NamedGoal};
pub use background::run_in_background;
pub use confirmation::ToolchainNews;
pub use diff::{FileDiff, diff_files};
pub use files::{Obstacle, SaveFormat};
pub use journal::{Journal, Unsaved};
pub use lint::{Finding, LintReport, SelectFinding};
pub use merge::{Asked, Fixing, Fragment, Lost, Merged};
pub use missing_packages::{AddedPackages, PackageOutcome, Wanted, means_off};
pub use notices::{build_stoppers, dropped_lines};
pub use opening::LoadedFile;
pub use package_search::carried_over;
pub use provisional::Settled;
pub use search::Index;
pub use set::{Applied, Consent, FixReport, Rejection};
pub use upgrade::{LoadChange, Removed, Repair, Restored, is_loss};
pub use valueless::{lacks_value, valueless_numbers};
pub use why::{Topic, Why};
pub use wording::part_names;

pub struct Workspace {
    pub project: Project,
    engine: Box<dyn Solvable>,
    /// The configuration as it was last loaded or saved.
    baseline: Box<dyn Solvable>,
    weights: Weights,
    other_builds: Option<Arc<OtherBuilds>>,
    start: Option<Start>,
    /// What was read from `start`.
    contents: Contents,
    /// The file's bytes when it was last read or written.
    on_disk: Option<Vec<u8>>,
    model_warnings: Vec<Diagnostic>,
    pub mismatches: Vec<Mismatch>,
    /// Less those whose effects the user has already saved.
    unset_variables: Vec<UnsetVariable>,
    /// A probe that `--no-shell` did not run, and so a reason not to save.
    skipped_command: Option<String>,
    confirmation: confirmation::Confirmation,
    pins: Pins,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// One for each change of packages since the last save.
    earlier: Vec<Snapshot>,
    /// One for each change of packages that can be redone.
    later: Vec<Snapshot>,
    /// Every option that a step has set, the most recent last.
    touched: Vec<OptionId>,
    /// The options that the user has changed and saved since the file was opened.
    saved_edits: Vec<OptionId>,
    /// Goes up whenever a value or a pin may have changed.
    generation: u64,
    /// Goes up when the model itself is replaced, which makes every id void.
    model_generation: u64,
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
    warnings: Vec<Diagnostic>,
    engine: Box<dyn Solvable>,
    baseline: Box<dyn Solvable>,
    pins: Pins,
    done: Vec<Step>,
    undone: Vec<Step>,
    touched: Vec<OptionId>,
    requests: Vec<Request>,
}

impl Workspace {
    pub fn engine(&self) -> &dyn Solvable {
        &*self.engine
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
        if self.engine.packages().is_some() || self.project.is_self_contained() {
            return Ok(());
        }
        self.start_from(None)
    }
}
