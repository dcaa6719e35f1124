//! What a solver says.

use num_bigint::BigUint;

use super::{CHANGE_COST, UnsafeSelect};
use crate::model::{Change, Goal, OptionId, Reason, Status};

/// Making `changes` and then setting the goals reaches the aim.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What the user must set, besides the goals. `from` equals `to` where a value must be held.
    pub changes: Vec<Change>,
    /// What then follows by itself.
    pub effects: Vec<Change>,
    /// The conflicts that it adds; only when no fix avoids them.
    pub conflicts: Vec<OptionId>,
    /// Some change is there only to avoid a conflict.
    pub(super) is_padded: bool,
    pub(super) cost: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Satisfied,
    /// Best first.
    Fixable(Vec<Fix>),
    /// These kept values stand in the way together, and no fewer do.
    Excluded(Vec<Goal>),
    Impossible,
    Unknown,
}

/// What holds of every configuration of a model.
#[derive(Default)]
pub struct Findings {
    pub existence: Existence,
    /// Off in every configuration.
    pub dead: Vec<OptionId>,
    /// On in every configuration.
    pub core: Vec<OptionId>,
    /// Declared as optional, but on whenever its parent is.
    pub false_optional: Vec<OptionId>,
    /// Options for which one of these questions could not be settled.
    pub undecided: Vec<OptionId>,
    /// Each with the inputs that, over the defaults, bring it about.
    pub unsafe_selects: Vec<(UnsafeSelect, Vec<Goal>)>,
    pub undecided_selects: Vec<UnsafeSelect>,
}

/// Whether a model has any configuration at all.
#[derive(Clone, Default, PartialEq)]
pub enum Existence {
    #[default]
    Shown,
    Refuted(Vec<Reason>),
    Unknown,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Count {
    Exactly(BigUint),
    /// With an option that can take infinitely many values.
    Infinite(OptionId),
    /// With an option that may, or may not, take infinitely many values.
    Undecidable(OptionId),
    OutOfTime,
}

impl Fix {
    /// A fix whose changes all weigh the same, and which adds no conflict.
    pub fn plain(changes: Vec<Change>, effects: Vec<Change>) -> Fix {
        Fix {
            cost: CHANGE_COST * changes.len() as u32,
            changes,
            effects,
            conflicts: Vec::new(),
            is_padded: false,
        }
    }

    /// Changes, the profile's weights and losses together. Lower is better.
    pub fn cost(&self) -> u32 {
        self.cost
    }

    pub fn settings(&self) -> Vec<Goal> {
        self.changes
            .iter()
            .map(|change| Goal::new(change.option, change.to.clone()))
            .collect()
    }
}

impl Verdict {
    pub fn status(&self) -> Status {
        match self {
            Verdict::Satisfied => Status::Available,
            Verdict::Fixable(fixes) if fixes.first().is_some_and(|fix| fix.changes.is_empty()) => {
                Status::Available
            }
            Verdict::Fixable(_) => Status::Locked,
            Verdict::Excluded(_) => Status::Excluded,
            Verdict::Impossible => Status::Impossible,
            Verdict::Unknown => Status::Unknown,
        }
    }
}
