//! One open configuration: edits, pins, undo, changes, saving and the solver's thread.
//! It knows no language, and nothing of terminals.

mod advice;
mod advisor;
mod changes;
mod diff;
mod files;
mod journal;
mod merge;
mod notices;
mod package_search;
mod packages;
mod search;
mod set;
mod upgrade;
mod why;
pub mod wording;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::{Change, Contents, Edit, Goal, OptionId, Request, Value};
use crate::project::{Mismatch, Project, Start};
use crate::solver::{PackageChange, Solvable, Solver, Weights};
use crate::source::Diagnostic;
pub use advice::{Advice, Question};
pub use advisor::Advisor;
pub use diff::{FileDiff, diff_files};
pub use files::{Obstacle, SaveFormat};
pub use journal::{Journal, Unsaved};
pub use merge::{Asked, Fixing, Fragment, Lost, Merged};
pub use notices::{
    build_stoppers, dropped_lines, dropped_numbers, overruled_lines, refusal_without_shell,
};
pub use package_search::carried_over;
pub use search::Index;
pub use set::{Applied, Consent, FixReport, Rejection};
pub use upgrade::{LoadChange, Removed, Repair, Restored, is_loss};
pub use why::Topic;
pub use wording::part_names;

pub struct Workspace {
    pub project: Project,
    engine: Box<dyn Solvable>,
    /// The configuration as it was last loaded or saved.
    baseline: Box<dyn Solvable>,
    weights: Weights,
    start: Option<Start>,
    contents: Contents,
    /// The file's bytes when it was last read or written.
    on_disk: Option<Vec<u8>>,
    model_warnings: Vec<Diagnostic>,
    pub mismatches: Vec<Mismatch>,
    skipped_command: Option<String>,
    confirmation: files::Confirmation,
    pins: Pins,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// One for each pick since the last save.
    earlier: Vec<Snapshot>,
    /// One for each pick that can be redone.
    later: Vec<Snapshot>,
    /// Every option that a step has set, the most recent last.
    touched: Vec<OptionId>,
    /// Goes up whenever a value or a pin may have changed.
    generation: u64,
    /// Goes up when the model itself is replaced, which makes every id void.
    model_generation: u64,
}

type Pins = BTreeMap<OptionId, Value>;

struct Step {
    edits: Vec<Edit>,
    /// The pins on the other side of this step.
    pins: Pins,
}

/// The workspace on the other side of a change of packages, where undoing or redoing that leads.
struct Snapshot {
    change: PackageChange,
    warnings: Vec<Diagnostic>,
    engine: Box<dyn Solvable>,
    baseline: Box<dyn Solvable>,
    pins: Pins,
    done: Vec<Step>,
    undone: Vec<Step>,
    touched: Vec<OptionId>,
    requests: Vec<Request>,
}

/// The waker is called from another thread when there is news.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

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

    pub fn is_pinned(&self, option: OptionId) -> bool {
        self.pins.contains_key(&option)
    }

    pub fn pins(&self) -> Vec<Goal> {
        self.pins
            .iter()
            .map(|(option, value)| Goal::new(*option, value.clone()))
            .collect()
    }

    /// The pinned decisions that the edits would undo in passing, and what those would become.
    pub fn pins_broken_by(&mut self, edits: &[Edit]) -> Vec<Change> {
        let mut broken_pins = self.engine.apply(edits);
        self.engine.undo();
        let is_meant = |option: OptionId| {
            edits
                .iter()
                .any(|edit| advice::are_rivals(self.engine(), edit.option, option))
        };
        broken_pins.retain(|change| self.is_pinned(change.option) && !is_meant(change.option));
        broken_pins
    }

    /// Makes the edits as one step, and pins `decided`. A pin that no longer holds is dropped.
    pub fn apply(&mut self, edits: Vec<Edit>, decided: &[OptionId]) -> Vec<Change> {
        let changes = self.engine.apply(&edits);
        let pins = self.pins.clone();
        let edited: FxHashSet<OptionId> = edits.iter().map(|edit| edit.option).collect();
        self.pins.retain(|option, value| {
            self.engine.value(*option) == value && !edited.contains(option)
        });
        self.pins.extend(
            decided
                .iter()
                .map(|option| (*option, self.engine.value(*option).clone())),
        );
        self.touched.retain(|option| !edited.contains(option));
        self.touched.extend(edits.iter().map(|edit| edit.option));
        self.done.push(Step { edits, pins });
        (self.undone, self.later) = Default::default();
        self.generation += 1;
        changes
    }

    /// The options that setting these pins. A decision needs no pin: nothing but a fix can undo it.
    pub fn to_pin(&self, goals: &[Goal]) -> Vec<OptionId> {
        goals
            .iter()
            .map(|goal| goal.option)
            .filter(|_| self.engine.decisions().is_none())
            .collect()
    }

    /// Adds the text as a new fact if it is written as one, and leaves any other to be looked up.
    pub fn admit(&mut self, text: &str) -> Result<(), Diagnostic> {
        let is_fact = self
            .engine
            .facts()
            .is_some_and(|facts| facts.looks_like_fact(text));
        if is_fact && self.engine.find(text).is_none() {
            self.add_fact(text)?;
        }
        Ok(())
    }

    /// Adds an option that is off, in a model that takes new facts.
    pub fn add_fact(&mut self, text: &str) -> Result<OptionId, Diagnostic> {
        let Some(facts) = self.engine.facts_mut() else {
            return Err(Diagnostic::error(format!("there is no option {text}")));
        };
        let option = facts.add_fact(text)?;
        let saved = self.baseline.options().iter().filter_map(|option| {
            Some(Request {
                goal: Goal::new(*option, self.baseline.input(*option)?.clone()),
                line: 0,
            })
        });
        let mut baseline = self.engine.fork();
        baseline.load(&saved.collect::<Vec<_>>());
        self.baseline = baseline;
        self.generation += 1;
        self.model_generation += 1;
        Ok(option)
    }

    pub fn pin(&mut self, option: OptionId) {
        self.apply(Vec::new(), &[option]);
    }

    pub fn unpin(&mut self, options: &[OptionId]) {
        self.apply(Vec::new(), &[]);
        self.pins.retain(|option, _| !options.contains(option));
    }

    /// The edits that take back what was done to an option, or to its choice, since the last save.
    pub fn reversal(&self, option: OptionId) -> Vec<Edit> {
        let edited = self
            .pending_edits()
            .into_iter()
            .filter(|edit| advice::are_rivals(self.engine(), edit.option, option));
        let mut options: Vec<OptionId> = edited.map(|edit| edit.option).collect();
        // The member that was chosen must be the newest line again.
        let was_chosen = |other: &&OptionId| {
            advice::are_rivals(self.engine(), **other, option)
                && *self.baseline.value(**other) == Value::Y
        };
        options.extend(
            self.engine
                .options()
                .iter()
                .filter(was_chosen)
                .take(options.len()),
        );
        options
            .into_iter()
            .map(|option| Edit {
                option,
                value: self.baseline.input(option).cloned(),
            })
            .collect()
    }

    /// The edits that leave an option, or its whole choice, to the defaults.
    pub fn resetting(&self, option: OptionId) -> Vec<Edit> {
        let given = |other: &&OptionId| {
            advice::are_rivals(self.engine(), **other, option)
                && self.engine.input(**other).is_some()
        };
        self.engine
            .options()
            .iter()
            .filter(given)
            .map(|option| Edit {
                option: *option,
                value: None,
            })
            .collect()
    }

    /// The options that the step had set, and what changed; `None` if there is no step.
    pub fn undo(&mut self) -> Option<(Vec<OptionId>, Vec<Change>)> {
        let step = self.done.pop()?;
        let changes = self.engine.undo();
        let (step, options) = self.cross(step);
        self.undone.push(step);
        Some((options, changes))
    }

    pub fn redo(&mut self) -> Option<(Vec<OptionId>, Vec<Change>)> {
        let step = self.undone.pop()?;
        let changes = self.engine.apply(&step.edits);
        let (step, options) = self.cross(step);
        self.done.push(step);
        Some((options, changes))
    }

    fn cross(&mut self, mut step: Step) -> (Step, Vec<OptionId>) {
        std::mem::swap(&mut self.pins, &mut step.pins);
        self.generation += 1;
        let options = step.edits.iter().map(|edit| edit.option).collect();
        (step, options)
    }
}
