//! Which packages would make an impossible aim possible.
//!
//! The candidates are the packages that the proof names. None is offered before the model has been
//! loaded with it, and the solver has found the aim possible there.

use crate::model::{Engine, Fact, Goal, OptionId, Reason};
use crate::solver::{Aim, Limit, PackageChange, Solver, Verdict, no_weights};

const MAX_PACKAGES_TRIED: usize = 6;

/// The model with one more package.
struct Trial {
    change: PackageChange,
    solver: Box<dyn Solver>,
    aim: Aim,
}

impl Trial {
    fn new(solver: &dyn Solver, aim: &Aim, package: &str) -> Option<Trial> {
        let packages = solver.engine().packages()?;
        let change = packages.adding(package);
        let (engine, _) = packages.with_change(&change).ok()?;
        Some(Trial {
            aim: carried_over(aim, solver.engine(), &*engine)?,
            solver: engine.solver(no_weights()),
            change,
        })
    }

    fn is_possible(&mut self, limit: &Limit) -> bool {
        let verdict = self.solver.status(&self.aim, &[], limit);
        matches!(verdict, Verdict::Fixable(_))
    }
}

/// Sets of packages, of which each makes the aim possible: single ones if any do, or else one set
/// of several.
pub(super) fn helpful_packages(
    solver: &dyn Solver,
    aim: &Aim,
    reasons: &[Reason],
    limit: &Limit,
) -> Vec<Vec<PackageChange>> {
    let names = named_packages(reasons);
    let mut helpful = Vec::new();
    for mut trial in names
        .iter()
        .filter_map(|name| Trial::new(solver, aim, name))
    {
        if trial.is_possible(limit) {
            let larger = trial.solver.engine();
            let is_new = |option: &OptionId| solver.engine().find(larger.name(*option)).is_none();
            let conflicts = larger.conflicts().into_iter().filter(is_new).count();
            helpful.push((conflicts, trial.change));
        }
    }
    let Some(fewest) = helpful.iter().map(|(conflicts, _)| *conflicts).min() else {
        let chain = names
            .first()
            .and_then(|name| chain_from(solver, aim, name, limit));
        return chain.into_iter().collect();
    };
    // A driver for another board helps too, but is in conflict itself.
    helpful.retain(|(conflicts, _)| *conflicts == fewest);
    helpful
        .into_iter()
        .map(|(_, change)| vec![change])
        .collect()
}

/// Adds one package after another, each time the first that the new proof names.
fn chain_from(
    solver: &dyn Solver,
    aim: &Aim,
    first: &str,
    limit: &Limit,
) -> Option<Vec<PackageChange>> {
    let mut trial = Trial::new(solver, aim, first)?;
    let mut changes = vec![trial.change.clone()];
    while !trial.is_possible(limit) {
        if changes.len() == MAX_PACKAGES_TRIED {
            return None;
        }
        let proof = trial.solver.refute(&trial.aim, &[], limit);
        trial = Trial::new(&*trial.solver, &trial.aim, named_packages(&proof).first()?)?;
        changes.push(trial.change.clone());
    }
    Some(changes)
}

/// The packages that the reasons name: the likeliest of every list before the second of any.
fn named_packages(reasons: &[Reason]) -> Vec<&String> {
    let mut lists = Vec::new();
    for reason in Reason::flatten(reasons) {
        if let Fact::Absent { parts, .. } | Fact::Elsewhere(parts) = &reason.fact {
            lists.push(parts);
        }
    }
    let mut names = Vec::new();
    for rank in 0..MAX_PACKAGES_TRIED {
        for name in lists.iter().filter_map(|list| list.get(rank)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    names.truncate(MAX_PACKAGES_TRIED);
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
        Aim::UnsafeSelect(_) => None,
    }
}
