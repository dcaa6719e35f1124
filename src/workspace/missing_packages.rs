//! Values that need packages which are not loaded: finding those, and adding them.
//!
//! The values are given by name, since an option has no id until its package is loaded. Nothing is
//! saved here, so a front may add the packages merely to answer a question.

use super::Workspace;
use super::advice::command_limit;
use super::package_search::{PackageSearch, additions, named_packages, new_conflicts};
use crate::model::{
    Change, Engine, OptionId, Origin, Reason, Value, find_typed, goal_from, parse_truth,
};
use crate::solver::{Aim, Platform, Solvable};
use crate::source::Result;

/// An option's name, and a value if one is wanted, as the user typed them.
pub type Wanted<'a> = (&'a str, Option<&'a str>);

pub enum PackageOutcome {
    /// No package is missing, or none would help.
    Unchanged,
    /// No package can bring this name, for this reason.
    Unobtainable(String, Reason),
    Added(AddedPackages),
}

/// What adding the packages has done. The ids are those of the new model.
pub struct AddedPackages {
    /// Those that were asked for come first.
    pub packages: Vec<OptionId>,
    /// The values that were inferred for options that were loaded before.
    pub inferred: Vec<Change>,
    /// Those of `inferred` that change what the build is for.
    pub drastic: Vec<Change>,
    /// The options that were on, and are off.
    pub lost: Vec<OptionId>,
    /// The new conflicts, which no further package was found to settle.
    pub conflicts: Vec<OptionId>,
}

impl Workspace {
    /// Whether the model lacks the name, and some package of the repository has it.
    pub fn is_in_another_package(&self, name: &str) -> bool {
        self.absence(name).is_some()
    }

    fn absence(&self, name: &str) -> Option<Reason> {
        let (packages, capitals) = (self.engine.packages()?, name.to_uppercase());
        if find_typed(self.engine(), name).is_some() {
            return None;
        }
        packages
            .absence(name)
            .or_else(|| packages.absence(&capitals))
    }

    /// Adds the packages that define the names, or that the values need, and all that those need.
    pub fn add_packages_for(&mut self, wanted: &[Wanted]) -> Result<PackageOutcome> {
        if self.engine.packages().is_none() {
            return Ok(PackageOutcome::Unchanged);
        }
        let mut required = Vec::new();
        for (name, _) in wanted {
            let Some(absence) = self.absence(name) else {
                continue;
            };
            let definers = named_packages(std::slice::from_ref(&absence));
            let Some(likeliest) = definers.first() else {
                return Ok(PackageOutcome::Unobtainable(name.to_string(), absence));
            };
            if !definers.iter().any(|package| required.contains(package)) {
                required.push(likeliest.clone());
            }
        }
        // A value that cannot be read is left for the caller to report, in the new model.
        let aim_in = |engine: &dyn Engine| {
            let goal = |(name, value): &Wanted| goal_from(engine, name, (*value)?).ok();
            Some(Aim::Values(wanted.iter().filter_map(goal).collect()))
        };
        let (before, limit) = (self.engine.fork(), command_limit());
        let names = match PackageSearch::new(&*before, &aim_in, &limit).complete(&required) {
            Some(found) if found.is_possible || !required.is_empty() => found.packages,
            _ => required.clone(),
        };
        if names.is_empty() {
            return Ok(PackageOutcome::Unchanged);
        }
        self.change_packages(additions(&*before, &names))?;
        Ok(PackageOutcome::Added(self.addition(&*before, &names)))
    }

    fn addition(&self, before: &dyn Solvable, names: &[String]) -> AddedPackages {
        let engine = self.engine();
        let mut addition = AddedPackages {
            packages: names.iter().filter_map(|name| engine.find(name)).collect(),
            inferred: Vec::new(),
            drastic: Vec::new(),
            lost: Vec::new(),
            conflicts: new_conflicts(before, engine),
        };
        for old in before.options().iter().copied() {
            let Some(option) = engine.find(before.name(old)) else {
                continue;
            };
            let (from, to) = (before.value(old).clone(), engine.value(option).clone());
            if from == to || matches!(before.origin(old), Origin::Fixed(_) | Origin::Heading) {
                continue;
            }
            if to == Value::N {
                addition.lost.push(option);
            }
            let change = Change { option, from, to };
            if (self.weights)(engine, option).platform == Platform::Defines {
                addition.drastic.push(change.clone());
            }
            if engine.origin(option) == Origin::Inferred {
                addition.inferred.push(change);
            }
        }
        addition
    }
}

/// Whether the text of a value means off, which an option that is not loaded is already.
pub fn means_off(value: &str) -> bool {
    parse_truth(value) == Some(Value::N)
}
