//! What every language shares: the tree, values, reasons, and the trait that an engine implements.

mod engine;
mod graph;
mod names;
mod reason;
mod tree;
mod value;
mod wording;

pub use engine::{Change, Contents, Edit, Engine, Format, Origin, Relation, Request};
pub use graph::{Agenda, Graph};
pub use names::{is_slip_of, resolve, unknown_name};
pub use reason::{Fact, Reason};
pub use tree::{Node, NodeId, NodeKind, Tree};
pub use value::{Goal, Kind, OptionId, Status, Tri, Value};
pub use wording::{change_words, counted, effect_words, following, grouped_effects, reason_lines, words};
