//! Values that need packages which are not loaded: finding those, and adding them.
//!
//! The values are given by name, since an option has no id until its package is loaded. Nothing is
//! saved here, so the packages may be added merely to answer a question.

mod search;

use super::Workspace;
use crate::model::{
    Change, Engine, NamedGoal, OptionId, Origin, Reason, Value, find_typed, goal_from,
};
use crate::solver::{Aim, Fix, Limit, Platform, Solvable, Verdict};
use crate::source::Result;
use search::{PackageSearch, additions, named_packages, new_conflicts};
pub use search::{carried_over, helpful_packages};

pub enum PackageOutcome {
    /// No package is missing, or none would help.
    Unchanged,
    /// No package can bring this name, for this reason.
    Unobtainable(String, Reason),
    Added(Box<AddedPackages>),
}

/// What adding the packages has done. The ids are those of the new model.
pub struct AddedPackages {
    /// Those that were asked for come first.
    pub packages: Vec<OptionId>,
    /// The values that were inferred for options that were loaded before.
    pub inferred: Vec<Change>,
    /// The changes to what the build is for.
    drastic: Vec<Change>,
    /// The options that were on, and are off.
    lost: Vec<OptionId>,
    /// The new conflicts, which no further package was found to settle.
    pub conflicts: Vec<OptionId>,
}

impl AddedPackages {
    pub fn names(&self, engine: &dyn Engine) -> Vec<String> {
        self.packages
            .iter()
            .map(|it| engine.name(*it).into())
            .collect()
    }

    /// Adds their harm to each fix that was found with them loaded, less what that fix takes back.
    pub fn charge(&self, verdict: &mut Verdict) {
        if *verdict == Verdict::Satisfied && !(self.lost.is_empty() && self.drastic.is_empty()) {
            *verdict = Verdict::Fixable(vec![Fix::plain(Vec::new(), Vec::new())]);
        }
        let Verdict::Fixable(fixes) = verdict else {
            return;
        };
        for fix in fixes {
            let own: Vec<OptionId> = fix
                .changes
                .iter()
                .chain(&fix.effects)
                .map(|it| it.option)
                .collect();
            fix.harm
                .lost
                .extend(self.lost.iter().filter(|it| !own.contains(it)));
            for change in self.drastic.iter().filter(|it| !own.contains(&it.option)) {
                fix.harm.platform.push(change.option);
                fix.effects.push(change.clone());
            }
        }
    }
}

/// Whether the model lacks the name, and some package of the repository has it.
pub fn is_in_another_package(workspace: &Workspace, name: &str) -> bool {
    absence(workspace.engine(), name).is_some()
}

fn absence(engine: &dyn Solvable, name: &str) -> Option<Reason> {
    let packages = engine
        .packages()
        .filter(|_| find_typed(engine, name).is_none())?;
    packages
        .absence(name)
        .or_else(|| packages.absence(&name.to_uppercase()))
}

/// Adds the packages that define the names, or that the values need, and all that those need.
pub fn add_packages_for(workspace: &mut Workspace, wanted: &[NamedGoal]) -> Result<PackageOutcome> {
    if !workspace.engine().is_made_of_packages() {
        return Ok(PackageOutcome::Unchanged);
    }
    let before = workspace.engine().fork();
    let mut required = Vec::new();
    for NamedGoal { name, .. } in wanted {
        let Some(absence) = absence(&*before, name) else {
            continue;
        };
        let definers = named_packages(std::slice::from_ref(&absence));
        let Some(likeliest) = definers.first() else {
            return Ok(PackageOutcome::Unobtainable(name.clone(), absence));
        };
        if !definers.iter().any(|package| required.contains(package)) {
            required.push(likeliest.clone());
        }
    }
    // A value that cannot be read is left for the caller to report, in the new model.
    let aim_in = |engine: &dyn Engine| {
        let goal = |it: &NamedGoal| goal_from(engine, &it.name, it.value.as_ref()?).ok();
        Some(Aim::Values(wanted.iter().filter_map(goal).collect()))
    };
    let limit = Limit::for_a_command();
    let names = match PackageSearch::new(&*before, &aim_in, &limit).complete(&required) {
        Some(found) if found.is_possible || !required.is_empty() => found.packages,
        _ => required.clone(),
    };
    if names.is_empty() {
        return Ok(PackageOutcome::Unchanged);
    }
    workspace.change_packages(additions(&*before, &names))?;
    Ok(PackageOutcome::Added(
        addition(workspace, &*before, &names).into(),
    ))
}

fn addition(workspace: &Workspace, before: &dyn Solvable, names: &[String]) -> AddedPackages {
    let engine = workspace.engine();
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
        if workspace.weights().of(engine, option).platform == Platform::Defines {
            addition.drastic.push(change.clone());
        }
        if engine.origin(option) == Origin::Inferred {
            addition.inferred.push(change);
        }
    }
    addition
}
