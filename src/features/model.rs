//! What TVL and UVL both come down to: features in groups, attributes, and constraints over them.
//!
//! Every name in a `Model` is resolved and every expression is well typed. An item's id is its
//! index.

use std::sync::Arc;

use crate::model::{Number, OptionId, preorder};
use crate::source::{Diagnostic, Location, Place, Sources, single_spaced};

#[derive(Default)]
pub struct Model {
    pub sources: Sources,
    /// The root comes first.
    pub items: Vec<Item>,
    pub groups: Vec<Group>,
    pub constraints: Vec<Constraint>,
    pub warnings: Vec<Diagnostic>,
}

/// A feature or an attribute.
pub struct Item {
    /// As it is declared, which need not be unique.
    pub name: String,
    pub sort: Sort,
    pub is_feature: bool,
    /// The feature that declares it, and then those that share it.
    pub parents: Vec<OptionId>,
    pub location: Location,
    /// The constraint that says that it equals some expression.
    pub definition: Option<usize>,
    /// Data that means nothing to the model, as lines of help.
    pub notes: Vec<String>,
}

/// The type of an item or an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Int,
    Real,
    Enum(Vec<Arc<str>>),
    Text,
    /// Only an expression has this; the fields are attributes of their own.
    Struct(String),
}

/// While the parent is in, so are at least `min` and at most `max` of the members. Each optional
/// member lowers `min` by one, and does not count towards it.
pub struct Group {
    pub parent: OptionId,
    pub min: usize,
    pub max: usize,
    /// With whether each is optional.
    pub members: Vec<(OptionId, bool)>,
    pub place: Place,
}

pub struct Constraint {
    pub expr: Expr,
    /// The feature or attribute whose declaration has it.
    pub owner: OptionId,
    /// What joins the owner's name to the text, in an explanation.
    pub verb: &'static str,
    pub location: Location,
}

/// A value in a product. Numbers are exact rationals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    Bool(bool),
    Number(Number),
    /// A value of an enum, or a string.
    Symbol(Arc<str>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Constant(Datum),
    Item(OptionId),
    Apply(Function, Vec<Expr>),
}

/// A comparison with a side that divides by zero is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Not,
    And,
    Or,
    Xor,
    /// The first operand equals one of the others.
    Equal,
    /// Each operand is less than the next.
    Less,
    /// Each operand is less than or equal to the next.
    AtMost,
    If,
    Sum,
    Negate,
    Product,
    Divide,
    Abs,
    Min,
    Max,
    Floor,
    Length,
}

pub const MAX_FEATURE_DEPTH: usize = 400;
pub const ROOT: OptionId = OptionId(0);

impl Model {
    pub fn item(&self, option: OptionId) -> &Item {
        &self.items[option.index()]
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = OptionId> + use<> {
        (0..self.items.len() as u32).map(OptionId)
    }

    /// The item, and the features that it is declared in, from the nearest up.
    pub fn ancestry(&self, item: OptionId) -> impl Iterator<Item = OptionId> {
        std::iter::successors(Some(item), |one| self.item(*one).parents.first().copied())
    }

    pub fn add_feature(
        &mut self,
        name: &str,
        parent: Option<OptionId>,
        location: Location,
    ) -> OptionId {
        self.items.push(Item {
            name: name.into(),
            sort: Sort::Bool,
            is_feature: true,
            parents: parent.into_iter().collect(),
            location,
            definition: None,
            notes: Vec::new(),
        });
        OptionId(self.items.len() as u32 - 1)
    }

    pub fn add_attribute(
        &mut self,
        name: &str,
        sort: Sort,
        owner: OptionId,
        location: Location,
    ) -> OptionId {
        let attribute = self.add_feature(name, Some(owner), location);
        let item = &mut self.items[attribute.index()];
        item.sort = sort;
        item.is_feature = false;
        attribute
    }

    /// Adds the constraint that the attribute equals `value`. The first such is its definition.
    pub fn define(
        &mut self,
        attribute: OptionId,
        value: Expr,
        verb: &'static str,
        location: Location,
    ) {
        self.items[attribute.index()]
            .definition
            .get_or_insert(self.constraints.len());
        let expr = Function::Equal.of([Expr::Item(attribute), value]);
        self.require(expr, attribute, verb, location);
    }

    pub fn require(&mut self, expr: Expr, owner: OptionId, verb: &'static str, location: Location) {
        self.constraints.push(Constraint {
            expr,
            owner,
            verb,
            location,
        });
    }

    /// What the attribute is defined to equal.
    pub fn definition(&self, attribute: OptionId) -> Option<&Expr> {
        self.constraints[self.item(attribute).definition?]
            .expr
            .operands()
            .get(1)
    }

    /// The source text, on one line.
    pub fn text(&self, location: Location) -> String {
        single_spaced(self.sources.text_at(location))
    }
}

impl Group {
    /// The members that are not optional.
    pub fn counted(&self) -> impl Iterator<Item = OptionId> {
        self.members
            .iter()
            .filter(|(_, is_optional)| !is_optional)
            .map(|(member, _)| *member)
    }

    /// How many of `counted` must be in.
    pub fn needed(&self) -> usize {
        (self.min + self.counted().count()).saturating_sub(self.members.len())
    }

    /// Whether each of `counted` must be in.
    pub fn takes_all(&self) -> bool {
        self.min == self.members.len()
    }

    /// "one of", or the like. `None` if the group only says of each member whether it is optional.
    pub fn rule_words(&self) -> Option<String> {
        let is_capped = self.max < self.members.len();
        Some(
            match (if self.takes_all() { 0 } else { self.needed() }, self.max) {
                (0, _) if !is_capped => return None,
                (1, 1) => "one of".into(),
                (0, 1) => "at most one of".into(),
                (0, max) => format!("at most {max} of"),
                (1, _) if !is_capped => "some of".into(),
                (min, _) if !is_capped => format!("at least {min} of"),
                (min, max) if min == max => format!("{min} of"),
                (min, max) => format!("{min} to {max} of"),
            },
        )
    }
}

impl Function {
    pub fn of(self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::Apply(self, operands.into_iter().collect())
    }
}

impl Expr {
    pub fn truth(truth: bool) -> Expr {
        Expr::Constant(Datum::Bool(truth))
    }

    pub fn integer(number: usize) -> Expr {
        Expr::Constant(Datum::Number(Number::from_integer(number.into())))
    }

    pub fn symbol(text: &str) -> Expr {
        Expr::Constant(Datum::Symbol(text.into()))
    }

    pub fn implying(self, conclusion: Expr) -> Expr {
        Function::Or.of([!self, conclusion])
    }

    pub fn operands(&self) -> &[Expr] {
        if let Expr::Apply(_, operands) = self {
            operands
        } else {
            &[]
        }
    }

    /// Itself and all that is in it, in reading order.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        preorder(std::slice::from_ref(self), Expr::operands)
    }

    pub fn items(&self) -> impl Iterator<Item = OptionId> {
        self.parts().filter_map(|part| {
            if let Expr::Item(option) = part {
                Some(*option)
            } else {
                None
            }
        })
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        Function::Not.of([self])
    }
}
