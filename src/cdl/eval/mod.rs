//! Evaluation: which entities are active, their values, and the conflicts.
//!
//! Everything follows from the overrides alone, whatever their history. A change recomputes only
//! what depends on it, by a worklist in topological order, and a cycle by fixed-point iteration.

mod complaint;
mod conflict;
mod lookahead;
mod overrides;
mod semantics;
mod state;

pub use conflict::{Conflict, ConflictKind};
pub use lookahead::Lookahead;
pub use overrides::{Overrides, Setting, Source};
pub use state::{Event, State, data_value};
