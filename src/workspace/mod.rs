//! One open configuration, and every use case on it.
//!
//! [`Workspace`] is the open file, and only `document/` sees inside it. Each use case is a function
//! on it, which returns an outcome that a front only lays out. Nothing here knows of terminals, and
//! only `compat/` names a language. A module uses only those that are above it in this table.
//!
//! | Module | Job |
//! | --- | --- |
//! | `diff`, `search/` | Comparing two configurations; finding options |
//! | `needs` | What the machines that a kernel is for need of it |
//! | `document/` | The open file: values, pins, history, journal, saving |
//! | `packages/` | Which of eCos's packages a goal needs |
//! | `comparison` | Another configuration beside the open one |
//! | `unneeded` | What an option leaves behind when it is turned off |
//! | `board` | Goals that only another board has |
//! | `advice` | One question for the solver, and its answer |
//! | `goals/` | As many goals as can be met, and the cause for each of the rest |
//! | `kernel/` | Modules, files, devices, machines and other architectures |
//! | `upgrade/` | Renamed options, and getting back what loading loses |
//! | `wording` | Fixes and remedies in words, for every front |
//! | `ask/` | A request to an outcome, for why, fix and set |
//! | `fragments/` | Merging |
//! | `lint/`, `compat/` | Faults of a model; standing in for conf and ecosconfig |
//! | `jobs`, `advisor` | The same answers for a front that must never wait |

mod advice;
mod advisor;
pub mod ask;
mod background;
mod board;
mod comparison;
pub mod compat;
mod diff;
mod document;
pub mod fragments;
pub mod goals;
mod jobs;
pub mod kernel;
pub mod lint;
mod needs;
pub mod packages;
mod search;
mod unneeded;
pub mod upgrade;
pub mod wording;

pub use crate::source::Waker;
pub use advice::{Advice, Consent, Question};
pub use advisor::Advisor;
pub use background::run_in_background;
pub use comparison::{Comparison, Reference};
pub use diff::{FileDiff, diff_files};
pub use document::{
    Applied, Journal, LoadChange, LoadedFile, Obstacle, SaveFormat, Settled, ToolchainNews,
    Unsaved, Workspace, build_stoppers, dropped_lines, is_loss, is_lost_setting, lacks_value,
    valueless_numbers,
};
pub use needs::{Needs, Role};
pub use search::{Found, Index};
pub use unneeded::{Unneeded, unneeded};
