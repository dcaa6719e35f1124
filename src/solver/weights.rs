//! What a project knows about its options that its model does not say, and that a fix must respect.

use std::sync::Arc;

use serde::Deserialize;

use super::Vital;
use crate::model::{Engine, Goal, OptionId};

/// What one change of a fix costs, before its option's weight is added.
pub const CHANGE_COST: u32 = 10;

pub type Weights = Arc<dyn Weigh>;

pub trait Weigh: Send + Sync {
    fn of(&self, engine: &dyn Engine, option: OptionId) -> Weight;

    /// How well each of the candidates would serve the goals, where any of them would satisfy `need`.
    fn merits(
        &self,
        _engine: &dyn Engine,
        _goals: &[Goal],
        _need: OptionId,
        candidates: &[OptionId],
    ) -> Vec<Merit> {
        vec![Merit::default(); candidates.len()]
    }

    /// A fix that takes away any of these is drastic.
    fn vital(&self) -> &[Vital] {
        &[]
    }
}

impl<F: Fn(&dyn Engine, OptionId) -> Weight + Send + Sync> Weigh for F {
    fn of(&self, engine: &dyn Engine, option: OptionId) -> Weight {
        self(engine, option)
    }
}

/// The evidence that an option serves. More is better, and the fields are compared in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Merit {
    /// Below zero, the project's profile knows that it does not serve in this configuration.
    pub by_profile: i8,
    /// How much the tree's own defconfigs use it together with the goals.
    pub by_defconfigs: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Weight {
    /// What changing the option costs beyond `CHANGE_COST`.
    pub extra_cost: u32,
    pub platform: Platform,
    /// It only shows options that most people should leave alone.
    pub is_expert: bool,
    /// What it lies below does not work without it, although the model does not say so.
    pub is_essential: bool,
    /// It describes the board or the CPU, which the user cannot exchange as one does a toolchain.
    pub is_hardware: bool,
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
    Arc::new(|_: &dyn Engine, _| Weight::default())
}
