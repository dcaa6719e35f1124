//! An expression with the truth that is wanted of it, in negation normal form.

use crate::cdl::eval::State;
use crate::cdl::model::Model;
use crate::cdl::syntax::entity::Class;
use crate::cdl::syntax::expr::{Binary, Expr, Name, Query, Unary};

/// No `All` is directly inside an `All`, and no `Any` inside an `Any`.
pub enum Condition<'e> {
    All(Vec<Condition<'e>>),
    Any(Vec<Condition<'e>>),
    Leaf(Leaf<'e>),
}

pub struct Leaf<'e> {
    pub expr: &'e Expr,
    pub truth: bool,
    /// The same as a test of one option, if it is that simple.
    pub test: Option<(&'e Name, Test<'e>)>,
}

#[derive(Clone, Copy)]
pub enum Test<'e> {
    /// Its value is not 0.
    On(bool),
    Loaded(bool),
    Active(bool),
    Enabled(bool),
    /// With the option on the left.
    Compare(Binary, &'e Expr),
    Contains(bool, &'e Expr),
}

impl<'e> Condition<'e> {
    pub fn new(model: &Model, expr: &'e Expr, truth: bool) -> Condition<'e> {
        match expr {
            Expr::Unary(Unary::Not, inner) => Condition::new(model, inner, !truth),
            Expr::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies), operands) => {
                let is_all = (*operator == Binary::And) == truth;
                let truths = [truth != (*operator == Binary::Implies), truth];
                let mut parts = Vec::new();
                for (operand, truth) in operands.iter().zip(truths) {
                    match Condition::new(model, operand, truth) {
                        Condition::All(inner) if is_all => parts.extend(inner),
                        Condition::Any(inner) if !is_all => parts.extend(inner),
                        part => parts.push(part),
                    }
                }
                if is_all {
                    Condition::All(parts)
                } else {
                    Condition::Any(parts)
                }
            }
            _ => {
                let test = as_test(model, expr, truth);
                Condition::Leaf(Leaf { expr, truth, test })
            }
        }
    }

    pub fn holds(&self, state: &State) -> bool {
        match self {
            Condition::All(parts) => parts.iter().all(|part| part.holds(state)),
            Condition::Any(parts) => parts.iter().any(|part| part.holds(state)),
            Condition::Leaf(Leaf { expr, truth, .. }) => expr
                .evaluate(state)
                .is_ok_and(|value| value.is_true() == *truth),
        }
    }

    /// The parts that must all hold, and do not. For a goal that is known to be unmet, this is
    /// never empty, although a goal has a rule of truth of its own.
    pub fn failing_parts(self, state: &State) -> Vec<Condition<'e>> {
        match self {
            Condition::All(mut parts) if !parts.iter().all(|part| part.holds(state)) => {
                parts.retain(|part| !part.holds(state));
                parts
            }
            whole => vec![whole],
        }
    }

    pub fn leaves(&self) -> Vec<&Leaf<'e>> {
        match self {
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().flat_map(Condition::leaves).collect()
            }
            Condition::Leaf(leaf) => vec![leaf],
        }
    }

    pub fn names(&self) -> Vec<&'e Name> {
        let leaves = self.leaves().into_iter();
        leaves.flat_map(|leaf| leaf.expr.names()).collect()
    }
}

impl Test<'_> {
    /// Whether an option that is not loaded passes it, whatever the other operand.
    pub fn wants_absence(self) -> bool {
        use Test::{Active, Contains, Enabled, Loaded, On};
        matches!(
            self,
            On(false) | Loaded(false) | Active(false) | Enabled(false) | Contains(false, _)
        )
    }
}

fn as_test<'e>(model: &Model, expr: &'e Expr, truth: bool) -> Option<(&'e Name, Test<'e>)> {
    match expr {
        Expr::Query(Query::Value, name) => Some((name, Test::On(truth))),
        Expr::Query(Query::IsLoaded, name) => Some((name, Test::Loaded(truth))),
        Expr::Query(Query::IsActive, name) => Some((name, Test::Active(truth))),
        Expr::Query(Query::IsEnabled, name) => Some((name, Test::Enabled(truth))),
        Expr::Binary(operator, operands) if operator.is_search() => Some((
            operands[0].reference()?,
            Test::Contains(truth, &operands[1]),
        )),
        Expr::Binary(operator, operands) if operator.is_comparison() => {
            let operator = if truth { *operator } else { negated(*operator) };
            let (name, operator, other) = match operands[0].reference() {
                Some(name) => (name, operator, &operands[1]),
                None => (operands[1].reference()?, mirrored(operator), &operands[0]),
            };
            let as_switch = as_switch(model, name, operator, other).map(Test::On);
            Some((name, as_switch.unwrap_or(Test::Compare(operator, other))))
        }
        _ => None,
    }
}

/// Scripts often write "on" and "off" as comparisons, such as `X != 0`.
fn as_switch(model: &Model, name: &str, operator: Binary, other: &Expr) -> Option<bool> {
    let Expr::Constant(bound) = other else {
        return None;
    };
    let entity = model.find(name).map(|id| model.entity(id));
    let is_count =
        entity.is_none_or(|entity| matches!(entity.class, Class::Interface | Class::Package));
    let is_switch = entity.is_some_and(|entity| !entity.flavor.has_data());
    match (operator, bound.integer()?) {
        _ if !is_count && !is_switch => None,
        (Binary::Unequal | Binary::Greater, 0) | (Binary::AtLeast, 1) => Some(true),
        (Binary::Equal | Binary::AtMost, 0) | (Binary::Less, 1) => Some(false),
        (Binary::Equal | Binary::Unequal, 1) if is_switch => Some(operator == Binary::Equal),
        _ => None,
    }
}

fn negated(comparison: Binary) -> Binary {
    match comparison {
        Binary::Equal => Binary::Unequal,
        Binary::Unequal => Binary::Equal,
        Binary::Less => Binary::AtLeast,
        Binary::AtLeast => Binary::Less,
        Binary::Greater => Binary::AtMost,
        _ => Binary::Greater,
    }
}

/// For the operands the other way round.
fn mirrored(comparison: Binary) -> Binary {
    match comparison {
        Binary::Less => Binary::Greater,
        Binary::Greater => Binary::Less,
        Binary::AtMost => Binary::AtLeast,
        Binary::AtLeast => Binary::AtMost,
        symmetric => symmetric,
    }
}
