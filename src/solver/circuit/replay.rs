//! Trying changes on the real engine, and trimming them there.

use super::Encodable;
use crate::model::{Change, Edit, Goal, OptionId, Origin, Value};
use crate::solver::Aim;

/// What must be true after a fix.
#[derive(Clone)]
pub struct Demands<'a> {
    pub aim: &'a Aim,
    pub keeps: &'a [Goal],
    /// The only conflicts that may remain; `None` tolerates any.
    pub tolerated: Option<Vec<OptionId>>,
}

/// Runs `inspect` on the engine as it would be after the changes and then the goals.
pub fn with_changes<T>(
    engine: &mut dyn Encodable,
    changes: &[Goal],
    goals: &[Goal],
    inspect: impl FnOnce(&dyn Encodable, Vec<Change>) -> T,
) -> T {
    let edits: Vec<Edit> = changes.iter().chain(goals).map(Edit::from).collect();
    let changed = engine.apply(&edits);
    let result = inspect(engine, changed);
    engine.undo();
    result
}

/// The options that were on, and that the user could see, but are off now.
pub fn losses(engine: &dyn Encodable, changed: &[Change]) -> usize {
    changed
        .iter()
        .filter(|change| {
            change.from.tri().is_on() && change.to == Value::N && engine.has_prompt(change.option)
        })
        .filter(|change| !matches!(engine.origin(change.option), Origin::Fixed(_)))
        .count()
}

impl Demands<'_> {
    pub fn new_conflicts(&self, engine: &dyn Encodable) -> Vec<OptionId> {
        let Some(tolerated) = &self.tolerated else {
            return Vec::new();
        };
        engine
            .conflicts()
            .into_iter()
            .filter(|option| tolerated.binary_search(option).is_err())
            .collect()
    }

    pub fn are_met(&self, engine: &dyn Encodable) -> bool {
        self.aim.holds(engine)
            && self.keeps.iter().all(|keep| engine.holds(keep))
            && self.new_conflicts(engine).is_empty()
    }

    pub fn are_met_by(&self, engine: &mut dyn Encodable, changes: &[Goal]) -> bool {
        with_changes(engine, changes, self.aim.goals(), |engine, _| {
            self.are_met(engine)
        })
    }

    /// Drops changes until no single one can go, trying them in the order given.
    pub fn trim(
        &self,
        engine: &mut dyn Encodable,
        mut changes: Vec<Goal>,
        first_to_go: &[OptionId],
    ) -> Vec<Goal> {
        loop {
            let before = changes.len();
            for option in first_to_go {
                let without: Vec<Goal> = changes
                    .iter()
                    .filter(|change| change.option != *option)
                    .cloned()
                    .collect();
                if without.len() < changes.len() && self.are_met_by(engine, &without) {
                    changes = without;
                }
            }
            if changes.len() == before {
                return changes;
            }
        }
    }
}
