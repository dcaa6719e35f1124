//! The value of an expression, in three-valued logic: `&&` is the minimum, `||` the maximum.

use super::config::Config;
use crate::kconfig::model::expr::{Atom, Expr, ExprId};
use crate::kconfig::model::{Model, number};
use crate::model::{Tri, Value};

impl Config {
    pub fn evaluate(&self, id: ExprId) -> Tri {
        match self.model.expr(id) {
            Expr::Atom(atom) | Expr::Probed(atom, _) => self.atom_level(atom),
            Expr::Modular => match self.model.modules {
                Some(modules) => self.state(modules).value.tri().min(Tri::M),
                None => Tri::N,
            },
            Expr::Not(inner) => !self.evaluate(inner),
            Expr::And(left, right) => self.evaluate(left).min(self.evaluate(right)),
            Expr::Or(left, right) => self.evaluate(left).max(self.evaluate(right)),
            Expr::Compare(how, left, right) => {
                let typed = |atom| (self.model.atom_kind(atom), self.atom_text(atom));
                how.holds(number::compare(typed(left), typed(right))).into()
            }
        }
    }

    fn atom_level(&self, atom: Atom) -> Tri {
        match atom {
            Atom::Tri(tri) => tri,
            Atom::Symbol(id) => self.state(id).value.tri(),
            Atom::Constant(_) => Tri::N,
        }
    }

    fn atom_text(&self, atom: Atom) -> &str {
        match atom {
            Atom::Tri(tri) => tri.as_str(),
            Atom::Symbol(id) => self.state(id).value.as_str(),
            Atom::Constant(index) => self.model.constants[index as usize].as_str(),
        }
    }

    /// An operand as the default or the bound of a text symbol.
    pub fn atom_as_text(&self, atom: Atom) -> Value {
        match atom {
            Atom::Symbol(id) if self.model.symbol(id).is_text() => self.state(id).value.clone(),
            _ => self.model.fixed_text(atom),
        }
    }
}

impl Model {
    /// An operand that is not a text symbol, read as text. In the conf of Linux 6.12, a switch
    /// then always reads "n".
    pub fn fixed_text(&self, atom: Atom) -> Value {
        match self.constant(atom) {
            Some(Value::Tri(tri)) => Value::text(tri.as_str()),
            Some(text) => text,
            None => Value::text("n"),
        }
    }
}
