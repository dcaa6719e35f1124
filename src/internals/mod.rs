//! What the benchmark, the fuzzer and `against_conf` need of the program's insides. It exists only
//! with the Cargo feature `internals`, and may change in any release.

mod fuzz;

pub use crate::kconfig::RandomModel;
pub use crate::model::{Edit, Goal, OptionId, Value};
pub use crate::project::{Language, Project, ProjectArgs};
pub use crate::solver::{Aim, Limit, Verdict};
pub use crate::tui::Unattended;
pub use crate::workspace::{Question, Workspace};
pub use fuzz::fuzz;
