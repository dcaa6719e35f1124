//! What differs: from the saved file, from what that file asked for, or between two files.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Workspace;
use crate::model::{Change, Edit, FileKind, OptionId, Request, Value};
use crate::solver::Solvable;

#[derive(Default)]
pub struct Difference {
    /// What someone decided.
    pub causes: Vec<Change>,
    /// What followed from that.
    pub consequences: Vec<Change>,
}

/// Something that loading alone does to the file.
pub enum LoadChange {
    /// The option has no line yet.
    New(OptionId),
    /// The line's value does not hold.
    Overruled(Request),
    /// The file records a result that now comes out as this other value.
    Outdated(Request, Value),
    /// The line's value holds, but the option is hidden and no longer saved.
    Dropped(Request),
}

impl Workspace {
    /// Against the configuration as last loaded or saved.
    pub fn changes(&self) -> Difference {
        let edited: FxHashSet<OptionId> = self
            .pending_edits()
            .iter()
            .map(|edit| edit.option)
            .chain(self.pins.keys().copied())
            .collect();
        let is_own = |change: &Change| {
            edited.contains(&change.option) && self.engine.input(change.option) == Some(&change.to)
        };
        let was_reset = |change: &Change| {
            edited.contains(&change.option) && self.engine.input(change.option).is_none()
        };
        let (causes, consequences) = differences(&*self.baseline, self.engine())
            .into_iter()
            .partition(|change| is_own(change) || was_reset(change));
        Difference {
            causes,
            consequences,
        }
    }

    /// The edits that lead from the configuration as last loaded or saved to this one.
    pub(super) fn pending_edits(&self) -> Vec<Edit> {
        // Within a choice, saying y again is an edit too, since the newest line wins.
        let is_pending = |option: &&OptionId| {
            let is_repicked = self.engine.choice_of(**option).is_some()
                && self.engine.value(**option) > self.baseline.value(**option);
            let (input, saved) = (self.engine.input(**option), self.baseline.input(**option));
            // A default that was saved has become a line of the file.
            let is_settled = self.engine.file_kind() == FileKind::Values
                && input.is_none()
                && saved == Some(self.engine.value(**option));
            (input != saved && !is_settled) || is_repicked
        };
        self.touched
            .iter()
            .filter(is_pending)
            .map(|option| Edit {
                option: *option,
                value: self.engine.input(*option).cloned(),
            })
            .collect()
    }

    pub fn load_changes(&self) -> Vec<LoadChange> {
        let engine = &*self.baseline;
        let asked: FxHashMap<OptionId, &Request> = self
            .contents
            .requests
            .iter()
            .map(|request| (request.goal.option, request))
            .collect();
        let change = |option: &OptionId| match asked.get(option) {
            None => engine.is_saved(*option).then_some(LoadChange::New(*option)),
            Some(request) if !engine.holds(&request.goal) => {
                Some(LoadChange::Overruled((*request).clone()))
            }
            Some(request) => {
                (!engine.is_saved(*option)).then(|| LoadChange::Dropped((*request).clone()))
            }
        };
        engine.options().iter().filter_map(change).collect()
    }

    pub fn outdated_results(&self) -> Vec<LoadChange> {
        let finished = if self.contents.results.is_empty() {
            Vec::new()
        } else {
            self.baseline.final_values().unwrap_or_default()
        };
        let now: FxHashMap<OptionId, Value> = finished
            .into_iter()
            .map(|goal| (goal.option, goal.value))
            .collect();
        let outdated = |result: &Request| {
            let value = now
                .get(&result.goal.option)
                .filter(|value| **value != result.goal.value)?;
            Some(LoadChange::Outdated(result.clone(), value.clone()))
        };
        self.contents.results.iter().filter_map(outdated).collect()
    }

    /// The names in the loaded file that are unknown or cannot take their value, with their lines.
    pub fn refused(&self) -> &[(String, u32)] {
        &self.contents.refused
    }

    pub fn loaded_value(&self, option: OptionId) -> &Value {
        self.baseline.value(option)
    }

    /// Whether the option can be changed, and the file has no line for it. With no file, nothing is new.
    pub fn was_new(&self, option: OptionId) -> bool {
        let has_file = self.start.as_ref().is_some_and(|start| !start.is_fallback);
        has_file
            && self.engine.file_kind() == FileKind::Values
            && self.baseline.input(option).is_none()
            && self.engine.is_changeable(option)
    }

    /// Whether oldconfig would still ask about the option.
    pub fn is_new(&self, option: OptionId) -> bool {
        self.was_new(option) && self.engine.input(option).is_none()
    }

    /// The line of the loaded file that gives the option its input, unless that was edited since.
    pub fn line_of(&self, option: OptionId) -> Option<u32> {
        let request = self
            .contents
            .requests
            .iter()
            .rfind(|request| request.goal.option == option)?;
        self.engine
            .input(option)
            .is_none_or(|input| *input == request.goal.value)
            .then_some(request.line)
    }
}

fn differences(old: &dyn Solvable, new: &dyn Solvable) -> Vec<Change> {
    let differing = new
        .options()
        .iter()
        .filter(|option| old.value(**option) != new.value(**option));
    let saved = differing.filter(|option| {
        new.is_saved(**option)
            || new.kind(**option).is_switch()
            || new.file_kind() == FileKind::Inputs
    });
    saved
        .map(|option| Change {
            option: *option,
            from: old.value(*option).clone(),
            to: new.value(*option).clone(),
        })
        .collect()
}

/// Walks from one configuration to the other as a user would. What had to be set is a cause.
pub fn compare(old: &dyn Solvable, new: &dyn Solvable) -> Difference {
    let mut consequences = differences(old, new);
    let (mut walker, mut causes) = (old.fork(), Vec::new());
    let is_decided = |change: &Change| {
        (if new.file_kind() == FileKind::Values {
            new.is_changeable(change.option)
        } else {
            new.input(change.option) != old.input(change.option)
        }) && !(change.to == Value::N && new.choice_of(change.option).is_some())
    };
    // Turning off comes first: what goes with it needs no mention.
    let mut turns_on = false;
    loop {
        let before = causes.len();
        causes.extend(consequences.extract_if(.., |change| {
            let is_due = is_decided(change)
                && (turns_on || change.to == Value::N)
                && (new.file_kind() == FileKind::Inputs
                    || *walker.value(change.option) != change.to);
            let is_set = is_due
                && (new.file_kind() == FileKind::Inputs
                    || walker.allows(change.option, &change.to));
            if is_set && new.file_kind() == FileKind::Values {
                walker.apply(&[Edit {
                    option: change.option,
                    value: Some(change.to.clone()),
                }]);
            }
            is_set
        }));
        if causes.len() == before && std::mem::replace(&mut turns_on, true) {
            break;
        }
    }
    // A later step may have made an earlier one needless, as by selecting its option.
    let is_needless = |change: &mut Change| {
        let is_needless = walker
            .apply(&[Edit {
                option: change.option,
                value: old.input(change.option).cloned(),
            }])
            .is_empty();
        if !is_needless {
            walker.undo();
        }
        is_needless
    };
    if new.file_kind() == FileKind::Values {
        consequences.extend(causes.extract_if(.., is_needless));
    }
    Difference {
        causes,
        consequences,
    }
}
