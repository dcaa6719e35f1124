//! A board as a machine: what its devicetree needs of a kernel.
//!
//! | File | Job |
//! | --- | --- |
//! | `facts` | The profile's facts that no table in the tree gives |
//! | `architecture` | Whether the board is one for this build |
//! | `drivers` | From a node to the code that drives it |
//! | `devices` | That, and the facts, for every enabled node |
//! | `suppliers`, `starting` | Which nodes must be built in |
//! | `needs` | All of that as needs |
//! | `running` | What the description of a running board adds to its devices |
//! | `trimming` | Turning off the families and the drivers of other boards |

mod architecture;
mod devices;
mod drivers;
mod facts;
mod needs;
mod running;
mod starting;
mod suppliers;
mod trimming;

pub(super) use needs::gather;
pub(super) use running::gather_running;
pub use trimming::trim_to_boards;
