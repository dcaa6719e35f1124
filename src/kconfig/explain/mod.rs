//! Reasons from the present values: only the conditions that fail, down to what the user can change.
//!
//! It is a depth-first walk of the dependencies, which names each option once. `conditions` says
//! why an expression fails, `switches` what holds a bool or a tristate down or up, `texts` the same
//! for numbers and strings, and `origin` where a value comes from. `machine` words what the model
//! learned from probes and variables.

mod conditions;
mod explainer;
mod machine;
mod origin;
mod switches;
mod texts;

pub use explainer::Explainer;
