//! Settles unmet `requires` by inferring values, with the outcome that ecosconfig 3 reaches.
//!
//! People and templates rely on ecosconfig's choices: the same commands must give the same
//! headers. So this is the behaviour that must match, even where a better choice exists.
//!
//! 1. Conflicts are taken one at a time, in the order in which they came to light (`order`).
//! 2. Only an unmet `requires` is worked on: by making it true, else by disabling its owner, else
//!    by disabling something above its owner.
//! 3. Each form of expression has a fixed list of remedies (`rules`). Some have none: `<`, `>`,
//!    `!=`, arithmetic and `?:`. `>=` and `<=` are met by making both sides equal.
//! 4. A change may cause new conflicts only if these can be settled too, up to three levels deep.
//! 5. Among alternatives, one that leaves the user's values alone wins; then the one that touches
//!    the fewest entities; then the first.
//! 6. A solution that would override the user, or switch off what the user enabled, is not applied.
//!
//! `rules` states 2 and 3 as reductions of a goal to an AND/OR tree, and changes nothing. `search`
//! walks such trees depth first with backtracking, and knows nothing of expressions. What is left
//! afterwards goes to the solver, in `engine::resolve`.

mod order;
mod rules;
mod search;

pub use order::{LoadOrder, conflicts_by_age};
pub use search::infer;
