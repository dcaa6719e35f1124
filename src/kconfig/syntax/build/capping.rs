//! The `capped-bool-selects` behaviour, as a rewrite of the finished model.
//!
//! The conf of Linux 5.4 reads `FOO != n` as plain `FOO` in the conditions of anything but a
//! tristate. That shows only where a bool selects or implies a tristate, which `FOO=m` then holds
//! at m.

use crate::kconfig::model::expr::{Atom, Comparison, Expr, ExprId};
use crate::kconfig::model::{Condition, Link, LinkId, Model};
use crate::model::Tri;

impl Model {
    pub(super) fn cap_selects_of_bools(&mut self) {
        for target in self.symbol_ids() {
            let symbol = self.symbol_mut(target);
            if !symbol.is_tristate() {
                continue;
            }
            let mut lists = [&mut symbol.selected_by, &mut symbol.implied_by].map(std::mem::take);
            for reverse in lists.iter_mut().flatten() {
                if !self.symbol(reverse.source).is_tristate() {
                    reverse.condition = self.capped_condition(reverse.condition);
                }
            }
            let symbol = self.symbol_mut(target);
            [symbol.selected_by, symbol.implied_by] = lists;
        }
    }

    /// Other entries share the links, so those that change are made anew.
    fn capped_condition(&mut self, condition: Condition) -> Condition {
        let chain: smallvec::SmallVec<[LinkId; 8]> = self.chain(condition).collect();
        let mut rest = None;
        for mut id in chain.into_iter().rev() {
            let link = *self.link(id);
            let expr = self.capped(link.expr, false);
            if (expr, rest) != (link.expr, link.rest) {
                id = self.add_link(Link { expr, rest, ..link });
            }
            rest = Some(id);
        }
        rest
    }

    fn capped(&mut self, id: ExprId, is_negated: bool) -> ExprId {
        let old = self.expr(id);
        let new = match old {
            Expr::Not(inner) => Expr::Not(self.capped(inner, !is_negated)),
            Expr::And(left, right) => Expr::And(
                self.capped(left, is_negated),
                self.capped(right, is_negated),
            ),
            Expr::Or(left, right) => Expr::Or(
                self.capped(left, is_negated),
                self.capped(right, is_negated),
            ),
            Expr::Compare(how, atom @ Atom::Symbol(symbol), Atom::Tri(Tri::N))
                if self.symbol(symbol).is_tristate() =>
            {
                match (how, is_negated) {
                    (Comparison::Unequal, false) => Expr::Atom(atom),
                    (Comparison::Equal, true) => Expr::Not(self.add_expr(Expr::Atom(atom))),
                    _ => old,
                }
            }
            _ => old,
        };
        if new == old { id } else { self.add_expr(new) }
    }
}
