//! Implicit submenus: an entry goes below the symbol before it, if it depends on that symbol.

use crate::kconfig::model::expr::{Atom, Comparison, Expr, ExprId};
use crate::kconfig::model::{Condition, Model};
use crate::model::{NodeId, OptionId, Tri};

/// The symbols of one block that can still take entries, outermost first.
pub struct Submenus {
    block_parent: NodeId,
    heads: Vec<Head>,
}

struct Head {
    symbol: OptionId,
    shown_when: Condition,
    /// Where its dependents go: below it, or beside it if it has no prompt.
    host: NodeId,
}

impl Submenus {
    pub fn under(block_parent: NodeId) -> Submenus {
        Submenus {
            block_parent,
            heads: Vec::new(),
        }
    }

    pub fn offer(&mut self, symbol: OptionId, shown_when: Condition, host: NodeId) {
        self.heads.push(Head {
            symbol,
            shown_when,
            host,
        });
    }

    /// The parent of the next entry. The first entry that a symbol does not take ends its submenu.
    pub fn parent_for(&mut self, model: &Model, condition: Condition) -> NodeId {
        while let Some(head) = self.heads.last() {
            if head.takes(model, condition) {
                return head.host;
            }
            self.heads.pop();
        }
        self.block_parent
    }
}

impl Head {
    fn takes(&self, model: &Model, condition: Condition) -> bool {
        let conjuncts = |condition| model.chain(condition).map(|link| model.link(link).expr);
        let mut mentioned = false;
        for expr in conjuncts(condition) {
            let mut here = false;
            model.each_symbol(expr, &mut |symbol| here |= symbol == self.symbol);
            mentioned |= here && model.constant_truth(expr).is_none();
        }
        if !mentioned || conjuncts(condition).any(|expr| model.constant_truth(expr) == Some(false))
        {
            return false;
        }
        // An entry that merely mentions the symbol goes below it if it is never shown without it.
        let is_shared = |needed| conjuncts(condition).any(|expr| is_same_test(model, needed, expr));
        let mut needed = conjuncts(self.shown_when)
            .filter(|needed| model.constant_truth(*needed) != Some(true))
            .peekable();
        // The conf of Linux 6.12 tells a condition that comes out as y from none at all.
        let is_comparable = self.shown_when.is_none() || needed.peek().is_some();
        let is_negated = || {
            model.dialect.flat_negations
                && conjuncts(condition).any(|expr| self.is_negated_in(model, expr, false))
        };
        conjuncts(condition).any(|expr| self.is_required_by(model, expr))
            || (is_comparable && needed.all(is_shared) && !is_negated())
    }

    /// Whether some test of the symbol in the expression holds while the symbol is off.
    fn is_negated_in(&self, model: &Model, expr: ExprId, is_inverted: bool) -> bool {
        match model.expr(expr) {
            Expr::Atom(Atom::Symbol(symbol)) => symbol == self.symbol && is_inverted,
            Expr::Not(inner) => self.is_negated_in(model, inner, !is_inverted),
            Expr::And(left, right) | Expr::Or(left, right) => [left, right]
                .into_iter()
                .any(|side| self.is_negated_in(model, side, is_inverted)),
            Expr::Compare(
                how @ (Comparison::Equal | Comparison::Unequal),
                Atom::Symbol(symbol),
                Atom::Tri(tri),
            ) => symbol == self.symbol && how.holds(Tri::N.cmp(&tri)) != is_inverted,
            _ => false,
        }
    }

    fn is_required_by(&self, model: &Model, expr: ExprId) -> bool {
        match model.expr(expr) {
            Expr::Compare(Comparison::Equal, left, Atom::Tri(Tri::M | Tri::Y)) => {
                left.symbol() == Some(self.symbol)
            }
            _ => model.as_test(expr) == Some((self.symbol, true)),
        }
    }
}

fn is_same_test(model: &Model, a: ExprId, b: ExprId) -> bool {
    if let (Some(a), Some(b)) = (model.as_test(a), model.as_test(b)) {
        return a == b;
    }
    let same_operands = |any| {
        let (left, right) = (model.operands(a, any), model.operands(b, any));
        let covers = |xs: &[ExprId], ys: &[ExprId]| {
            xs.iter()
                .all(|x| ys.iter().any(|y| is_same_test(model, *x, *y)))
        };
        covers(&left, &right) && left.len() == right.len()
    };
    match (model.expr(a), model.expr(b)) {
        _ if a == b => true,
        (Expr::Or(..), Expr::Or(..)) => same_operands(true),
        (Expr::And(..), Expr::And(..)) => same_operands(false),
        _ => model.print(a) == model.print(b),
    }
}
