//! What the machines that a kernel is for need of it, as conditions on its options.
//!
//! `kernel/machine` works these out. From then on they take only the model, so that every edit and
//! every fix can be held against them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::model::{Condition, Engine, Goal, OptionId, Requirement, Value};
use crate::solver::{CHANGE_COST, Merit, Vital, Weigh, Weight, Weights};

/// A fix should set a few options itself, rather than add a driver that happens to select them.
const STRANGER_COST: u32 = 3 * CHANGE_COST;

/// What a need is for. Without any but the last, the machine does not come back from a reboot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Root,
    Network,
    Console,
    Init,
    Device,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Purpose {
    pub role: Role,
    /// Starts a sentence that goes on with "needs", such as "the root disk, vda".
    pub subject: String,
    /// A word or two for a row of the screen.
    pub label: String,
    /// It is needed before any module can be loaded.
    pub is_built_in: bool,
}

pub struct Need {
    pub purpose: Purpose,
    pub requirement: Requirement,
}

/// A number that must not be lower, such as how many serial ports there may be.
pub struct Minimum {
    pub purpose: Purpose,
    pub option: OptionId,
    pub least: u32,
}

/// Something that no option can see to, such as a driver that the tree lacks.
#[derive(PartialEq)]
pub struct Gap {
    pub role: Role,
    pub text: String,
    /// It is certain that the machine will not come back with it.
    pub is_fatal: bool,
}

#[derive(Default)]
pub struct Needs {
    /// The machines, as the user named them.
    pub names: Vec<String>,
    /// In the order of their roles.
    pub list: Vec<Need>,
    pub minimums: Vec<Minimum>,
    pub gaps: Vec<Gap>,
    /// What the machines may or may not depend on. Its lack is no alarm, but a fix adds it and
    /// trimming keeps it.
    pub precautions: Vec<Requirement>,
    /// The modules that are loaded on the machines, and that this tree has.
    pub loaded: Vec<Requirement>,
    /// How many of the machines are devicetrees.
    pub(super) board_count: usize,
    /// The sources that trimming leaves, for what may be plugged into a board.
    pub(super) kept_sources: Vec<glob::Pattern>,
    /// The positions in `list` of the needs that test each option.
    pub(super) users: FxHashMap<OptionId, Vec<usize>>,
    /// The options of the modules that no need and no loaded module rests on.
    pub(super) unused: FxHashSet<OptionId>,
}

impl Role {
    pub fn is_vital(self) -> bool {
        self != Role::Device
    }
}

impl Purpose {
    pub fn new(role: Role, subject: impl Into<String>, label: impl Into<String>) -> Purpose {
        Purpose {
            role,
            subject: subject.into(),
            label: label.into(),
            is_built_in: false,
        }
    }

    /// The subject with the comma that closes its apposition, if it has one.
    pub fn opening(&self) -> String {
        let comma = if self.subject.contains(", ") { "," } else { "" };
        format!("{}{comma}", self.subject)
    }
}

impl Need {
    pub fn is_met(&self, engine: &dyn Engine) -> bool {
        self.requirement.condition.may_hold(engine)
    }
}

impl Minimum {
    /// An option that has no value is off with all around it, which another need sees to.
    pub fn is_met(&self, engine: &dyn Engine) -> bool {
        let number = engine.value(self.option).as_str().parse::<u32>();
        !engine.is_saved(self.option) || number.ok().is_none_or(|number| number >= self.least)
    }
}

impl Needs {
    /// The needs that rest on the option, the most vital first.
    pub fn resting_on(&self, option: OptionId) -> impl Iterator<Item = &Need> {
        let positions = self.users.get(&option).into_iter().flatten();
        positions.map(|position| &self.list[*position])
    }

    /// Whether the option builds a module that is loaded on some machine.
    pub fn is_loaded(&self, option: OptionId) -> bool {
        let mut modules = self.loaded.iter();
        modules.any(|module| module.own_options.contains(&option))
    }

    /// Whether the option builds a driver or a module that the machines show no use for.
    pub fn is_unused(&self, option: OptionId) -> bool {
        self.unused.contains(&option)
    }

    /// The same weights, by which a fix that takes away a vital need is drastic.
    pub(super) fn guarded(&self, weights: Weights) -> Weights {
        let mut vital = Vec::new();
        for need in self.list.iter().filter(|it| it.purpose.role.is_vital()) {
            let condition: Condition = need.requirement.condition.clone();
            vital.push(Vital {
                subject: need.purpose.opening().into(),
                options: condition.options(),
                condition,
            });
        }
        Arc::new(MachineWeights {
            weights,
            vital,
            unused: self.unused.clone(),
        })
    }
}

struct MachineWeights {
    weights: Weights,
    vital: Vec<Vital>,
    unused: FxHashSet<OptionId>,
}

impl Weigh for MachineWeights {
    fn of(&self, engine: &dyn Engine, option: OptionId) -> Weight {
        let mut weight = self.weights.of(engine, option);
        if self.unused.contains(&option) && *engine.value(option) == Value::N {
            weight.extra_cost += STRANGER_COST;
        }
        weight
    }

    fn merits(
        &self,
        engine: &dyn Engine,
        goals: &[Goal],
        need: OptionId,
        candidates: &[OptionId],
    ) -> Vec<Merit> {
        self.weights.merits(engine, goals, need, candidates)
    }

    fn vital(&self) -> &[Vital] {
        &self.vital
    }
}
