//! Probes: the `$(shell,...)` commands by which a model asks about the machine, and mostly about
//! its toolchain. They run in parallel, and their answers are remembered where that is safe.
//!
//! No saved file rests on an answer that running the command now would not give.
//!
//! | File | Job |
//! | --- | --- |
//! | `shell` | Answers the parser, guessing where it may, and confirms the guesses |
//! | `pool` | Runs commands on worker threads, each command once |
//! | `command` | Runs one command, within limits |
//! | `capacity` | How many more processes this user may start |
//! | `cache` | Answers from earlier runs |
//! | `key`, `identity`, `tools`, `variables` | All that those depend on |
//! | `free` | Probes as inputs, for asking what another toolchain would allow |
//! | `rules` | What a project's profile says about its probes |

mod cache;
mod capacity;
mod command;
mod free;
mod identity;
mod key;
mod pool;
mod python;
mod rules;
mod shell;
mod tools;
mod variables;

pub use cache::CacheState;
pub use command::{Environment, find_program, run_command};
pub use free::ProbeInputs;
pub use python::PythonFunctions;
pub use rules::ProbeRules;
pub use shell::{Probing, Shell};
