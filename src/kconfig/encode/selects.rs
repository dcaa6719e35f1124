//! The selects that may force their target past its dependencies, which lint asks the solver about.
//!
//! Most selects are safe on their face: each thing that the target depends on is something that
//! the selector depends on, or selects as well. Leaving those out saves most of lint's time.

use crate::kconfig::model::expr::{Atom, Expr, ExprId};
use crate::kconfig::model::{Condition, Model, ReverseDep, Role};
use crate::model::OptionId;
use crate::solver::UnsafeSelect;

impl Model {
    pub(super) fn doubtful_selects(&self) -> Vec<UnsafeSelect> {
        let mut doubtful = Vec::new();
        if self.dialect.weak_selects {
            return doubtful;
        }
        for target in self.options.iter().copied() {
            let symbol = self.symbol(target);
            let has_dependencies = self.dependencies(target).next().is_some();
            if !symbol.is_switch() || symbol.role != Role::Plain || !has_dependencies {
                continue;
            }
            for select in &symbol.selected_by {
                let mut definitions = self.dependencies(target);
                if !definitions.any(|depends| self.is_guaranteed(depends, select)) {
                    doubtful.push(UnsafeSelect {
                        source: select.source,
                        target,
                        place: select.place,
                    });
                }
            }
        }
        doubtful
    }

    /// The `select` lines that an `UnsafeSelect` stands for.
    pub(in crate::kconfig) fn selects(
        &self,
        UnsafeSelect {
            source,
            target,
            place,
        }: UnsafeSelect,
    ) -> impl Iterator<Item = &ReverseDep> {
        let selects = self.symbol(target).selected_by.iter();
        selects.filter(move |select| select.place == place && select.source == source)
    }

    /// Whether the condition is at least as high as the select, in every configuration.
    fn is_guaranteed(&self, condition: Condition, select: &ReverseDep) -> bool {
        self.operands_of(condition).all(|needed| {
            self.is_operand(needed, select.condition)
                || matches!(self.expr(needed), Expr::Atom(Atom::Symbol(symbol))
                    if symbol == select.source || self.is_selected_too(symbol, select))
        })
    }

    /// Whether the same source also selects `symbol`, whenever `select` applies.
    fn is_selected_too(&self, symbol: OptionId, select: &ReverseDep) -> bool {
        let symbol = self.symbol(symbol);
        let applies_too = |other: &ReverseDep| {
            let mut operands = self.operands_of(other.condition);
            other.source == select.source
                && operands.all(|operand| self.is_operand(operand, select.condition))
        };
        symbol.is_switch()
            && symbol.role == Role::Plain
            && !symbol.transitional
            && symbol.selected_by.iter().any(applies_too)
    }

    fn operands_of(&self, condition: Condition) -> impl Iterator<Item = ExprId> + '_ {
        self.chain(condition).map(|link| self.link(link).expr)
    }

    fn is_operand(&self, expr: ExprId, condition: Condition) -> bool {
        let mut operands = self.operands_of(condition);
        operands.any(|operand| self.are_equal(operand, expr))
    }

    fn are_equal(&self, one: ExprId, other: ExprId) -> bool {
        match (self.expr(one), self.expr(other)) {
            (Expr::Not(a), Expr::Not(b)) => self.are_equal(a, b),
            (Expr::And(a, b), Expr::And(c, d)) | (Expr::Or(a, b), Expr::Or(c, d)) => {
                self.are_equal(a, c) && self.are_equal(b, d)
            }
            (one, other) => one == other,
        }
    }
}
