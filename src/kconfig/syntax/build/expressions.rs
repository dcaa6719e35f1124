//! Lowers parsed expressions into the model's arena, and joins them into conditions.

use std::sync::Arc;

use super::draft::Placed;
use crate::kconfig::model::expr::{Atom, Comparison, Expr, ExprId};
use crate::kconfig::model::{Condition, Link, Model, Role, float};
use crate::kconfig::syntax::ast::{Expression, IfClause, Text};
use crate::model::{Kind, OptionId, Tri, Value};
use crate::source::Class;

/// `m` means something else in a condition than in a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Condition,
    Value,
}

impl Model {
    /// The symbol of this name, which comes into being when it is first mentioned.
    pub(super) fn intern(&mut self, name: &str) -> OptionId {
        if let Some(id) = self.names.get(name) {
            return *id;
        }
        let name: Arc<str> = name.into();
        let id = self.add_symbol(name.clone(), Role::Plain);
        self.names.insert(name, id);
        id
    }

    pub(super) fn string_constant(&mut self, text: &str) -> Atom {
        if let Some(tri) = Tri::parse(text) {
            return Atom::Tri(tri);
        }
        self.constants.push(Value::text(text));
        Atom::Constant(self.constants.len() as u32 - 1)
    }

    /// A float is saved in one spelling, whichever its default has.
    pub(super) fn normalize_floats(&mut self) {
        for id in self.symbol_ids() {
            if self.symbol(id).kind != Some(Kind::Real) {
                continue;
            }
            for index in 0..self.symbol(id).defaults.len() {
                let atom = self.as_atom(self.symbol(id).defaults[index].value);
                let text = atom.and_then(|atom| self.constant(atom));
                if let Some(text) = text.and_then(|text| float::normalized(text.as_str())) {
                    let constant = Expr::Atom(self.string_constant(&text));
                    self.symbol_mut(id).defaults[index].value = self.add_expr(constant);
                }
            }
        }
    }

    pub(super) fn lower_atom(&mut self, token: Text) -> Atom {
        match &*token.value {
            text if token.class == Class::Quoted => self.string_constant(text),
            "n" => Atom::Tri(Tri::N),
            "m" => Atom::Tri(Tri::M),
            "y" => Atom::Tri(Tri::Y),
            name => Atom::Symbol(self.intern(name)),
        }
    }

    pub(super) fn lower_if(&mut self, clause: &IfClause) -> Option<ExprId> {
        Some(self.lower(clause.as_ref()?, Usage::Condition))
    }

    pub(super) fn lower(&mut self, expression: &Expression, usage: Usage) -> ExprId {
        let expr = match expression {
            Expression::Symbol(token) => match (self.lower_atom(token), &token.probe) {
                (Atom::Tri(Tri::M), _) if usage == Usage::Condition => Expr::Modular,
                (atom, Some(probe)) => {
                    self.probes.push((**probe).clone());
                    Expr::Probed(atom, self.probes.len() as u32 - 1)
                }
                (atom, None) => Expr::Atom(atom),
            },
            Expression::Compare(how, left, right) => {
                Expr::Compare(*how, self.lower_atom(left), self.lower_atom(right))
            }
            Expression::Not(inner) => Expr::Not(self.lower(inner, usage)),
            Expression::And(operands) => return self.lower_balanced(operands, Expr::And, usage),
            Expression::Or(operands) => return self.lower_balanced(operands, Expr::Or, usage),
        };
        self.add_expr(expr)
    }

    /// A long run of one operator must not become a deep tree, since walks over it recurse.
    fn lower_balanced(
        &mut self,
        operands: &[Expression],
        join: fn(ExprId, ExprId) -> Expr,
        usage: Usage,
    ) -> ExprId {
        if let [only] = operands {
            return self.lower(only, usage);
        }
        let (left, right) = operands.split_at(operands.len().div_ceil(2));
        let left = self.lower_balanced(left, join, usage);
        let right = self.lower_balanced(right, join, usage);
        self.add_expr(join(left, right))
    }

    /// The test that an expression is on, or off, with m counting as y before any `!` applies.
    pub(super) fn as_boolean(&mut self, expr: ExprId, is_on: bool) -> ExprId {
        let test = match self.expr(expr) {
            Expr::Atom(atom) | Expr::Probed(atom, _) if is_on => {
                Expr::Compare(Comparison::Unequal, atom, Atom::Tri(Tri::N))
            }
            Expr::Atom(atom) | Expr::Probed(atom, _) => {
                Expr::Compare(Comparison::Equal, atom, Atom::Tri(Tri::N))
            }
            Expr::Not(inner) => return self.as_boolean(inner, !is_on),
            Expr::Compare(..) if is_on => return expr,
            Expr::Compare(how, left, right) => Expr::Compare(how.negated(), left, right),
            Expr::Modular => Expr::Atom(Atom::Tri(is_on.into())),
            Expr::And(left, right) | Expr::Or(left, right) => {
                let needs_both = matches!(self.expr(expr), Expr::And(..)) == is_on;
                let join = if needs_both { Expr::And } else { Expr::Or };
                join(self.as_boolean(left, is_on), self.as_boolean(right, is_on))
            }
        };
        self.add_expr(test)
    }

    /// `rest && expr`, with one link for each thing that must hold.
    pub(super) fn conjoin(&mut self, rest: Condition, (expr, place): Placed) -> Condition {
        let halves = match self.expr(expr) {
            Expr::And(left, right) => Some([left, right]),
            Expr::Not(inner) => match self.expr(inner) {
                Expr::Or(left, right) => Some([left, right].map(|it| self.add_expr(Expr::Not(it)))),
                Expr::Not(positive) => return self.conjoin(rest, (positive, place)),
                _ => None,
            },
            _ => None,
        };
        match halves {
            Some(halves) => self.conjoin_all(rest, halves.map(|half| (half, place))),
            None => Some(self.add_link(Link { expr, place, rest })),
        }
    }

    pub(super) fn conjoin_all(
        &mut self,
        mut condition: Condition,
        parts: impl IntoIterator<Item = Placed>,
    ) -> Condition {
        for part in parts {
            condition = self.conjoin(condition, part);
        }
        condition
    }
}
