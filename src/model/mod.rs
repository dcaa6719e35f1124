//! What every language shares: the tree, values, reasons, and the trait that an engine implements.

mod condition;
mod effects;
mod engine;
mod graph;
mod names;
mod number;
mod parallel;
mod reason;
mod requirement;
mod tree;
mod value;
mod wording;

pub use condition::{Condition, Levels, Test, Truth};
pub use effects::{Branch, EffectGroup, branches, grouped_effects};
pub use engine::{
    Change, Contents, Decisions, Edit, Engine, Evaluation, Explanation, Facts, FileKind, Format,
    Origin, Relation, Retired, SavedLine, Schema, SolverNews, Storage, UnknownLine,
};
pub use graph::{Graph, Worklist, preorder};
pub use names::{
    NamedGoal, find_typed, goal_from, is_misspelling, is_slip_of, near_misses, resolve,
    unknown_name,
};
pub use number::{Number, parse_number, spell_number};
pub use parallel::{map_in_parallel, map_with_states, thread_count};
pub use reason::{CitedLine, Fact, Reason};
pub use requirement::Requirement;
pub use tree::{Node, NodeId, NodeKind, Tree, repeats};
pub use value::{Goal, Kind, OptionId, Status, Tri, Value, parse_truth};
pub use wording::{
    abridged, change_words, counted, listed, reason_lines, succession_words, titled, value_words,
    words,
};

/// Is told how many steps are done, and of how many.
pub type Progress<'a> = &'a mut dyn FnMut(usize, usize);
/// Gives the `Progress` for a piece of work, by its description.
pub type Watcher<'a> = &'a dyn Fn(&'static str) -> Box<dyn FnMut(usize, usize)>;
