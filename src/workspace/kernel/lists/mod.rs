//! The lists of modules and devices that people bring from a machine.
//!
//! What a list leaves out is turned off, so no line is passed over in silence, and a list that is
//! mostly not understood is refused.
//!
//! | File | Job |
//! | --- | --- |
//! | `list` | What was made of a list, and whether that is enough |
//! | `modules` | lsmod, /proc/modules and plain names |
//! | `devices` | Modaliases and uevent lines, and telling the tools' output apart |
//! | `lspci`, `lsusb` | One device, as each of those prints it |

mod devices;
mod list;
mod lspci;
mod lsusb;
mod modules;

pub use devices::read_devices;
pub use modules::read_modules;
