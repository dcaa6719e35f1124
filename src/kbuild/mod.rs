//! What a Linux tree builds: its makefiles, read into a condition on options for each module and
//! each source file, and its drivers' tables of devices.
//!
//! It runs neither make nor a compiler, and writes nothing in the tree. What it cannot work out is
//! unknown, and has a file and a line.
//!
//! | File | Job |
//! | --- | --- |
//! | `guard`, `symbols` | When a word of a makefile is there |
//! | `make/` | The language of make, run for all configurations at once |
//! | `folder`, `walk` | The lists of one folder, and going through all folders |
//! | `tree` | The condition for each module and file |
//! | `c/` | Enough of C to read tables and directives |
//! | `inclusions` | The sources that are built as a part of another |
//! | `devices/` | Which file drives which device |
//! | `devicetree/` | A board's nodes, from a blob or from source |
//! | `find` | From a name, a path or a device to what builds it |
//! | `patch/` | The files that a diff touches |

mod c;
mod devices;
mod devicetree;
mod find;
mod folder;
mod guard;
mod inclusions;
mod make;
mod patch;
mod paths;
mod symbols;
mod tree;
mod walk;

pub use c::cleaned as cleaned_c;
pub use devices::{ALIAS, Alias, COMPATIBLE, LOOKED_UP, NODE, SYMBOL};
pub use devices::{Child, Device, DeviceIndex, DriverSources};
pub use devicetree::{Board, Boards, Devicetree, Node};
pub use find::Match;
pub use make::Invocation as MakeInvocation;
pub use patch::Touched;
pub use paths::{module_name, source_stem};
pub use tree::{Kbuild, KernelSource, Unit};
