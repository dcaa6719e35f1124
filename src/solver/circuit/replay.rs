//! Trying changes on the real engine. The engine is left as it was.

use super::encoder::Encodable;
use crate::model::{Change, Edit, Goal, NodeId, OptionId};
use crate::solver::Aim;

/// What must be true after a fix.
#[derive(Clone)]
pub struct Demands<'a> {
    pub aim: &'a Aim,
    pub keeps: &'a [Goal],
    /// A node that must be visible.
    pub shown: Option<NodeId>,
    /// The only conflicts that may remain, in ascending order. `None` tolerates any.
    pub tolerated: Option<Vec<OptionId>>,
}

/// The changes and then the goals, as one step.
pub fn edits(changes: &[Goal], goals: &[Goal]) -> Vec<Edit> {
    changes.iter().chain(goals).map(Edit::from).collect()
}

/// Runs `inspect` on the engine as it would be after the changes and then the goals.
pub fn with_changes<T>(
    engine: &mut dyn Encodable,
    changes: &[Goal],
    goals: &[Goal],
    inspect: impl FnOnce(&dyn Encodable, Vec<Change>) -> T,
) -> T {
    let changed = engine.apply(&edits(changes, goals));
    let result = inspect(engine, changed);
    engine.undo();
    result
}

/// Deletion-based minimisation: drops changes for as long as `can_drop` accepts one and the rest.
/// The last are tried first.
pub fn minimise(
    mut changes: Vec<Goal>,
    mut can_drop: impl FnMut(&Goal, &[Goal]) -> bool,
) -> Vec<Goal> {
    loop {
        let before = changes.len();
        for index in (0..before).rev() {
            let doubted = changes.remove(index);
            // The order of lines matters within a choice, and a fix lists them sorted.
            let mut rest = changes.clone();
            rest.sort();
            if !can_drop(&doubted, &rest) {
                changes.insert(index, doubted);
            }
        }
        if changes.len() == before {
            changes.sort();
            return changes;
        }
    }
}

impl<'a> Demands<'a> {
    /// Only the aim and the kept values.
    pub fn new(aim: &'a Aim, keeps: &'a [Goal]) -> Demands<'a> {
        Demands {
            aim,
            keeps,
            shown: None,
            tolerated: None,
        }
    }

    pub fn new_conflicts(&self, engine: &dyn Encodable) -> Vec<OptionId> {
        let Some(tolerated) = &self.tolerated else {
            return Vec::new();
        };
        let mut conflicts = engine.conflicts();
        conflicts.retain(|option| tolerated.binary_search(option).is_err());
        conflicts
    }

    pub fn are_met(&self, engine: &dyn Encodable) -> bool {
        engine.has_reached(self.aim)
            && self.shown.is_none_or(|node| engine.is_visible(node))
            && self.keeps.iter().all(|keep| engine.holds(keep))
            && self.new_conflicts(engine).is_empty()
    }

    /// All that the changes and the goals change, if they meet the demands.
    pub fn replay(&self, engine: &mut dyn Encodable, changes: &[Goal]) -> Option<Vec<Change>> {
        with_changes(engine, changes, self.aim.goals(), |engine, changed| {
            self.are_met(engine).then_some(changed)
        })
    }
}
