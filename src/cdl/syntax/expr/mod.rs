//! CDL's expressions: their tree, their value, and how they are shown.

mod operators;
mod parse;

use std::fmt;
use std::sync::Arc;

use crate::cdl::syntax::datum::Datum;
pub use operators::{Binary, Unary, find_words};
pub use parse::{parse_goal, parse_list, parse_single};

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
pub enum Item {
    One(Expr),
    Range(Expr, Expr),
}

/// The error says why there is no value.
pub type Evaluated<T = Datum> = Result<T, String>;

pub trait World {
    fn answer(&self, query: Query, name: &str) -> Datum;
}

impl Query {
    const FUNCTIONS: [(&str, Query); 4] = [
        ("is_loaded", Query::IsLoaded),
        ("is_active", Query::IsActive),
        ("is_enabled", Query::IsEnabled),
        ("get_data", Query::Data),
    ];
}

impl Expr {
    pub fn evaluate(&self, world: &dyn World) -> Evaluated {
        match self {
            Expr::Constant(datum) => Ok(datum.clone()),
            Expr::Query(query, name) => Ok(world.answer(*query, name)),
            Expr::Unary(operator, inner) => operator.apply(&inner.evaluate(world)?),
            Expr::Binary(operator, operands) => {
                let left = operands[0].evaluate(world)?;
                match operator {
                    Binary::And if !left.is_true() => Ok(Datum::ZERO),
                    Binary::Or if left.is_true() => Ok(Datum::ONE),
                    _ => operator.apply(&left, &operands[1].evaluate(world)?),
                }
            }
            Expr::Conditional(operands) => operands[if operands[0].evaluate(world)?.is_true() {
                1
            } else {
                2
            }]
            .evaluate(world),
        }
    }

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
        let mut waiting: smallvec::SmallVec<[&Expr; 8]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            waiting
                .pop()
                .inspect(|expr| waiting.extend(expr.operands().iter().rev()))
        })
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

impl Item {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        match self {
            Item::One(expr) => [Some(expr), None],
            Item::Range(low, high) => [Some(low), Some(high)],
        }
        .into_iter()
        .flatten()
    }

    /// `bounds` are the values of its expressions.
    pub fn admits(datum: &Datum, bounds: &[Datum]) -> Evaluated<bool> {
        let [a, b] = bounds else {
            return Ok(bounds
                .iter()
                .any(|one| !one.text().is_empty() && one.equals(datum)));
        };
        a.compare(b)
            .ok_or_else(|| format!("the range {} to {} needs numbers", a.text(), b.text()))?;
        let is_whole = |datum: &Datum| datum.integer().is_some();
        let is_between = datum
            .compare(a)
            .zip(datum.compare(b))
            .is_some_and(|(a, b)| a != b || a.is_eq());
        Ok(is_between
            && (is_whole(datum) || !(is_whole(a) && is_whole(b)) || matches!(a, Datum::Real(_))))
    }

    pub fn bounds(&self, world: &dyn World) -> Evaluated<Vec<Datum>> {
        self.exprs().map(|expr| expr.evaluate(world)).collect()
    }
}

impl fmt::Display for Item {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(
            &self
                .exprs()
                .map(|expr| expr.within(usize::MAX))
                .collect::<Vec<_>>()
                .join(" to "),
        )
    }
}

#[cfg(test)]
mod tests;
