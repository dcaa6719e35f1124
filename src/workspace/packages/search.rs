//! Which packages to add, so that an aim becomes possible and no new conflict is left.
//!
//! This is dependency resolution by backtracking. The candidates at each step are the packages
//! that the explanation of the next obstacle names. A set is offered only after the model has been
//! loaded with it and the solver has found the aim possible there. Each package brings its
//! companions, such as its parent, without which it would not compile or have a device to use.

use crate::model::{Engine, Fact, Goal, OptionId, Reason};
use crate::solver::{Aim, Limit, PackageChange, Solvable, Verdict, no_weights};

/// For one obstacle.
const MAX_CANDIDATES: usize = 6;
/// How many sets of packages one search may load.
const MAX_TRIALS: usize = 40;
const MAX_ALTERNATIVES: usize = 3;

/// What must be possible, in whichever model has the packages being tried. `None` if that model
/// lacks a name.
pub(super) type AimIn<'a> = &'a dyn Fn(&dyn Engine) -> Option<Aim>;

pub(super) struct PackageSearch<'a> {
    base: &'a dyn Solvable,
    aim_in: AimIn<'a>,
    limit: &'a Limit,
    trials_left: usize,
}

/// The model with some more packages.
pub(super) struct Trial {
    pub packages: Vec<String>,
    /// Whether the aim is possible there.
    pub is_possible: bool,
    /// How many options are in conflict there, and not in the model as it is.
    pub new_conflicts: usize,
    /// The packages that might remove the first obstacle, the likeliest first.
    candidates: Vec<String>,
}

impl Trial {
    /// The least is the best.
    fn shortfall(&self) -> (bool, usize) {
        (!self.is_possible, self.new_conflicts)
    }

    pub fn is_complete(&self) -> bool {
        self.shortfall() == (false, 0)
    }
}

impl<'a> PackageSearch<'a> {
    pub fn new(base: &'a dyn Solvable, aim_in: AimIn<'a>, limit: &'a Limit) -> PackageSearch<'a> {
        PackageSearch {
            base,
            aim_in,
            limit,
            trials_left: MAX_TRIALS,
        }
    }

    /// The best set found that has all of `required`, or `None` if those cannot be loaded.
    pub fn complete(&mut self, required: &[String]) -> Option<Trial> {
        let mut best = self.extend(required.to_vec())?;
        // A package that was added for one obstacle may be needless once others are there.
        if best.packages.len() > required.len() + 1 {
            self.trials_left = self.trials_left.max(best.packages.len());
            for package in best.packages[required.len()..].to_vec().iter().rev() {
                let mut fewer = best.packages.clone();
                fewer.retain(|other| other != package);
                if let Some(trial) = self.try_out(fewer)
                    && trial.packages.len() < best.packages.len()
                    && trial.shortfall() <= best.shortfall()
                {
                    best = trial;
                }
            }
        }
        Some(best)
    }

    fn extend(&mut self, packages: Vec<String>) -> Option<Trial> {
        let mut best = self.try_out(packages.clone())?;
        for candidate in std::mem::take(&mut best.candidates) {
            if best.is_complete() {
                break;
            }
            if let Some(larger) = self.extend([&packages[..], &[candidate]].concat())
                && larger.shortfall() < best.shortfall()
            {
                best = larger;
            }
        }
        Some(best)
    }

    fn try_out(&mut self, mut packages: Vec<String>) -> Option<Trial> {
        if self.trials_left == 0 || self.limit.is_reached() {
            return None;
        }
        self.trials_left -= 1;
        let mut engine = self.base.fork();
        let mut loaded = 0;
        while loaded < packages.len() {
            loaded = packages.len();
            let changes = additions(self.base, &packages);
            engine = self.base.packages()?.with_changes(&changes).ok()?.0;
            packages.extend(engine.packages()?.companions(&packages));
        }
        let aim = (self.aim_in)(&*engine)?;
        let mut solver = engine.solver(no_weights());
        let verdict = solver.status(&aim, &[], self.limit);
        let conflicts = new_conflicts(self.base, &*engine);

        // A package that is in conflict may be inactive, so its needs come before the aim's.
        let explained = conflicts
            .iter()
            .map(|option| [engine.explain_conflict(*option)]);
        let mut lists = explained.map(|reasons| named_packages(&reasons));
        let mut candidates = lists.find(|names| !names.is_empty()).unwrap_or_default();
        if candidates.is_empty() && verdict == Verdict::Impossible {
            let mut clues = solver.refute(&aim, &[], self.limit);
            for goal in aim.goals() {
                clues.extend(engine.explain(goal.option, Some(&goal.value)));
            }
            candidates = named_packages(&clues);
        }
        Some(Trial {
            packages,
            is_possible: matches!(verdict, Verdict::Fixable(_) | Verdict::Satisfied),
            new_conflicts: conflicts.len(),
            candidates,
        })
    }
}

/// Sets of packages, of which each makes an impossible aim possible. The likeliest comes first.
pub fn helpful_packages(
    engine: &dyn Solvable,
    aim: &Aim,
    reasons: &[Reason],
    limit: &Limit,
) -> Vec<Vec<PackageChange>> {
    let aim_in = |other: &dyn Engine| carried_over(aim, engine, other);
    let mut search = PackageSearch::new(engine, &aim_in, limit);
    let mut found: Vec<Trial> = Vec::new();
    for candidate in named_packages(reasons) {
        if found
            .iter()
            .any(|trial| trial.packages.contains(&candidate))
        {
            continue;
        }
        let trial = search.complete(&[candidate]);
        found.extend(trial.filter(|trial| trial.is_possible));
    }
    // A set that holds another, or that leaves more conflicts, is no real alternative.
    let fewest = found.iter().map(|trial| trial.new_conflicts).min();
    found.retain(|trial| Some(trial.new_conflicts) == fewest);
    let is_within = |small: &Trial, large: &Trial| {
        small.packages.len() < large.packages.len()
            && small
                .packages
                .iter()
                .all(|name| large.packages.contains(name))
    };
    let minimal = found
        .iter()
        .filter(|trial| !found.iter().any(|other| is_within(other, trial)));
    let sets = minimal.map(|trial| additions(engine, &trial.packages));
    sets.take(MAX_ALTERNATIVES).collect()
}

pub(super) fn additions(engine: &dyn Solvable, names: &[String]) -> Vec<PackageChange> {
    let add = |name: &String| Some(engine.packages()?.adding(name));
    names.iter().filter_map(add).collect()
}

/// The options of `after` that are in conflict, and have no conflict in `before`.
pub(super) fn new_conflicts(before: &dyn Engine, after: &dyn Engine) -> Vec<OptionId> {
    let (old, mut new) = (before.conflicts(), after.conflicts());
    new.retain(|option| {
        before
            .find(after.name(*option))
            .is_none_or(|same| !old.contains(&same))
    });
    new
}

/// The packages that the reasons name: the likeliest of every list before the second of any.
pub(super) fn named_packages(reasons: &[Reason]) -> Vec<String> {
    let mut lists = Vec::new();
    for reason in Reason::flatten(reasons) {
        if let Fact::Absent { parts, .. } | Fact::Elsewhere(parts) = &reason.fact {
            lists.push(parts);
        }
    }
    let mut names = Vec::new();
    for rank in 0..MAX_CANDIDATES {
        for name in lists.iter().filter_map(|list| list.get(rank)) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
    }
    names.truncate(MAX_CANDIDATES);
    names
}

/// The same aim in another model, where options have the same names but other ids.
pub fn carried_over(aim: &Aim, from: &dyn Engine, to: &dyn Engine) -> Option<Aim> {
    let moved = |option: OptionId| to.find(from.name(option));
    match aim {
        Aim::Values(goals) => {
            let moved_goal = |goal: &Goal| Some(Goal::new(moved(goal.option)?, goal.value.clone()));
            let goals: Option<Vec<Goal>> = goals.iter().map(moved_goal).collect();
            goals.map(Aim::Values)
        }
        Aim::Visible(node) => {
            let option = moved(from.tree()[*node].option?)?;
            to.main_node(option).map(Aim::Visible)
        }
        Aim::NoConflict(option) => moved(*option).map(Aim::NoConflict),
        Aim::Required(..) | Aim::UnsafeSelect(_) => None,
    }
}
