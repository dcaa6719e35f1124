//! What is particular to the Linux kernel: the work that its Makefiles do before they run conf.
//!
//! It mirrors Linux 6.12, and reads from the tree's own Makefiles what differs between versions.

mod arch;
mod makefile;
mod origin;
mod variables;

pub use arch::{of_machine as architecture_of, source_folder};
pub use origin::mismatches;
pub use variables::export_variables;
