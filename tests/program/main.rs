//! The real binary, run in scratch folders.

mod files;
mod fixtures;
mod limits;
mod probes;
mod scratch;
mod terminal;
