//! What loading alone does to a file. It is about the file as it was loaded, whatever was edited
//! since.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Workspace;
use crate::model::{Change, Edit, Engine, Goal, OptionId, Reason, SavedLine, Value};
use crate::solver::Solvable;

pub enum LoadChange {
    /// The option has no line yet.
    New(OptionId),
    /// The line's value does not hold.
    Overruled(SavedLine),
    /// The file records a result that now comes out as this other value.
    Outdated(SavedLine, Value),
    /// The line's value holds, but the option is hidden and no longer saved.
    Dropped(SavedLine),
}

/// Whether a line that does not hold leaves the user with less than it asked for.
pub fn is_loss(engine: &dyn Engine, request: &SavedLine) -> bool {
    match &request.goal.value {
        Value::Tri(level) => engine.value(request.goal.option).tri() < *level,
        // Some tools write a hidden number or string as 0 or as nothing.
        Value::Text(text) => !matches!(&**text, "" | "0"),
        Value::Open => false,
    }
}

/// Whether a line that does not hold was a setting of the user's, and not a value that the model
/// works out, such as the compiler's version.
pub fn is_lost_setting(engine: &dyn Solvable, request: &SavedLine) -> bool {
    (is_loss(engine, request) || engine.leaves_options_open())
        && (engine.has_prompt(request.goal.option) || !heirs(engine, &request.goal).is_empty())
}

/// For an option that has lost its prompt to a new one: the members of a new choice that select it,
/// and the new options that are named after it. Each comes with all that setting it changes.
pub fn heirs(engine: &dyn Solvable, goal: &Goal) -> Vec<(Goal, Vec<Change>)> {
    let mut heirs = Vec::new();
    if !goal.value.tri().is_on() {
        return heirs;
    }
    let ending = format!("_{}", engine.name(goal.option));
    let obstacles = engine.explain(goal.option, Some(&goal.value));
    for option in Reason::flatten(&obstacles).filter_map(Reason::option) {
        let setting = if engine.choice_of(option).is_some() {
            Goal::new(option, Value::Y)
        } else if engine.name(option).ends_with(&ending) {
            Goal::new(option, goal.value.clone())
        } else {
            continue;
        };
        if engine.input(option).is_none() && engine.allows(option, &setting.value) {
            let mut trial = engine.fork();
            let changes = trial.apply(&[Edit::from(&setting)]);
            if trial.holds(goal) {
                heirs.push((setting, changes));
            }
        }
    }
    heirs
}

impl Workspace {
    /// In the order of the menus.
    pub fn load_changes(&self) -> Vec<LoadChange> {
        let engine = &*self.baseline;
        let requests = self.file.contents.requests.iter();
        let asked: FxHashMap<_, _> = requests.map(|line| (line.goal.option, line)).collect();
        let results = self.file.contents.results.iter();
        let recorded: FxHashSet<OptionId> = results.map(|line| line.goal.option).collect();
        let mut changes = Vec::new();
        for option in engine.options().iter().copied() {
            match asked.get(&option).copied() {
                None if engine.is_saved(option) && !recorded.contains(&option) => {
                    changes.push(LoadChange::New(option))
                }
                Some(line) if !engine.holds(&line.goal) => {
                    changes.push(LoadChange::Overruled(line.clone()));
                }
                Some(line) if !engine.is_saved(option) => {
                    changes.push(LoadChange::Dropped(line.clone()));
                }
                _ => {}
            }
        }
        changes
    }

    /// Apart from `load_changes`, since completing a feature model takes the solver.
    pub fn outdated_results(&self) -> Vec<LoadChange> {
        if self.file.contents.results.is_empty() {
            return Vec::new();
        }
        let values = self.baseline.final_values().unwrap_or_default().into_iter();
        let now: FxHashMap<_, _> = values.map(|goal| (goal.option, goal.value)).collect();
        let mut changes = Vec::new();
        for result in &self.file.contents.results {
            match now.get(&result.goal.option) {
                Some(value) if *value != result.goal.value => {
                    changes.push(LoadChange::Outdated(result.clone(), value.clone()));
                }
                _ => {}
            }
        }
        changes
    }

    /// The names in the loaded file that are unknown or cannot take their value, with their lines.
    pub fn refused(&self) -> &[(String, u32)] {
        &self.file.contents.refused
    }

    /// The lines that hold here, but that the project's own tool would lose.
    pub fn salvaged_lines(&self) -> impl Iterator<Item = &SavedLine> {
        let salvaged = self.file.contents.salvaged.iter();
        salvaged.filter(|line| self.baseline.holds(&line.goal))
    }
}
