//! Getting back the settings that loading a file loses, wherever that is harmless.
//!
//! A repair is stricter than a fix that the user asks for, since nobody asked for this option in
//! particular. It loses nothing that the file has, touches no option that the profile weighs (such
//! as EXPERT or a platform), and never turns on a driver just because that selects something.

use rustc_hash::FxHashSet;

use super::renames::{Removed, removed_options};
use crate::model::{Change, Edit, Fact, Goal, OptionId, Reason, SavedLine};
use crate::solver::{Aim, Fix, Weight, Weights};
use crate::workspace::document::heirs;
use crate::workspace::goals::Planner;
use crate::workspace::{LoadChange, Workspace, is_loss};

/// A plan, whose edits are for the configuration as it was when the job was made.
#[derive(Clone, Default)]
pub struct Repair {
    /// In the order of the file.
    pub restored: Vec<Restored>,
    /// The lines about options that the model lacks, whether or not they can be restored.
    pub removed: Vec<Removed>,
    pub edits: Vec<Edit>,
}

/// A line of the file that holds again, perhaps under another name.
#[derive(Clone)]
pub struct Restored {
    pub line: u32,
    /// The name in the file, if the option has been renamed since.
    pub old_name: Option<String>,
    pub goal: Goal,
    /// What had to be set besides. Empty also if restoring another line brought this one back.
    pub changes: Vec<Change>,
}

struct Restorer {
    planner: Planner,
    weights: Weights,
    /// The options that the file has on.
    wanted: FxHashSet<OptionId>,
    repair: Repair,
}

/// The old names in the file whose successors have another value, which the user has not chosen.
pub fn pending_renames(workspace: &Workspace) -> Vec<Removed> {
    let engine = workspace.engine();
    let known = workspace.project.known_renames();
    let mut removed = removed_options(workspace.baseline(), workspace.contents(), known);
    removed.retain(|it| {
        let goal = it.successor.as_ref().and_then(|heir| heir.goal.as_ref());
        goal.is_some_and(|goal| !engine.holds(goal) && engine.input(goal.option).is_none())
    });
    removed
}

/// A job that works out the repair. It takes the solver, so it can be sent to another thread.
pub fn repair_job(workspace: &Workspace) -> impl FnOnce() -> Repair + Send + use<> {
    let engine = workspace.engine();
    let mut lost = Vec::new();
    for change in workspace.load_changes() {
        // What the user has edited since is no longer the file's to decide.
        if let LoadChange::Overruled(line) = change
            && is_loss(engine, &line)
            && !engine.holds(&line.goal)
            && engine.input(line.goal.option) == Some(&line.goal.value)
        {
            lost.push(line);
        }
    }
    let known = workspace.project.known_renames();
    let removed = removed_options(workspace.baseline(), workspace.contents(), known);
    let goals = workspace.contents().requests.iter().map(|line| &line.goal);
    let on = goals.filter(|goal| goal.value.tri().is_on());
    let mut restorer = Restorer {
        planner: Planner::new(workspace, &[]),
        weights: workspace.weights().clone(),
        wanted: on.map(|goal| goal.option).collect(),
        repair: Repair::default(),
    };
    // Reading the file has rescued these already, and saving it keeps them.
    for SavedLine { goal, line } in workspace.salvaged_lines() {
        restorer.note(*line, None, goal.clone(), Vec::new());
    }
    move || Repair {
        removed: removed.clone(),
        ..restorer.plan(&lost, &removed)
    }
}

impl Restorer {
    fn plan(mut self, lost: &[SavedLine], removed: &[Removed]) -> Repair {
        // Renames come first: a renamed option may be the new dependency of a lost one.
        for Removed { line, successor } in removed {
            let Some(goal) = successor.as_ref().and_then(|heir| heir.goal.clone()) else {
                continue;
            };
            if self.planner.engine().input(goal.option).is_some() {
                continue;
            }
            let is_needed = !self.planner.engine().holds(&goal);
            if goal.value.tri().is_on() {
                self.wanted.insert(goal.option);
            }
            if is_needed && let Some(changes) = self.restore(&goal) {
                self.note(line.line, Some(line.name.clone()), goal, changes);
            }
        }
        let mut pending = Vec::new();
        for line in lost {
            let changes = if self.planner.engine().has_prompt(line.goal.option) {
                self.restore(&line.goal)
            } else {
                self.restore_through_heir(&line.goal)
            };
            match changes {
                Some(changes) => self.note(line.line, None, line.goal.clone(), changes),
                None => pending.push(line),
            }
        }
        for line in pending {
            self.note(line.line, None, line.goal.clone(), Vec::new());
        }
        let engine = self.planner.engine();
        self.repair.restored.retain(|line| engine.holds(&line.goal));
        self.repair.restored.sort_by_key(|restored| restored.line);
        self.repair.edits = self.planner.edits();
        self.repair
    }

    fn note(&mut self, line: u32, old_name: Option<String>, goal: Goal, changes: Vec<Change>) {
        self.repair.restored.push(Restored {
            line,
            old_name,
            goal,
            changes,
        });
    }

    /// Returns the changes that it took, or `None` if the goal stays lost.
    fn restore(&mut self, goal: &Goal) -> Option<Vec<Change>> {
        if self.planner.engine().holds(goal) {
            return Some(Vec::new());
        }
        let obstacles = self
            .planner
            .engine()
            .explain(goal.option, Some(&goal.value));
        let needs_selector = |reason: &Reason| matches!(reason.fact, Fact::NotSelected { .. });
        let is_helper = |reason: &Reason| Reason::flatten(&reason.because).any(needs_selector);
        // It depends on a helper that nothing uses any more, and so has no use itself.
        if obstacles.iter().any(is_helper) {
            return None;
        }

        // Showing the prompt first rules out the fixes that merely select the option.
        let node = self.planner.engine().main_node(goal.option)?;
        let before = self.planner.engine().fork();
        let is_plain =
            |change: &Change| self.weights.of(&*before, change.option) == Weight::default();
        let is_harmless = |fix: &Fix| {
            let mut harmed = fix.harm.lost.iter().chain(&fix.harm.demoted);
            !fix.is_drastic()
                && fix.conflicts.is_empty()
                && !harmed.any(|option| self.wanted.contains(option))
                && fix.changes.iter().all(is_plain)
        };
        let first = self.planner.steps.len();
        self.planner
            .meet_one(&Aim::Visible(node), &is_harmless)
            .ok()?;
        if self
            .planner
            .meet_one(&goal.clone().into(), &is_harmless)
            .is_err()
        {
            if self.planner.steps.len() > first {
                self.planner.take_back();
            }
            return None;
        }
        let steps = self.planner.steps[first..].iter();
        Some(steps.flat_map(|step| step.fix.changes.clone()).collect())
    }

    /// For an option that has lost its prompt to a new one.
    fn restore_through_heir(&mut self, goal: &Goal) -> Option<Vec<Change>> {
        if self.planner.engine().holds(goal) {
            return Some(Vec::new());
        }
        let harms = |each: &Change| each.to < each.from && self.wanted.contains(&each.option);
        let mut heirs = heirs(self.planner.engine(), goal).into_iter();
        let (setting, mut changes) = heirs.find(|(_, changes)| !changes.iter().any(harms))?;
        changes.retain(|each| each.option == setting.option);
        self.planner
            .take(&setting.into(), Fix::plain(Vec::new(), Vec::new()));
        Some(changes)
    }
}
