//! Which source file drives which device, read from the tables of IDs in the source itself.
//!
//! | File | Job |
//! | --- | --- |
//! | `patterns` | An entry of a table to a pattern of modaliases |
//! | `buses` | The buses that have tables, and the fields of their entries |
//! | `aliases` | All the patterns of one file, each with the `#if`s around it |
//! | `names` | Its exported symbols, aliases for modprobe, device nodes and drivers |
//! | `index` | Those of the whole tree, and their cache |
//! | `device` | What the user asks for, and matching it |
//! | `driver` | What one driver's source says of its buses, its options and the devices it makes |

mod aliases;
mod buses;
mod device;
mod driver;
mod index;
mod names;
mod patterns;

pub use aliases::{Alias, COMPATIBLE, LOOKED_UP};
pub use device::Device;
pub use driver::{Child, DriverSources};
pub use index::DeviceIndex;
pub use names::{ALIAS, NODE, SYMBOL};
