//! Changing the parts that a model is made of, and generating what a build needs.

use std::path::Path;

use super::{Pins, Step, Workspace};
use crate::model::{Edit, Engine, Fact, Goal, OptionId, Reason, Request};
use crate::solver::{Aim, Limit, PackageChange, Packages, Solvable, Solver, Verdict, no_weights};
use crate::source::{Diagnostic, Result, Saved, Severity, update_for_build};

const MAX_PARTS_TRIED: usize = 6;

/// The workspace on the other side of a pick, where undoing or redoing that leads.
pub(super) struct Snapshot {
    pub pick: PackageChange,
    pub warnings: Vec<Diagnostic>,
    engine: Box<dyn Solvable>,
    baseline: Box<dyn Solvable>,
    pins: Pins,
    done: Vec<Step>,
    undone: Vec<Step>,
    touched: Vec<OptionId>,
    requests: Vec<Request>,
}

impl Workspace {
    fn packages(&self) -> Result<&dyn Packages> {
        self.engine.packages().ok_or_else(|| {
            Diagnostic::error("this model has no parts to choose, and make does all its generating")
        })
    }

    /// Returns what there is to say about it.
    pub fn change_packages(&mut self, pick: PackageChange) -> Result<Vec<Diagnostic>> {
        let (engine, news) = self.packages()?.with_change(&pick)?;
        let mut baseline = engine.fork();
        let moved = |option: &OptionId| engine.find(self.engine.name(*option));
        let pins = self
            .pins
            .iter()
            .filter_map(|(option, value)| Some((moved(option)?, value.clone())));
        let pins = pins
            .filter(|(option, value)| engine.value(*option) == value)
            .collect();
        let touched: Vec<OptionId> = self.touched.iter().filter_map(moved).collect();
        let mut requests = Vec::new();
        match &self.start {
            Some(start) => requests = baseline.load_file(&start.name, &start.text).requests,
            None => {
                _ = baseline.apply(
                    &touched
                        .iter()
                        .map(|option| Edit {
                            option: *option,
                            value: None,
                        })
                        .collect::<Vec<_>>(),
                )
            }
        }
        let warnings = news
            .iter()
            .filter(|news| news.severity() > Severity::Note)
            .cloned()
            .collect();
        let (done, undone) = Default::default();
        let mut other = Snapshot {
            pick,
            warnings,
            engine,
            baseline,
            pins,
            done,
            undone,
            touched,
            requests,
        };
        (self.undone, self.later) = Default::default();
        self.swap(&mut other);
        self.earlier.push(other);
        Ok(news)
    }

    /// Takes back the newest pick since the last save, if no step has come after it.
    pub fn undo_package_change(&mut self) -> Option<PackageChange> {
        let mut earlier = self.earlier.pop_if(|_| self.done.is_empty())?;
        self.swap(&mut earlier);
        self.later.push(earlier);
        self.later.last().map(|later| later.pick.clone())
    }

    /// Makes the pick that was undone last, once the steps before it are redone.
    pub fn redo_package_change(&mut self) -> Option<PackageChange> {
        let mut later = self.later.pop_if(|_| self.undone.is_empty())?;
        self.swap(&mut later);
        self.earlier.push(later);
        self.package_changes().pop()
    }

    fn swap(&mut self, other: &mut Snapshot) {
        std::mem::swap(&mut self.engine, &mut other.engine);
        std::mem::swap(&mut self.baseline, &mut other.baseline);
        std::mem::swap(&mut self.pins, &mut other.pins);
        std::mem::swap(&mut self.done, &mut other.done);
        std::mem::swap(&mut self.touched, &mut other.touched);
        std::mem::swap(&mut self.contents.requests, &mut other.requests);
        std::mem::swap(&mut self.undone, &mut other.undone);
        self.generation += 1;
        self.model_generation += 1;
    }

    /// Those since the last save, oldest first.
    pub fn package_changes(&self) -> Vec<PackageChange> {
        self.earlier
            .iter()
            .map(|earlier| earlier.pick.clone())
            .collect()
    }

    /// Writes the build's files beside the configuration. Returns how many changed, and how many there are.
    pub fn generate(&self) -> Result<(usize, usize)> {
        let files = self
            .packages()?
            .products(self.project.config_path.parent().unwrap_or(Path::new("/")))?;
        let saved = files
            .iter()
            .map(|(path, text)| update_for_build(path, text))
            .collect::<Result<Vec<_>>>()?;
        Ok((
            saved
                .iter()
                .filter(|saved| **saved == Saved::Written)
                .count(),
            files.len(),
        ))
    }
}

/// The parts that the reasons name, the likeliest of every list before the second of any.
fn named_parts(reasons: &[Reason]) -> Vec<&String> {
    let (mut lists, mut waiting) = (Vec::new(), Vec::from_iter(reasons.iter().rev()));
    while let Some(reason) = waiting.pop() {
        if let Fact::Absent { parts, .. } | Fact::Elsewhere(parts) = &reason.fact {
            lists.push(parts);
        }
        waiting.extend(reason.because.iter().rev());
    }
    let mut names: Vec<&String> = Vec::new();
    for name in
        (0..MAX_PARTS_TRIED).flat_map(|rank| lists.iter().filter_map(move |parts| parts.get(rank)))
    {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names.truncate(MAX_PARTS_TRIED);
    names
}

/// The aim in the model that a part leads to, and a solver for that.
fn with_part(
    solver: &dyn Solver,
    aim: &Aim,
    name: &str,
) -> Option<(PackageChange, Box<dyn Solver>, Aim)> {
    let composition = solver.engine().packages()?;
    let pick = composition.adding(name);
    let (engine, _) = composition.with_change(&pick).ok()?;
    let aim = carried_over(aim, solver.engine(), &*engine)?;
    Some((pick, engine.solver(no_weights()), aim))
}

fn is_possible(solver: &mut dyn Solver, aim: &Aim, limit: &Limit) -> bool {
    matches!(solver.status(aim, &[], limit), Verdict::Fixable(_))
}

/// Sets of parts, of which each makes the aim possible: single ones if any do, or else one that takes several.
pub(super) fn helpful_parts(
    solver: &dyn Solver,
    aim: &Aim,
    reasons: &[Reason],
    limit: &Limit,
) -> Vec<Vec<PackageChange>> {
    let (names, mut helpful) = (named_parts(reasons), Vec::new());
    for (pick, mut other, aim) in names.iter().filter_map(|name| with_part(solver, aim, name)) {
        let is_new =
            |option: &OptionId| solver.engine().find(other.engine().name(*option)).is_none();
        let conflicts = other
            .engine()
            .conflicts()
            .into_iter()
            .filter(is_new)
            .count();
        helpful.extend(is_possible(&mut *other, &aim, limit).then_some((conflicts, pick)));
    }
    // A driver for another board helps too, but is in conflict itself.
    match helpful.iter().map(|(conflicts, _)| *conflicts).min() {
        Some(fewest) => helpful
            .into_iter()
            .filter(|(count, _)| *count == fewest)
            .map(|(_, pick)| vec![pick])
            .collect(),
        None => names
            .first()
            .and_then(|name| chain_from(solver, aim, name, limit))
            .into_iter()
            .collect(),
    }
}

/// Adds one part after another, each time the first that the new proof names.
fn chain_from(
    solver: &dyn Solver,
    aim: &Aim,
    name: &str,
    limit: &Limit,
) -> Option<Vec<PackageChange>> {
    let (pick, mut solver, mut aim) = with_part(solver, aim, name)?;
    let mut picks = vec![pick];
    while !is_possible(&mut *solver, &aim, limit) {
        let proof = solver.refute(&aim, &[], limit);
        let name = *named_parts(&proof)
            .first()
            .filter(|_| picks.len() < MAX_PARTS_TRIED)?;
        let (pick, next, carried) = with_part(&*solver, &aim, name)?;
        picks.push(pick);
        (solver, aim) = (next, carried);
    }
    Some(picks)
}

/// Their names, with blanks between.
pub fn part_names(picks: &[PackageChange]) -> String {
    picks
        .iter()
        .map(|pick| &*pick.name)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The same aim in another model.
pub fn carried_over(aim: &Aim, from: &dyn Engine, to: &dyn Engine) -> Option<Aim> {
    let moved = |option: OptionId| to.find(from.name(option));
    Some(match aim {
        Aim::Values(goals) => Aim::Values(
            goals
                .iter()
                .map(|goal| Some(Goal::new(moved(goal.option)?, goal.value.clone())))
                .collect::<Option<_>>()?,
        ),
        Aim::Visible(node) => Aim::Visible(to.main_node(moved(from.tree()[*node].option?)?)?),
        Aim::NoConflict(option) => Aim::NoConflict(moved(*option)?),
        Aim::UnsafeSelect(_) => return None,
    })
}
