//! The ways in which a configuration can break the rules of its model.

use crate::cdl::model::Aspect;
use crate::cdl::syntax::entity::Id;

/// Ordered by entity first, so that an entity's conflicts are a range of a sorted set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Conflict {
    pub id: Id,
    pub kind: ConflictKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ConflictKind {
    /// The entity's `requires` at this position is not met.
    Requires(usize),
    IllegalValue,
    /// An expression has no value, as after a division by zero.
    Evaluation(Site),
    /// The entity is part of a cycle that reaches no fixed point.
    Oscillation(Aspect),
}

/// One of an entity's properties that hold expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Site {
    Default,
    ActiveIf(usize),
    Requires(usize),
    LegalValues,
}
