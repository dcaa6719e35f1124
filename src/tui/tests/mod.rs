//! The screen on the demos, without a terminal. What needs one is in `tests/program/terminal.rs`.

mod editing;
mod fixes;
mod habits;
mod harness;
mod input;
mod machine;
mod many;
mod painting;
mod screens;
mod settings;
