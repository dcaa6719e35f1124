//! The Kconfig language, from the text of a tree to the files that a build reads.
//!
//! | Folder | Its job |
//! | --- | --- |
//! | `syntax` | Lexer, macros and grammar, and the building of a model from the statements |
//! | `model` | The loaded tree: symbols, choices, expressions. It never changes |
//! | `eval` | A configuration: the user's values, and what follows from them |
//! | `explain` | Why a symbol has its value |
//! | `encode` | The same meaning as `eval`, as a circuit for the solver |
//! | `dotconfig` | Reading and writing `.config`, and the headers made from it |
//! | `conf` | The modes of the kernel's `conf` program, such as `--oldconfig` |
//! | `probes` | Running and caching `$(shell,...)` |
//!
//! `loader` ties these together, and `engine`, `solvable` and `needs` present the result to the other
//! layers. Only `probes`, and `loader` with the files beside it that it calls, do any I/O. Where the
//! tools differ, a [`Dialect`] says which to follow.

mod conf;
mod dialect;
mod dotconfig;
mod encode;
mod engine;
mod eval;
mod explain;
mod extra_inputs;
mod loader;
mod model;
mod needs;
mod parse_cache;
mod probes;
#[cfg(any(test, feature = "internals"))]
mod random_model;
mod setting;
mod solvable;
mod syntax;
#[cfg(test)]
mod tests;
mod transitional;

pub use conf::{Asking, Console, Fill, Odds};
pub use dialect::Dialect;
pub use dotconfig::{Parsed, PrefixSample, Reading, evident_prefix, read as read_config, settings};
pub use eval::Config;
pub use loader::{Loaded, Loader};
pub use model::unset::{UnsetVariable, VariableUsage};
pub use probes::{
    CacheState, Environment, ProbeInputs, ProbeRules, Probing, Shell, find_program, run_command,
};
#[cfg(any(test, feature = "internals"))]
pub use random_model::RandomModel;
pub use setting::Setting;
