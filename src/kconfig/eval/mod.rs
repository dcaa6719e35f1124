//! Evaluation: from the user's values to the value of every symbol.
//!
//! It is incremental. The model's symbols and conditions are sorted topologically once, and a change
//! recomputes only what lies behind it in that order. The result always equals a fresh evaluation.
//!
//! | File | Its job |
//! | --- | --- |
//! | `state`, `config` | What is stored, and how edits and undo reach it |
//! | `step`, `schedule`, `loops` | The order, and the error for a cycle |
//! | `expressions`, `symbols`, `ranges`, `choices` | The meaning of Kconfig, which `encode` mirrors |
//! | `menus` | Which entries are shown |

mod choices;
pub mod config;
mod expressions;
mod loops;
mod menus;
mod ranges;
mod schedule;
pub mod state;
pub mod step;
mod symbols;

pub use config::Config;
