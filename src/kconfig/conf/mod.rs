//! What the modes of the kernel's `conf` program do to a configuration.
//!
//! The conf of Linux 6.1 changes user values without recomputing, and the stale results reach the
//! saved file. So here, unlike anywhere else, `recompute` is called only where conf would.
//!
//! | File | Modes |
//! | --- | --- |
//! | `start` | Reading the file, which all begin with |
//! | `whole`, `hidden_members` | `--allyesconfig`, `--randconfig`, `--yes2modconfig` and their kin |
//! | `new_symbols` | `--listnewconfig` |
//! | `interview`, `questions`, `answers`, `console` | `--oldconfig`, `--oldaskconfig` |
//! | `report` | The help and the warnings that they print |

mod answers;
mod console;
mod hidden_members;
mod interview;
mod new_symbols;
mod questions;
mod report;
mod start;
mod whole;

pub use console::{Asking, Console};
pub use whole::{Fill, Odds};
