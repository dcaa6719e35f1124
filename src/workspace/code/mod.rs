//! The use cases that are about a kernel's code rather than its options.
//!
//! | File | Job |
//! | --- | --- |
//! | `target` | The words `module:`, `file:` and `device:` |
//! | `catalogue` | What each of those stands for, and whether it is built |
//! | `aim` | Such words as an aim for the solver |
//! | `why` | Why one of them is built, or is not |
//! | `fit` | As many requirements as can be met together |
//! | `footprint` | How many modules an option keeps |
//! | `patch` | Building what a diff touches |
//! | `lists/`, `machine` | Reading what one machine uses |
//! | `trim` | Building no more modules than one machine uses |

mod aim;
mod catalogue;
mod fit;
mod footprint;
mod lists;
mod machine;
mod patch;
mod target;
mod trim;
mod why;

pub use aim::doubts;
pub use catalogue::{Code, ModuleMatch};
pub use fit::{Hindrance, LeftOut};
pub use machine::Machine;
pub use patch::PatchPlan;
pub use target::Target;
pub use trim::Trimmed;
