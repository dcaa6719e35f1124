//! Values from defaults alone, while the model is still being read. Until Linux 4.17, a `source`
//! line could use one.

use super::Model;
use super::expr::{Atom, Expr, ExprId};
use crate::model::Value;

impl Model {
    /// `None` if no default applies, or if that takes more than `steps` to find out.
    pub fn early_value(&self, atom: Atom, steps: &mut usize) -> Option<Value> {
        *steps = steps.checked_sub(1)?;
        if let Some(constant) = self.constant(atom) {
            return Some(constant);
        }
        let mut defaults = self.symbol(atom.symbol()?).defaults.iter();
        let default = defaults.find(|it| {
            let mut own = self.chain_until(it.condition, it.inherited);
            own.all(|link| self.holds_early(self.link(link).expr, steps))
        })?;
        match self.as_atom(default.value) {
            Some(atom) => self.early_value(atom, steps),
            None if self.holds_early(default.value, steps) => Some(Value::Y),
            None => Some(Value::N),
        }
    }

    fn holds_early(&self, id: ExprId, steps: &mut usize) -> bool {
        match self.expr(id) {
            Expr::Atom(atom) | Expr::Probed(atom, _) => self
                .early_value(atom, steps)
                .is_some_and(|it| it.tri().is_on()),
            Expr::Modular => false,
            Expr::Not(inner) => !self.holds_early(inner, steps),
            Expr::And(left, right) => {
                self.holds_early(left, steps) && self.holds_early(right, steps)
            }
            Expr::Or(left, right) => {
                self.holds_early(left, steps) || self.holds_early(right, steps)
            }
            Expr::Compare(comparison, left, right) => {
                let [left, right] =
                    [left, right].map(|it| self.early_value(it, steps).unwrap_or(Value::N));
                comparison.holds(left.as_str().cmp(right.as_str()))
            }
        }
    }
}
