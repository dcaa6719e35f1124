//! Getting back the settings that loading a file loses, wherever that is harmless.
//!
//! A repair is stricter than a fix that the user asks for, since nobody asked for this option in
//! particular. It loses nothing that the file has, touches no option that the profile weighs (such
//! as EXPERT or a platform), and never turns on a driver just because that selects something.

use rustc_hash::FxHashSet;

use super::renames::Removed;
use super::review::{LoadChange, is_loss};
use crate::model::{Change, Edit, Fact, Goal, OptionId, Reason, Request, Value};
use crate::solver::{Aim, Fix, Solvable, Weight, Weights};
use crate::workspace::Workspace;
use crate::workspace::advice::command_limit;

/// A plan, which `Workspace::apply_repair` carries out.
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

struct Planner {
    engine: Box<dyn Solvable>,
    weights: Weights,
    /// The options that the file has a line for, and those of them that it has on.
    listed: FxHashSet<OptionId>,
    wanted: FxHashSet<OptionId>,
    repair: Repair,
}

impl Workspace {
    /// A job that works out the repair. It takes the solver, so it can be sent to another thread.
    pub fn repair_job(&self) -> impl FnOnce() -> Repair + Send + use<> {
        let engine = self.engine();
        let mut lost = Vec::new();
        for change in self.load_changes() {
            // What the user has edited since is no longer the file's to decide.
            if let LoadChange::Overruled(line) = change
                && is_loss(engine, &line)
                && !engine.holds(&line.goal)
                && engine.input(line.goal.option) == Some(&line.goal.value)
            {
                lost.push(line);
            }
        }
        let removed = self.removed_options();
        let goals = || self.contents.requests.iter().map(|line| &line.goal);
        let on = goals().filter(|goal| goal.value.tri().is_on());
        let mut planner = Planner {
            engine: engine.fork(),
            weights: self.weights.clone(),
            listed: goals().map(|goal| goal.option).collect(),
            wanted: on.map(|goal| goal.option).collect(),
            repair: Repair::default(),
        };
        // Reading the file has rescued these already, and saving it keeps them.
        for Request { goal, line } in self.salvaged_lines() {
            planner.note(*line, None, goal.clone(), Vec::new());
        }
        move || Repair {
            removed: removed.clone(),
            ..planner.plan(&lost, &removed)
        }
    }

    /// One step, which can be undone. The configuration must be as it was when the job was made.
    pub fn apply_repair(&mut self, repair: &Repair) -> Vec<Change> {
        self.apply(repair.edits.clone(), &[])
    }
}

impl Planner {
    fn plan(mut self, lost: &[Request], removed: &[Removed]) -> Repair {
        // Renames come first: a renamed option may be the new dependency of a lost one.
        for Removed { line, successor } in removed {
            let Some(goal) = successor.as_ref().and_then(|heir| heir.goal.clone()) else {
                continue;
            };
            if self.engine.input(goal.option).is_some() {
                continue;
            }
            let is_needed = !self.engine.holds(&goal);
            self.listed.insert(goal.option);
            if goal.value.tri().is_on() {
                self.wanted.insert(goal.option);
            }
            if is_needed && let Some(changes) = self.restore(&goal) {
                self.note(line.line, Some(line.name.clone()), goal, changes);
            }
        }
        let mut pending = Vec::new();
        for line in lost {
            let changes = if self.engine.has_prompt(line.goal.option) {
                self.restore(&line.goal)
            } else {
                self.restore_through_successor(&line.goal)
            };
            match changes {
                Some(changes) => self.note(line.line, None, line.goal.clone(), changes),
                None => pending.push(line),
            }
        }
        for line in pending {
            self.note(line.line, None, line.goal.clone(), Vec::new());
        }
        let engine = &*self.engine;
        self.repair.restored.retain(|line| engine.holds(&line.goal));
        self.repair.restored.sort_by_key(|restored| restored.line);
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
        if self.engine.holds(goal) {
            return Some(Vec::new());
        }
        let obstacles = self.engine.explain(goal.option, Some(&goal.value));
        let needs_selector = |reason: &Reason| matches!(reason.fact, Fact::NotSelected { .. });
        let is_helper = |reason: &Reason| Reason::flatten(&reason.because).any(needs_selector);
        // It depends on a helper that nothing uses any more, and so has no use itself.
        if obstacles.iter().any(is_helper) {
            return None;
        }

        // Showing the prompt first rules out the fixes that merely select the option.
        let node = self.engine.main_node(goal.option)?;
        let steps_before = self.repair.edits.len();
        let mut changes = Vec::new();
        let mut steps = 0;
        for aim in [Aim::Visible(node), Aim::Values(vec![goal.clone()])] {
            if self.engine.has_reached(&aim) {
                continue;
            }
            let Some(fix) = self.harmless_fix(&aim) else {
                for _ in 0..steps {
                    self.engine.undo();
                }
                self.repair.edits.truncate(steps_before);
                return None;
            };
            self.apply(&[&fix.settings(), aim.goals()].concat());
            changes.extend(fix.changes);
            steps += 1;
        }
        Some(changes)
    }

    fn harmless_fix(&self, aim: &Aim) -> Option<Fix> {
        let mut solver = self.engine.solver(self.weights.clone());
        let verdict = solver.fix(aim, &[], &command_limit());
        let is_plain = |option| (self.weights)(&*self.engine, option) == Weight::default();
        let is_harmless = |fix: &&Fix| {
            let mut harmed = fix.harm.lost.iter().chain(&fix.harm.demoted);
            !fix.is_drastic()
                && fix.conflicts.is_empty()
                && !harmed.any(|option| self.wanted.contains(option))
                && fix.changes.iter().all(|change| is_plain(change.option))
        };
        verdict.fixes().iter().find(is_harmless).cloned()
    }

    /// For an option that has lost its prompt to a new one: a member of a new choice that selects
    /// it, or a new option that is named after it.
    fn restore_through_successor(&mut self, goal: &Goal) -> Option<Vec<Change>> {
        if self.engine.holds(goal) {
            return Some(Vec::new());
        }
        if !goal.value.tri().is_on() {
            return None;
        }
        let name = self.engine.name(goal.option).to_owned();
        let obstacles = self.engine.explain(goal.option, Some(&goal.value));
        for option in Reason::flatten(&obstacles).filter_map(Reason::option) {
            let engine = &*self.engine;
            let is_member = engine.choice_of(option).is_some();
            let is_namesake = engine.name(option).ends_with(&format!("_{name}"));
            let value = if is_member {
                Value::Y
            } else {
                goal.value.clone()
            };
            let is_open = !self.listed.contains(&option) && engine.allows(option, &value);
            if !is_open || !(is_member || is_namesake) {
                continue;
            }
            let setting = Goal::new(option, value);
            let changed = self.engine.apply(&[Edit::from(&setting)]);
            let is_restored = self.engine.holds(goal);
            self.engine.undo();
            let harms = |each: &Change| each.to < each.from && self.wanted.contains(&each.option);
            if is_restored && !changed.iter().any(harms) {
                self.apply(std::slice::from_ref(&setting));
                return Some(
                    changed
                        .into_iter()
                        .filter(|each| each.option == option)
                        .collect(),
                );
            }
        }
        None
    }

    fn apply(&mut self, settings: &[Goal]) {
        let edits: Vec<Edit> = settings.iter().map(Edit::from).collect();
        self.engine.apply(&edits);
        self.repair.edits.extend(edits);
    }
}
