//! What a question to the solver wants to bring about.

use crate::model::{Goal, NodeId, OptionId, Value};
use crate::source::Place;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    /// All of these values hold.
    Values(Vec<Goal>),
    /// The menus show the node.
    Visible(NodeId),
    /// The option is not in conflict.
    NoConflict(OptionId),
    /// The select forces its target past its dependencies. Lint asks for this.
    UnsafeSelect(UnsafeSelect),
}

/// A `select` by which one option may force another on, although the other's dependencies are
/// not met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UnsafeSelect {
    pub source: OptionId,
    pub target: OptionId,
    pub place: Place,
}

impl Aim {
    pub fn value(option: OptionId, value: Value) -> Aim {
        Aim::Values(vec![Goal::new(option, value)])
    }

    /// The values to set, which only an aim of values has.
    pub fn goals(&self) -> &[Goal] {
        match self {
            Aim::Values(goals) => goals,
            _ => &[],
        }
    }
}
