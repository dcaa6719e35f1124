//! What joins a language to the solver: an engine that can be solved, and a solver for it.
//!
//! A language whose values follow from inputs implements `Encodable` too, and gets `CircuitSolver`.
//! Any other is its own `Solver`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::aim::{Aim, UnsafeSelect};
use super::answers::{Count, Findings, Fix, LintScope, Verdict};
use super::packages::{Catalogue, PackageChange, Unloaded};
use super::sat::Limit;
use super::weights::Weights;
use crate::model::{Engine, Goal, OptionId, Reason, Value};
use crate::source::{Diagnostic, Place, Result};

pub trait Solvable: Engine {
    /// An independent copy of the configuration, sharing the model.
    fn fork(&self) -> Box<dyn Solvable>;
    /// A solver with its own copy of the configuration.
    fn solver(&self, weights: Weights) -> Box<dyn Solver>;

    /// Whether the select forces its target past its dependencies in this configuration.
    fn is_select_unsafe(&self, _: UnsafeSelect) -> bool {
        false
    }

    fn undefined(&self) -> Vec<Undefined> {
        Vec::new()
    }

    /// For each option that is on, those that are on and that it depends on or selects.
    fn prerequisites(&self) -> FxHashMap<OptionId, Vec<OptionId>> {
        FxHashMap::default()
    }

    /// Whether one option has a `select` for another, under any condition.
    fn selects(&self, _source: OptionId, _target: OptionId) -> bool {
        false
    }

    /// The options that this one selects or implies now.
    fn pulled_in_by(&self, _: OptionId) -> Vec<OptionId> {
        Vec::new()
    }

    /// The options that are on, and that this one's dependencies name.
    fn rests_on(&self, _: OptionId) -> Vec<OptionId> {
        Vec::new()
    }

    /// The different values of a string's defaults that apply now. Only the first counts.
    fn rival_defaults(&self, _: OptionId) -> Vec<Value> {
        Vec::new()
    }

    /// Whether a conflict stops the build. A value that cannot be had without a new one is then
    /// impossible, and not just worth a warning.
    fn forbids_conflicts(&self) -> bool {
        false
    }

    fn packages(&self) -> Option<&dyn Packages> {
        None
    }

    /// Whether the saved file names the packages, so that there is no model without one.
    fn is_made_of_packages(&self) -> bool {
        self.packages().is_some()
    }

    fn has_reached(&self, aim: &Aim) -> bool {
        match aim {
            Aim::Values(goals) => goals.iter().all(|goal| self.holds(goal)),
            Aim::Required(goals, requirements) => {
                goals.iter().all(|goal| self.holds(goal))
                    && requirements.iter().all(|it| it.condition.may_hold(self))
            }
            Aim::Visible(node) => self.is_visible(*node),
            Aim::NoConflict(option) => !self.conflicts().contains(option),
            Aim::UnsafeSelect(select) => self.is_select_unsafe(*select),
        }
    }
}

/// Answers questions about one configuration. `keeps` are values that a fix must leave as they are.
pub trait Solver: Send {
    fn engine(&self) -> &dyn Solvable;
    /// The best fix that reaches the aim, and up to two alternatives.
    fn fix(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict;
    /// As `fix`, but content with knowing that there is one: the list of fixes stays empty.
    fn status(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict;
    /// The reasons for which no configuration has the aim together with `keeps`.
    /// Empty if that cannot be shown in time.
    fn refute(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Vec<Reason>;
    fn lint(&self) -> Findings;
    /// The options that are off in every configuration.
    fn dead_options(&self) -> Vec<OptionId>;
    fn dimacs(&self) -> String;

    /// As `lint`, but free to leave out what is not in the scope.
    fn lint_within(&self, _: LintScope) -> Findings {
        self.lint()
    }

    /// As `fix`, but free to spend no time on alternatives.
    fn best_fix(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        self.fix(aim, keeps, limit)
    }

    /// The settings as a fix, less those that are needless. `None` if they do not reach the aim, or
    /// if this solver has no use for that.
    fn appraise(&mut self, _: &Aim, _keeps: &[Goal], _settings: &[Goal]) -> Option<Fix> {
        None
    }

    /// The configurations that agree with the inputs, in a language where that can be exact.
    /// With `switches_only`, those that differ only in other values count once.
    fn count(&self, _switches_only: bool, _: &Limit) -> Option<Count> {
        None
    }

    /// The least and the most that a count which ran out of time can be, as found in `time`.
    fn count_bounds(
        &self,
        _switches_only: bool,
        _: Duration,
    ) -> Option<(BigUint, Option<BigUint>)> {
        None
    }
}

/// The capability of a model that is put together from packages, as in eCos. Another set of
/// packages is another model, in which no id of this one means anything.
pub trait Packages {
    fn catalogues(&self) -> Vec<Catalogue>;
    /// The same values on the model that the changes lead to, and what there is to say about that.
    fn with_changes(
        &self,
        changes: &[PackageChange],
    ) -> Result<(Box<dyn Solvable>, Vec<Diagnostic>)>;
    /// What is not loaded and has all of the words. Unless it `may_wait`, that leaves out the options
    /// until the indexing job has run.
    fn search(&self, words: &str, may_wait: bool) -> Vec<Unloaded>;
    /// Where a name that is not loaded would come from. `None` if no package has it.
    fn absence(&self, name: &str) -> Option<Reason>;
    /// Reads the packages that are not loaded, which the first explanation would otherwise wait for.
    fn indexing_job(&self) -> Box<dyn FnOnce() + Send>;
    /// The packages that these newly added ones would be of no use without, although no rule asks
    /// for them.
    fn companions(&self, added: &[String]) -> Vec<String>;
    /// What would take the change back. `None` for the first target or template.
    fn reversal(&self, change: &PackageChange) -> Option<PackageChange>;
    /// The change that adds a package which an explanation names.
    fn adding(&self, package: &str) -> PackageChange;
    /// The model that a saved file is for, unless that is known to be this one.
    fn model_for(&self, file: &str, text: &str) -> Result<Option<Box<dyn Solvable>>>;
    /// The files that a build in the folder needs, with their texts.
    fn products(&self, folder: &Path) -> Result<Vec<(PathBuf, String)>>;
}

/// A name that the model uses but never defines.
pub struct Undefined {
    pub name: String,
    pub first_use: Place,
}
