//! An entry whose attributes are still being read.
//!
//! `depends on` may come last, yet applies to all attributes. So they wait here until the entry
//! ends, and only then get their whole conditions.

use super::outside_defaults::{OutsideDefaults, SetProperty};
use crate::kconfig::model::expr::{Atom, ExprId};
use crate::kconfig::model::{Condition, DefaultValue, Model, Range, ReverseDep, Role};
use crate::model::{Node, NodeKind, OptionId};
use crate::source::{Location, Place};

/// An expression, with the line that it stands in.
pub type Placed = (ExprId, Place);

pub struct Draft {
    pub node: Node,
    pub prompt_condition: Option<Placed>,
    /// The conditions of prompts that a later one replaced. They still let the user set the symbol.
    pub replaced_prompts: Vec<Option<Placed>>,
    pub depends: Vec<Placed>,
    /// A menu's `visible if`, as it applies to the menu itself, and to the prompts inside.
    pub visible_if: Vec<Placed>,
    pub prompts_visible_if: Vec<Placed>,
    pub properties: Vec<Property>,
    /// It is a `configdefault`.
    pub only_has_defaults: bool,
}

/// An attribute that can have an `if` of its own.
pub struct Property {
    pub kind: PropertyKind,
    pub condition: Option<ExprId>,
    pub place: Place,
}

pub enum PropertyKind {
    Default(ExprId),
    Range([Atom; 2]),
    Select(OptionId),
    Imply(OptionId),
    Set(SetProperty),
    Reset,
}

impl Draft {
    pub fn new(kind: NodeKind, option: Option<OptionId>, location: Location) -> Draft {
        Draft {
            node: Node {
                option,
                ..Node::new(kind, None, location)
            },
            prompt_condition: None,
            replaced_prompts: Vec::new(),
            depends: Vec::new(),
            visible_if: Vec::new(),
            prompts_visible_if: Vec::new(),
            properties: Vec::new(),
            only_has_defaults: false,
        }
    }
}

impl Property {
    /// Files it with the symbol that it acts on. `inherited` is its entry's dependencies.
    pub fn add_to(
        self,
        model: &mut Model,
        outside_defaults: &mut OutsideDefaults,
        owner: OptionId,
        inherited: Condition,
    ) {
        let place = self.place;
        let condition = model.conjoin_all(inherited, self.condition.map(|expr| (expr, place)));
        let reverse = ReverseDep {
            source: owner,
            condition,
            place,
        };
        match self.kind {
            PropertyKind::Default(value) => {
                let default = DefaultValue {
                    value,
                    condition,
                    inherited,
                    place,
                };
                push_exact(&mut model.symbol_mut(owner).defaults, default);
            }
            PropertyKind::Reset => {
                if let Role::Choice(choice) = model.symbol(owner).role {
                    model.choices[choice.index()].resets.push(condition);
                }
            }
            PropertyKind::Range(bounds) => {
                let range = Range {
                    bounds,
                    circular: [false; 2],
                    condition,
                    inherited,
                    place,
                };
                push_exact(&mut model.symbol_mut(owner).ranges, range);
            }
            PropertyKind::Select(target) => {
                push_exact(&mut model.symbol_mut(target).selected_by, reverse);
            }
            PropertyKind::Set(assignment) => outside_defaults.add_set(assignment, reverse),
            PropertyKind::Imply(target) => {
                push_exact(&mut model.symbol_mut(target).implied_by, reverse);
            }
        }
    }
}

/// Most of these lists stay at one item, and a vector would start with room for four.
fn push_exact<T>(list: &mut Vec<T>, item: T) {
    if list.is_empty() {
        list.reserve_exact(1);
    }
    list.push(item);
}
