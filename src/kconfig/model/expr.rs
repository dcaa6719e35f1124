//! Expressions in the model's arena: the symbols in them, what can be told without evaluating
//! them, and how they are printed.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::{Condition, Model};
use crate::model::{Kind, OptionId, Tri, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ExprId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Expr {
    Atom(Atom),
    /// `m` in a condition: m while modules are on, and n otherwise.
    Modular,
    /// A constant that a probe gave, with the probe's index.
    Probed(Atom, u32),
    Not(ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Compare(Comparison, Atom, Atom),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Atom {
    Tri(Tri),
    Symbol(OptionId),
    /// A quoted string, as an index into the model's constants.
    Constant(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Comparison::Equal => ordering.is_eq(),
            Comparison::Unequal => ordering.is_ne(),
            Comparison::Less => ordering.is_lt(),
            Comparison::LessOrEqual => ordering.is_le(),
            Comparison::Greater => ordering.is_gt(),
            Comparison::GreaterOrEqual => ordering.is_ge(),
        }
    }

    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::Unequal,
            Comparison::Unequal => Comparison::Equal,
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessOrEqual,
            Comparison::GreaterOrEqual => Comparison::Less,
        }
    }

    pub fn sign(self) -> &'static str {
        ["=", "!=", "<", "<=", ">", ">="][self as usize]
    }
}

impl Atom {
    pub fn symbol(self) -> Option<OptionId> {
        match self {
            Atom::Symbol(id) => Some(id),
            _ => None,
        }
    }
}

/// Adds something behind a symbol's name in a printed expression.
pub type Annotate<'a> = &'a dyn Fn(OptionId) -> String;

impl Model {
    pub fn expr(&self, id: ExprId) -> Expr {
        self.exprs[id.0 as usize]
    }

    /// The expression as a single operand, if it is one.
    pub fn as_atom(&self, id: ExprId) -> Option<Atom> {
        match self.expr(id) {
            Expr::Atom(atom) | Expr::Probed(atom, _) => Some(atom),
            _ => None,
        }
    }

    /// The type by which an operand is compared.
    pub fn atom_kind(&self, atom: Atom) -> Option<Kind> {
        match atom {
            Atom::Tri(_) => (!self.dialect.textual_levels).then_some(Kind::Tristate),
            Atom::Symbol(id) => self.symbol(id).kind,
            Atom::Constant(_) => None,
        }
    }

    /// The value of an operand that no configuration changes.
    pub fn constant(&self, atom: Atom) -> Option<Value> {
        match atom {
            Atom::Tri(tri) => Some(Value::Tri(tri)),
            Atom::Constant(index) => Some(self.constants[index as usize].clone()),
            Atom::Symbol(id) => self.symbol(id).kind.is_none().then(|| self.empty_value(id)),
        }
    }

    /// Calls `visit` with each symbol in the expression.
    pub fn each_symbol(&self, id: ExprId, visit: &mut impl FnMut(OptionId)) {
        let symbols = match self.expr(id) {
            Expr::Atom(atom) | Expr::Probed(atom, _) => [atom.symbol(), None],
            Expr::Modular => [self.modules, None],
            Expr::Compare(_, left, right) => [left.symbol(), right.symbol()],
            Expr::Not(inner) => return self.each_symbol(inner, visit),
            Expr::And(left, right) | Expr::Or(left, right) => {
                self.each_symbol(left, visit);
                return self.each_symbol(right, visit);
            }
        };
        if let Some(first) = symbols[0] {
            visit(first);
        }
        if let Some(second) = symbols[1] {
            visit(second);
        }
    }

    pub fn symbols_in(&self, id: ExprId) -> Vec<OptionId> {
        let mut found = Vec::new();
        self.each_symbol(id, &mut |symbol| found.push(symbol));
        found
    }

    /// Whether the expression is plainly y or n. The conf of Linux 6.12 simplifies these away
    /// before it looks for cycles and submenus, so the symbols in them are no dependencies.
    pub fn constant_truth(&self, id: ExprId) -> Option<bool> {
        match self.expr(id) {
            Expr::Atom(Atom::Tri(tri)) | Expr::Probed(Atom::Tri(tri), _) if tri != Tri::M => {
                Some(tri == Tri::Y)
            }
            Expr::Not(inner) => self.constant_truth(inner).map(|holds| !holds),
            Expr::And(left, right) => match (self.constant_truth(left), self.constant_truth(right))
            {
                (Some(false), _) | (_, Some(false)) => Some(false),
                (left, right) => left.and(right),
            },
            Expr::Or(left, right) => {
                match (self.constant_truth(left), self.constant_truth(right)) {
                    (Some(true), _) | (_, Some(true)) => Some(true),
                    (None, None) => self.are_opposite_bools(left, right).then_some(true),
                    (left, right) => left.and(right),
                }
            }
            _ => None,
        }
    }

    fn are_opposite_bools(&self, left: ExprId, right: ExprId) -> bool {
        let both = self.as_test(left).zip(self.as_test(right));
        both.is_some_and(|((a, on), (b, off))| {
            a == b && on != off && self.symbol(a).kind == Some(Kind::Bool)
        })
    }

    /// The expression as "this symbol is on" or "is off", in any of the usual spellings.
    pub fn as_test(&self, id: ExprId) -> Option<(OptionId, bool)> {
        match self.expr(id) {
            Expr::Atom(Atom::Symbol(symbol)) => Some((symbol, true)),
            Expr::Not(inner) => self.as_test(inner).map(|(symbol, on)| (symbol, !on)),
            Expr::Compare(
                how @ (Comparison::Equal | Comparison::Unequal),
                Atom::Symbol(symbol),
                Atom::Tri(tri),
            ) => {
                let exact = tri == Tri::N
                    || (tri == Tri::Y && self.symbol(symbol).kind == Some(Kind::Bool));
                exact.then_some((symbol, (how == Comparison::Equal) == tri.is_on()))
            }
            _ => None,
        }
    }

    /// The operands of a run of `||` (`any`) or `&&`.
    pub fn operands(&self, id: ExprId, any: bool) -> Vec<ExprId> {
        match (self.expr(id), any) {
            (Expr::Or(left, right), true) | (Expr::And(left, right), false) => {
                [self.operands(left, any), self.operands(right, any)].concat()
            }
            _ => vec![id],
        }
    }

    pub fn print_atom(&self, atom: Atom) -> String {
        match atom {
            Atom::Tri(tri) => tri.as_str().into(),
            Atom::Symbol(id) => self.symbol(id).name.to_string(),
            Atom::Constant(index) => format!("\"{}\"", self.constants[index as usize]),
        }
    }

    pub fn print(&self, id: ExprId) -> String {
        self.print_within(id, 0, &|_| String::new())
    }

    /// The links from `condition` up to `until`, outermost first, or `None` if there are none.
    pub fn print_condition(&self, condition: Condition, until: Condition) -> Option<String> {
        self.print_annotated(condition, until, &|_| String::new())
    }

    /// As `print_condition`, with some text after each symbol.
    pub fn print_annotated(
        &self,
        condition: Condition,
        until: Condition,
        annotate: Annotate,
    ) -> Option<String> {
        let links: Vec<_> = self.chain_until(condition, until).collect();
        let binding = if links.len() > 1 { 2 } else { 0 };
        let mut parts: Vec<String> = Vec::new();
        for link in links.into_iter().rev() {
            let part = self.print_within(self.link(link).expr, binding, annotate);
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        (!parts.is_empty()).then(|| parts.join(" && "))
    }

    fn print_within(&self, id: ExprId, outer_binding: u8, annotate: Annotate) -> String {
        let atom =
            |atom: Atom| self.print_atom(atom) + &atom.symbol().map(annotate).unwrap_or_default();
        let joined = |left, sign, right, binding| {
            let [left, right] =
                [left, right].map(|side| self.print_within(side, binding, annotate));
            (format!("{left} {sign} {right}"), binding)
        };
        let (text, binding) = match self.expr(id) {
            Expr::Atom(operand) | Expr::Probed(operand, _) => (atom(operand), 5),
            Expr::Modular => ("m".into(), 5),
            Expr::Not(inner) => (format!("!{}", self.print_within(inner, 4, annotate)), 4),
            Expr::Compare(how, left, right) => {
                (format!("{}{}{}", atom(left), how.sign(), atom(right)), 3)
            }
            Expr::And(left, right) => joined(left, "&&", right, 2),
            Expr::Or(left, right) => joined(left, "||", right, 1),
        };
        if binding < outer_binding {
            format!("({text})")
        } else {
            text
        }
    }
}
