//! Why values are as they are. Reasons are data here; `wording` turns them into sentences.

use super::Evaluation;
use crate::model::{NodeId, OptionId, Reason, Value};

pub trait Explanation: Evaluation {
    /// Why the option has its value; or, given another value, what stands in the way of that.
    fn explain(&self, option: OptionId, wanted: Option<&Value>) -> Vec<Reason>;
    /// Why the node is not visible.
    fn explain_hidden(&self, node: NodeId) -> Vec<Reason>;
    /// Which rule the value breaks, for an option that is among the conflicts.
    fn explain_conflict(&self, option: OptionId) -> Reason;
    /// What the option acts on and what acts on it, under headings.
    fn relations(&self, option: OptionId) -> Vec<Relation>;

    fn explain_conflicts(&self) -> Vec<Reason> {
        let conflicts = self.conflicts().into_iter();
        conflicts
            .map(|option| self.explain_conflict(option))
            .collect()
    }
}

/// The options that are related to one option in one way, such as "Selected by".
pub struct Relation {
    pub heading: &'static str,
    pub options: Vec<OptionId>,
}
