//! Steps that can be undone, and pins.
//!
//! A *pin* marks a value that the user has chosen in this run, which no fix may change. Every pin
//! holds: a step that changes a pinned value drops the pin, and undoing the step brings it back.

use rustc_hash::FxHashSet;

use super::{Step, Workspace};
use crate::model::{Change, Edit, Engine, Goal, OptionId, Origin, Value};

/// What setting some goals has changed.
pub struct Applied {
    /// In the order in which they were evaluated.
    pub all: Vec<Change>,
    /// The options that were set, by the user or by the fix. `from` equals `to` where a value is held.
    pub changes: Vec<Change>,
    /// What followed by itself.
    pub effects: Vec<Change>,
}

/// Whether setting one option is also a decision about the other: they are the same, or are
/// members of one choice.
pub fn are_rivals(engine: &dyn Engine, set: OptionId, other: OptionId) -> bool {
    let choice = |option| engine.choice_of(option).unwrap_or(option);
    choice(set) == choice(other)
}

impl Workspace {
    /// One step, which pins nothing: a later request is free to undo this one.
    pub fn apply_goals(&mut self, settings: &[Goal], goals: &[Goal]) -> Applied {
        let edits: Vec<Edit> = settings.iter().chain(goals).map(Edit::from).collect();
        let set: FxHashSet<OptionId> = edits.iter().map(|edit| edit.option).collect();
        // Where the file keeps only what the user has set, to confirm a value writes a line too.
        let writes_line = |goal: &&Goal| {
            self.engine.is_made_of_packages()
                && self.engine.origin(goal.option) != Origin::Part
                && self.engine.input(goal.option) != Some(&goal.value)
        };
        let mut held = Vec::from_iter(settings.iter().chain(goals.iter().filter(writes_line)));
        held.retain(|it| self.engine.holds(it));
        let all = self.apply(edits, &[]);
        let (mut changes, effects): (Vec<Change>, _) =
            all.iter().cloned().partition(|it| set.contains(&it.option));
        changes.extend(held.into_iter().map(|Goal { option, value }| Change {
            option: *option,
            from: value.clone(),
            to: value.clone(),
        }));
        Applied {
            all,
            changes,
            effects,
        }
    }

    pub fn is_pinned(&self, option: OptionId) -> bool {
        self.history.pins.contains_key(&option)
    }

    pub fn pins(&self) -> Vec<Goal> {
        let pins = self.history.pins.iter();
        pins.map(|(option, value)| Goal::new(*option, value.clone()))
            .collect()
    }

    pub fn pin(&mut self, option: OptionId) {
        self.apply(Vec::new(), &[option]);
    }

    pub fn unpin(&mut self, options: &[OptionId]) {
        self.apply(Vec::new(), &[]);
        self.history
            .pins
            .retain(|option, _| !options.contains(option));
    }

    /// The options that setting these pins. A decision needs no pin: nothing but a fix can undo it.
    pub fn to_pin(&self, goals: &[Goal]) -> Vec<OptionId> {
        if self.engine.leaves_options_open() {
            return Vec::new();
        }
        goals.iter().map(|goal| goal.option).collect()
    }

    /// The pinned values that the edits would change in passing, and what those would become.
    pub fn pins_broken_by(&mut self, edits: &[Edit]) -> Vec<Change> {
        if self.history.pins.is_empty() {
            return Vec::new();
        }
        let mut changes = self.engine.apply(edits);
        self.engine.undo();
        let is_meant = |option: OptionId| {
            let mut edits = edits.iter();
            edits.any(|edit| are_rivals(self.engine(), edit.option, option))
        };
        changes.retain(|change| self.is_pinned(change.option) && !is_meant(change.option));
        changes
    }

    /// Makes the edits as one step, and pins `to_pin`.
    pub fn apply(&mut self, edits: Vec<Edit>, to_pin: &[OptionId]) -> Vec<Change> {
        let changes = self.engine.apply(&edits);
        let old_pins = self.history.pins.clone();
        let edited: FxHashSet<OptionId> = edits.iter().map(|edit| edit.option).collect();
        self.history.pins.retain(|option, value| {
            self.engine.value(*option) == value && !edited.contains(option)
        });
        for option in to_pin {
            let value = self.engine.value(*option).clone();
            self.history.pins.insert(*option, value);
        }
        self.history
            .touched
            .retain(|option| !edited.contains(option));
        self.history
            .touched
            .extend(edits.iter().map(|edit| edit.option));
        self.history.done.push(Step {
            edits,
            pins: old_pins,
        });
        self.history.undone.clear();
        self.later.clear();
        self.generation += 1;
        changes
    }

    /// The options that the step had set, and what changed; `None` if there is no step.
    pub fn undo(&mut self) -> Option<(Vec<OptionId>, Vec<Change>)> {
        let mut step = self.history.done.pop()?;
        let changes = self.engine.undo();
        std::mem::swap(&mut self.history.pins, &mut step.pins);
        self.generation += 1;
        let options = step.options();
        self.history.undone.push(step);
        Some((options, changes))
    }

    pub fn redo(&mut self) -> Option<(Vec<OptionId>, Vec<Change>)> {
        let mut step = self.history.undone.pop()?;
        let changes = self.engine.apply(&step.edits);
        std::mem::swap(&mut self.history.pins, &mut step.pins);
        self.generation += 1;
        let options = step.options();
        self.history.done.push(step);
        Some((options, changes))
    }

    /// The edits that take back what was done to an option, or to its choice, since the last save.
    pub fn reversal(&self, option: OptionId) -> Vec<Edit> {
        let is_rival = |other: OptionId| are_rivals(self.engine(), other, option);
        let mut options = Vec::new();
        for edit in self.pending_edits() {
            if is_rival(edit.option) {
                options.push(edit.option);
            }
        }
        if options.is_empty() {
            return Vec::new();
        }
        // The member that was chosen must be the newest line again.
        let mut all = self.engine.options().iter().copied();
        options
            .extend(all.find(|other| is_rival(*other) && *self.loaded_value(*other) == Value::Y));
        let as_saved = |option| Edit {
            option,
            value: self.baseline.input(option).cloned(),
        };
        options.into_iter().map(as_saved).collect()
    }

    /// The edits that leave every option to its default.
    pub fn resetting_all(&self) -> Vec<Edit> {
        let mut edits = Vec::new();
        for option in self.engine.options().iter().copied() {
            if self.engine.input(option).is_some() {
                edits.push(Edit {
                    option,
                    value: None,
                });
            }
        }
        edits
    }

    /// The edits that leave an option, or its whole choice, to the defaults.
    pub fn resetting(&self, option: OptionId) -> Vec<Edit> {
        let mut edits = self.resetting_all();
        edits.retain(|edit| are_rivals(self.engine(), edit.option, option));
        edits
    }
}

impl Step {
    fn options(&self) -> Vec<OptionId> {
        self.edits.iter().map(|edit| edit.option).collect()
    }
}
