//! What a question to the solver wants to bring about.

use super::CHANGE_COST;
use crate::model::{Engine, Goal, NodeId, OptionId, Reason, Requirement, Value};
use crate::source::Place;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    /// All of these values hold.
    Values(Vec<Goal>),
    /// These values hold, and so do conditions from outside the model, of which there is at least
    /// one. The options that those test are the solver's to set, as any others are.
    Required(Vec<Goal>, Vec<Requirement>),
    /// The menus show the node.
    Visible(NodeId),
    /// The option is not in conflict.
    NoConflict(OptionId),
    /// The select forces its target past its dependencies. Lint asks for this.
    UnsafeSelect(UnsafeSelect),
}

/// A `select` by which one option may force another on, although the other's dependencies are
/// not met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UnsafeSelect {
    pub source: OptionId,
    pub target: OptionId,
    pub place: Place,
}

impl From<Goal> for Aim {
    fn from(goal: Goal) -> Aim {
        Aim::Values(vec![goal])
    }
}

impl From<Requirement> for Aim {
    fn from(requirement: Requirement) -> Aim {
        Aim::Required(Vec::new(), vec![requirement])
    }
}

impl Aim {
    pub fn value(option: OptionId, value: Value) -> Aim {
        Aim::Values(vec![Goal::new(option, value)])
    }

    pub fn of(goals: Vec<Goal>, requirements: Vec<Requirement>) -> Aim {
        if requirements.is_empty() {
            Aim::Values(goals)
        } else {
            Aim::Required(goals, requirements)
        }
    }

    pub fn requirements(&self) -> &[Requirement] {
        match self {
            Aim::Required(_, requirements) => requirements,
            _ => &[],
        }
    }

    /// Its values and its requirements, as the user would type them.
    pub fn words(&self, engine: &dyn Engine) -> Vec<String> {
        let goals = self.goals().iter().map(|goal| engine.assignment(goal));
        let requirements = self.requirements().iter().map(|each| each.word.clone());
        goals.chain(requirements).collect()
    }

    /// What stands in its way now.
    pub fn obstacles(&self, engine: &dyn Engine) -> Vec<Reason> {
        match self {
            Aim::Visible(node) => engine.explain_hidden(*node),
            Aim::NoConflict(option) => vec![engine.explain_conflict(*option)],
            aim => {
                let unmet = aim.goals().iter().filter(|goal| !engine.holds(goal));
                let each = unmet.map(|goal| engine.explain(goal.option, Some(&goal.value)));
                let requirements = aim.requirements().iter();
                let outside = requirements.map(|requirement| requirement.obstacles(engine));
                each.chain(outside).flatten().collect()
            }
        }
    }

    /// What setting the option costs, before its weight. One of several that requirements ask for
    /// costs next to nothing, or it would pay to turn on some stranger that selects two of them.
    pub fn change_cost(&self, option: OptionId) -> u32 {
        let is_listed = |it: &Requirement| {
            let is_one_of_several = it.own_options.len() > 1 || self.requirements().len() > 1;
            is_one_of_several && it.own_options.contains(&option) && it.insists_on(option)
        };
        if self.requirements().iter().any(is_listed) {
            1
        } else {
            CHANGE_COST
        }
    }

    /// The values to set.
    pub fn goals(&self) -> &[Goal] {
        match self {
            Aim::Values(goals) | Aim::Required(goals, _) => goals,
            _ => &[],
        }
    }
}
