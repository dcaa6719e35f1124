//! The use cases that are about a kernel: its code, and its other architectures.
//!
//! | File | Job |
//! | --- | --- |
//! | `target` | The words `module:`, `file:` and `device:` |
//! | `catalogue` | What each of those stands for, and whether it is built |
//! | `clues` | Device numbers, aliases, symbols and error messages as such words |
//! | `aim` | Such words as an aim for the solver |
//! | `left_out` | As many of them as can be built together |
//! | `footprint` | How many modules an option keeps |
//! | `patch` | Building what a diff touches |
//! | `lists/`, `machine` | Reading what one machine uses |
//! | `trim` | Building no more modules than one machine uses |
//! | `architectures` | Which others can have what this one cannot |

mod aim;
pub mod architectures;
mod catalogue;
mod clues;
mod footprint;
mod left_out;
mod lists;
mod machine;
mod patch;
mod target;
mod trim;

pub use aim::doubts;
pub use architectures::ArchitectureSurvey;
pub use catalogue::{Code, ModuleMatch, built, kernel_source};
pub use clues::is_clue;
pub use left_out::LeftOut;
pub use machine::Machine;
pub use patch::{Patch, PatchPlan, plan_patch};
pub use target::Target;
pub use trim::{Trimmed, trim};
