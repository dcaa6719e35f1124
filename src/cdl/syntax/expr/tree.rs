//! The syntax tree of an expression, and how it is written out.

use std::fmt;
use std::sync::Arc;

use super::operators::{Binary, Unary};
use crate::cdl::syntax::datum::Datum;
use crate::model::preorder;

pub type Name = Arc<str>;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Constant(Datum),
    Query(Query, Name),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
}

/// What an expression can ask about an entity. All are 0 for one that is not loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    /// Its data while it is active and enabled, and otherwise 0.
    Value,
    IsLoaded,
    IsActive,
    IsEnabled,
    Data,
}

/// One item of `legal_values`.
#[derive(Clone, Debug, PartialEq)]
pub enum LegalValue {
    One(Expr),
    Range(Expr, Expr),
}

impl Query {
    pub const FUNCTIONS: [(&str, Query); 4] = [
        ("is_loaded", Query::IsLoaded),
        ("is_active", Query::IsActive),
        ("is_enabled", Query::IsEnabled),
        ("get_data", Query::Data),
    ];
}

impl Expr {
    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Constant(_) | Expr::Query(..) => &[],
            Expr::Unary(_, inner) => std::slice::from_ref(inner),
            Expr::Binary(_, operands) => &**operands,
            Expr::Conditional(operands) => &**operands,
        }
    }

    /// This expression and all within it, outermost first.
    pub fn walk(&self) -> impl Iterator<Item = &Expr> {
        preorder(std::slice::from_ref(self), Expr::operands)
    }

    /// Whether it refers to no entity.
    pub fn is_constant(&self) -> bool {
        self.names().next().is_none()
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.walk().filter_map(|expr| {
            if let Expr::Query(_, name) = expr {
                Some(name)
            } else {
                None
            }
        })
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.names().any(|used| **used == *name)
    }

    /// The name, if the expression is no more than that.
    pub fn reference(&self) -> Option<&Name> {
        if let Expr::Query(Query::Value, name) = self {
            Some(name)
        } else {
            None
        }
    }

    /// How tightly it binds: 0 for `?:`.
    fn level(&self) -> usize {
        match self {
            Expr::Conditional(_) => 0,
            Expr::Binary(operator, _) => {
                operator.spelling().1.map_or(usize::MAX, |level| level + 1)
            }
            _ => usize::MAX,
        }
    }

    /// Its text, in parentheses if it binds less tightly than `level`.
    fn within(&self, level: usize) -> String {
        if self.level() < level {
            format!("({self})")
        } else {
            self.to_string()
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Constant(Datum::Text(text)) => out.write_str(&crate::source::quoted(text)),
            Expr::Constant(number) => out.write_str(&number.text()),
            Expr::Query(query, name) => {
                match Query::FUNCTIONS.iter().find(|(_, other)| other == query) {
                    Some((function, _)) => write!(out, "{function}({name})"),
                    None => out.write_str(name),
                }
            }
            Expr::Unary(operator, inner) => {
                write!(out, "{}{}", operator.spelling(), inner.within(usize::MAX))
            }
            Expr::Binary(operator, operands) => match (operator.spelling(), &**operands) {
                ((function, None), [a, b]) => write!(out, "{function}({a}, {b})"),
                ((sign, _), [a, b]) => write!(
                    out,
                    "{} {sign} {}",
                    a.within(self.level()),
                    b.within(self.level() + 1)
                ),
            },
            Expr::Conditional(operands) => write!(
                out,
                "{} ? {} : {}",
                operands[0].within(1),
                operands[1],
                operands[2]
            ),
        }
    }
}

impl LegalValue {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        match self {
            LegalValue::One(expr) => [Some(expr), None],
            LegalValue::Range(low, high) => [Some(low), Some(high)],
        }
        .into_iter()
        .flatten()
    }
}
