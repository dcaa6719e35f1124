//! What a project knows about its options that its model does not say, and that a fix must respect.

use std::sync::Arc;

use serde::Deserialize;

use crate::model::{Engine, OptionId};

/// What one change of a fix costs, before its option's weight is added.
pub const CHANGE_COST: u32 = 10;

/// Gives the weight of each option.
pub type Weights = Arc<dyn Fn(&dyn Engine, OptionId) -> Weight + Send + Sync>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Weight {
    /// What changing the option costs beyond `CHANGE_COST`.
    pub extra_cost: u32,
    pub platform: Platform,
}

/// Whether an option says what the build is for: its architecture, CPU, board or toolchain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Platform {
    #[default]
    Unrelated,
    /// It names one of several machines that a build can support at once, such as a family of
    /// SoCs. Adding one is harmless, and taking one away is drastic.
    Supports,
    /// Any change is drastic.
    Defines,
}

/// For a model in which all options are alike.
pub fn no_weights() -> Weights {
    Arc::new(|_, _| Weight::default())
}
