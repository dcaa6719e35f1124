//! The machines that a kernel is for: what they need of it, and what a configuration lacks.
//!
//! | File | Job |
//! | --- | --- |
//! | `description` | The text that `assets/machine.sh` prints |
//! | `source` | Getting a machine from a file, from here or over ssh |
//! | `facts` | The profile's facts that no table in the tree gives |
//! | `gathering` | Collecting needs |
//! | `drivers` | From a bound device to the code that drives it |
//! | `storage`, `network`, `system` | The needs of a described machine, by role |
//! | `board/` | The needs of a board, from its devicetree |
//! | `missing` | The needs that a configuration does not meet |
//! | `repair` | Meeting them |
//! | `doubts` | The warnings for a kernel that is trimmed with no machine |

mod board;
mod description;
mod doubts;
mod drivers;
mod facts;
mod gathering;
mod missing;
mod network;
mod repair;
mod source;
mod storage;
mod system;

pub(super) use board::trim_to_boards;
pub use doubts::trimming_doubts;
pub use missing::{Missing, machine_warning, missing};
pub use repair::{MachineRepair, machine_repair_job};
pub use source::{Machines, Prompts, SCRIPT, describe_here};
