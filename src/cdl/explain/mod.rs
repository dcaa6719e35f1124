//! Why an entity has its value, is not active, or is in conflict: in words, and with values.
//!
//! An expression is put in negation normal form (`condition`), so that each leaf is a plain test of
//! one option, which `phrase` can word. Only the leaves that fail are reported (`needs`). To say
//! what a change would break, the change is tried on a copy of the state (`objections`). Every
//! branch of an answer should end at an option that can be set, a package that can be added, or
//! hardware that the target lacks (`absence`).

mod absence;
mod companions;
mod condition;
mod explainer;
mod needs;
mod objections;
mod phrase;
mod provenance;
mod rules;

pub use explainer::Explainer;
pub use rules::{CitedProperty, cite};
