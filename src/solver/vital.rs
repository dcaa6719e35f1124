//! Conditions that the machine which a build is for cannot do without.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{Change, Condition, Engine, OptionId, Tri, Truth};

pub struct Vital {
    /// Starts a sentence that goes on with "needs".
    pub subject: Arc<str>,
    pub condition: Condition,
    /// The options that the condition tests.
    pub options: Vec<OptionId>,
}

/// A change that takes away something vital.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breakage {
    pub change: Change,
    /// What needs the option as it was.
    pub subject: Arc<str>,
}

/// Those of the changes by which a condition stops holding. The engine is as it was before them.
pub fn breakages(vital: &[Vital], engine: &dyn Engine, changes: &[Change]) -> Vec<Breakage> {
    let mut found: Vec<Breakage> = Vec::new();
    if vital.is_empty() {
        return found;
    }
    let changed: FxHashMap<OptionId, &Change> = changes.iter().map(|it| (it.option, it)).collect();
    let level_after = |option: OptionId| -> Tri {
        match changed.get(&option) {
            Some(change) => change.to.tri(),
            None => engine.value(option).tri(),
        }
    };
    for each in vital {
        let mut causes = Vec::from_iter(each.options.iter().filter_map(|it| changed.get(it)));
        if causes.is_empty()
            || each.condition.truth_at(&level_after) != Truth::No
            || !each.condition.may_hold(engine)
        {
            continue;
        }
        causes.retain(|cause| found.iter().all(|it| it.change.option != cause.option));
        found.extend(causes.into_iter().map(|cause| Breakage {
            change: Change::clone(cause),
            subject: each.subject.clone(),
        }));
    }
    found
}
