//! The real binary, run in scratch folders.

mod agreement;
mod children;
mod docs;
mod files;
mod fixtures;
mod layers;
mod library;
mod limits;
mod machine_script;
mod parse_cache;
mod probes;
mod scratch;
mod shared_folders;
mod terminal;
