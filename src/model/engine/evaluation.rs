//! The values of one configuration, kept up to date as the user's inputs change.
//!
//! *Inputs* go in through [`Evaluation::apply`], and *values* follow from them. An input that the
//! model does not allow now is kept, and takes effect when it does.

use super::Schema;
use crate::model::{Goal, NodeId, NodeKind, OptionId, Value};
use crate::source::Place;

pub trait Evaluation: Schema {
    fn value(&self, option: OptionId) -> &Value;
    /// What the user or the loaded file asked for, whether or not it holds.
    fn input(&self, option: OptionId) -> Option<&Value>;
    fn origin(&self, option: OptionId) -> Origin;
    /// Whether the project's own menus would show the node now.
    fn is_visible(&self, node: NodeId) -> bool;
    /// Whether the option has this value, or can be given it with no other change.
    fn allows(&self, option: OptionId, value: &Value) -> bool;
    /// Whether any other value is allowed.
    fn is_changeable(&self, option: OptionId) -> bool;
    /// The lowest and the highest value allowed now, for a number that has such limits.
    fn range(&self, option: OptionId) -> Option<(Value, Value)>;
    /// The options whose value breaks a rule of the model, in ascending order.
    fn conflicts(&self) -> Vec<OptionId>;
    /// Sets inputs as one step, and reports every value that changed.
    fn apply(&mut self, edits: &[Edit]) -> Vec<Change>;
    /// Takes back the newest step.
    fn undo(&mut self) -> Vec<Change>;

    /// Whether the project's own menus would drop all other inputs on being given this value.
    fn starts_afresh(&self, _: &Goal) -> bool {
        false
    }

    /// An old name that the model reads only to hand its value on. `find` does not know it.
    fn retired(&self, _name: &str) -> Option<Retired> {
        None
    }

    /// Whether the node is worth a row while nobody asks for it.
    fn is_listed(&self, node: NodeId) -> bool {
        self.tree()[node].kind != NodeKind::Comment || self.is_visible(node)
    }

    /// The definition to show and to jump to: one that is visible, or else has a prompt.
    fn main_node(&self, option: OptionId) -> Option<NodeId> {
        let rank = |node: &NodeId| (!self.is_visible(*node), self.tree()[*node].prompt.is_none());
        self.nodes(option).iter().copied().min_by_key(rank)
    }

    fn place(&self, option: OptionId) -> Option<Place> {
        self.main_node(option).map(|node| self.tree()[node].place)
    }

    fn prompt(&self, option: OptionId) -> Option<&str> {
        self.tree()[self.main_node(option)?].prompt.as_deref()
    }

    /// The prompt, if that says more than the name.
    fn caption(&self, option: OptionId) -> Option<&str> {
        self.prompt(option)
            .filter(|prompt| !crate::model::repeats(self.name(option), prompt))
    }

    /// The option with the value that it has now.
    fn present(&self, option: OptionId) -> Goal {
        Goal::new(option, self.value(option).clone())
    }

    /// Its value as the saved file spells it, or "unknown".
    fn spelled(&self, option: OptionId) -> String {
        let is_unknown =
            *self.value(option) == Value::Open && self.origin(option) == Origin::Unknown;
        if is_unknown {
            "unknown".into()
        } else {
            self.spell(option, self.value(option))
        }
    }

    fn holds(&self, goal: &Goal) -> bool {
        *self.value(goal.option) == goal.value
    }
}

/// An option that has been renamed or replaced.
pub struct Retired {
    pub option: OptionId,
    /// The options that take over from it.
    pub successors: Vec<OptionId>,
    /// What its present value means for those, whether or not their dependencies allow that.
    pub goals: Vec<Goal>,
}

/// A new input. `None` returns the option to its default.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub option: OptionId,
    pub value: Option<Value>,
}

/// A value that changed, or would.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub option: OptionId,
    pub from: Value,
    pub to: Value,
}

/// What decided a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Input,
    Default(Place),
    /// Another option forces it.
    Forced(OptionId),
    /// Another option raises its default.
    Suggested(OptionId),
    /// A range moved it.
    Limited(Place),
    /// It was set for the user, to settle a conflict.
    Inferred,
    /// The model alone decides it, for being what the word says.
    Fixed(&'static str),
    /// It stands for a part of the model, which is there.
    Part,
    /// It only heads other options, and has no value of its own.
    Heading,
    /// No decision has settled it.
    Open,
    /// The solver could not tell whether the decisions settle it.
    Unknown,
    /// Nothing gives it a value.
    Unset,
}

impl Change {
    /// For those of `options` that differ between two lists of all values.
    pub fn between(options: &[OptionId], old: &[Value], new: &[Value]) -> Vec<Change> {
        let change = |option: OptionId| Change {
            option,
            from: old[option.index()].clone(),
            to: new[option.index()].clone(),
        };
        let differs = |option: &OptionId| old[option.index()] != new[option.index()];
        let changed = options.iter().copied().filter(differs);
        changed.map(change).collect()
    }

    pub fn turns_on(&self) -> bool {
        self.from == Value::N && self.to != Value::N
    }
}

impl From<&Goal> for Edit {
    fn from(goal: &Goal) -> Edit {
        Edit {
            option: goal.option,
            value: Some(goal.value.clone()),
        }
    }
}
