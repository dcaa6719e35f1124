//! An older conf reads `FOO != n` as plain `FOO` in the conditions of anything but a tristate.
//! That shows only where a bool selects or implies a tristate, which `FOO=m` then holds at m.

use super::builder::Builder;
use crate::kconfig::model::expr::{Atom, Comparison, Expr, ExprId};
use crate::kconfig::model::{Condition, Link, LinkId, ReverseDep};
use crate::model::{OptionId, Tri};

impl Builder {
    pub(super) fn cap_selects_of_bools(&mut self) {
        let targets: Vec<OptionId> = self
            .model
            .symbol_ids()
            .filter(|id| self.model.symbol(*id).is_tristate())
            .collect();
        for target in targets {
            let symbol = self.model.symbol(target);
            let mut lists = [symbol.selected_by.clone(), symbol.implied_by.clone()];
            for ReverseDep {
                source, condition, ..
            } in lists.iter_mut().flatten()
            {
                if !self.model.symbol(*source).is_tristate() {
                    *condition = self.capped_condition(*condition);
                }
            }
            let symbol = self.symbol_mut(target);
            [symbol.selected_by, symbol.implied_by] = lists;
        }
    }

    /// Other entries share the links, so those that change are made anew.
    fn capped_condition(&mut self, condition: Condition) -> Condition {
        let chain: Vec<LinkId> = self.model.chain(condition).collect();
        chain.into_iter().rev().fold(None, |rest, id| {
            let link = *self.model.link(id);
            let expr = self.capped(link.expr, false);
            if (expr, rest) == (link.expr, link.rest) {
                return Some(id);
            }
            self.model.links.push(Link { expr, rest, ..link });
            Some(LinkId(self.model.links.len() as u32 - 1))
        })
    }

    fn capped(&mut self, id: ExprId, is_negated: bool) -> ExprId {
        let old = self.model.expr(id);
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
                if self.model.symbol(symbol).is_tristate() =>
            {
                match (how, is_negated) {
                    (Comparison::Unequal, false) => Expr::Atom(atom),
                    (Comparison::Equal, true) => Expr::Not(self.expr(Expr::Atom(atom))),
                    _ => old,
                }
            }
            _ => old,
        };
        if new == old { id } else { self.expr(new) }
    }
}
