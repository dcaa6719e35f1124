//! The use cases that are about a kernel: its code, and its other architectures.
//!
//! | File | Job |
//! | --- | --- |
//! | `target` | The words `module:`, `file:` and `device:` |
//! | `checklists` | The lists behind `for:docker` and its kin |
//! | `catalogue` | What each of those stands for, and whether it is built |
//! | `clues` | Device numbers, aliases, symbols and error messages as such words |
//! | `aim` | Such words as an aim for the solver |
//! | `left_out` | As many of them as can be built together |
//! | `footprint` | How many modules an option keeps |
//! | `patch` | Building what a diff touches |
//! | `lists/`, `listed` | Reading lists of the modules and devices that one machine uses |
//! | `machine/` | What a described machine needs to come back up |
//! | `trim` | Building no more modules than one machine uses |
//! | `architectures` | Which others can have what this one cannot |

mod aim;
pub mod architectures;
mod catalogue;
mod checklists;
mod clues;
mod footprint;
mod left_out;
mod listed;
mod lists;
mod machine;
mod patch;
mod target;
mod trim;

pub use crate::kbuild::KernelSource;
pub use aim::doubts;
pub use architectures::ArchitectureSurvey;
pub use catalogue::{Code, ModuleMatch, built, kernel_source};
pub use checklists::list_named;
pub use clues::is_clue;
pub use left_out::LeftOut;
pub use listed::Listed;
pub use machine::{
    MachineRepair, Machines, Missing, Prompts, SCRIPT, describe_here, machine_repair_job,
    machine_warning, missing,
};
pub use patch::{Patch, PatchPlan, plan_patch};
pub use target::Target;
pub use trim::{Trimmed, trim};
