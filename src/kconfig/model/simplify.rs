//! Constant folding of conditions, as far as the conf of Linux 6.12 does it.
//!
//! conf simplifies conditions before it looks for cycles, so a symbol that it folds away is no
//! dependency: `!(OPT && B) || B` always holds if B is a bool, and OPT may depend on its owner.
//! No value changes. yconfig keeps conditions as they were written, and folds them only in a model
//! that would otherwise have a cycle.

use std::collections::BTreeMap;

use super::expr::{Atom, Comparison, Expr, ExprId};
use super::{LinkId, Model};
use crate::model::{Kind, OptionId, Tri};

/// A set of the values n, m and y, with a bit for each.
type Levels = u8;

const BOOL_LEVELS: Levels = 0b101;
/// A tristate that stands alone: m or y. The fourth bit tells it from the inequality `T!=n`.
const BARE_TRISTATE: Levels = 0b1110;

/// What is known of an expression, once its negations are pushed down to the symbols.
#[derive(Clone)]
enum Form {
    Constant(bool),
    Run(Run),
}

/// The operands of a run of `&&` or of `||`. A single operand is a run of either kind.
#[derive(Clone, Default)]
struct Run {
    is_and: bool,
    /// For each symbol that is tested alone, the values for which the test is not n.
    tests: BTreeMap<OptionId, Levels>,
    has_other_operands: bool,
}

impl Form {
    fn opaque() -> Form {
        Form::Run(Run {
            has_other_operands: true,
            ..Run::default()
        })
    }

    fn test(symbol: OptionId, levels: Levels) -> Form {
        Form::Run(Run {
            tests: BTreeMap::from([(symbol, levels)]),
            ..Run::default()
        })
    }
}

impl Run {
    /// As operands of a run of this kind. A longer run of the other kind is one opaque operand.
    fn within(mut self, is_and: bool) -> Run {
        let is_single = self.tests.len() == 1 && !self.has_other_operands;
        if self.is_and != is_and && !is_single {
            self.tests.clear();
            self.has_other_operands = true;
        }
        Run { is_and, ..self }
    }
}

impl Model {
    /// Replaces each part of a condition that is constant by `y` or `n`.
    pub fn fold_conditions(&mut self) {
        let mut forms: Vec<Form> = Vec::with_capacity(self.links.len());
        for index in 0..self.links.len() {
            let link = self.links[index];
            let (mut expr, form) = self.fold(link.expr, false);
            if self.contradicts(&form, link.rest, &forms) {
                expr = self.add_expr(Expr::Atom(Atom::Tri(Tri::N)));
            }
            self.links[index].expr = expr;
            forms.push(form);
        }
    }

    /// Whether the operand cannot hold together with the `rest` of its condition.
    fn contradicts(&self, operand: &Form, rest: Option<LinkId>, forms: &[Form]) -> bool {
        let Form::Run(run) = operand else {
            return false;
        };
        if !run.tests.keys().any(|id| self.symbol(*id).is_tristate()) {
            return false;
        }
        let mut whole = operand.clone();
        for link in self.chain(rest) {
            whole = self.join(true, whole, forms[link.0 as usize].clone());
        }
        matches!(whole, Form::Constant(false))
    }

    /// The folded expression, and its form when it stands under a negation or not.
    fn fold(&mut self, id: ExprId, is_negated: bool) -> (ExprId, Form) {
        let old = self.expr(id);
        let (mut new, form) = match old {
            Expr::Not(inner) => {
                let (inner, form) = self.fold(inner, !is_negated);
                (Expr::Not(inner), form)
            }
            Expr::And(left, right) | Expr::Or(left, right) => {
                let is_and = matches!(old, Expr::And(..));
                let (left, left_form) = self.fold(left, is_negated);
                let (right, right_form) = self.fold(right, is_negated);
                let operator = if is_and { Expr::And } else { Expr::Or };
                let form = self.join(is_and != is_negated, left_form, right_form);
                (operator(left, right), form)
            }
            _ => (old, self.form_of_operand(old, is_negated)),
        };
        // An expression with a probe stays if it can, since explanations name the probe.
        if let Form::Constant(holds) = form
            && !self.symbols_in(id).is_empty()
        {
            new = Expr::Atom(Atom::Tri((holds != is_negated).into()));
        }
        (if new == old { id } else { self.add_expr(new) }, form)
    }

    fn form_of_operand(&self, operand: Expr, is_negated: bool) -> Form {
        let (symbol, is_equal, level) = match operand {
            Expr::Atom(Atom::Tri(level)) | Expr::Probed(Atom::Tri(level), _) if level != Tri::M => {
                return Form::Constant(level.is_on() != is_negated);
            }
            Expr::Atom(Atom::Symbol(symbol)) if self.symbol(symbol).is_tristate() => {
                // `!T` is m while T is, so it is no test for n.
                return if is_negated {
                    Form::opaque()
                } else {
                    Form::test(symbol, BARE_TRISTATE)
                };
            }
            Expr::Atom(Atom::Symbol(symbol)) => (symbol, false, Tri::N),
            Expr::Compare(
                how @ (Comparison::Equal | Comparison::Unequal),
                Atom::Symbol(symbol),
                Atom::Tri(level),
            ) => (symbol, how == Comparison::Equal, level),
            _ => return Form::opaque(),
        };
        let mut levels: Levels = 1 << level as u8;
        if is_equal == is_negated {
            levels ^= 0b111;
        }
        match self.symbol(symbol).kind {
            Some(Kind::Bool) if level == Tri::M => Form::Constant(levels & BOOL_LEVELS != 0),
            Some(Kind::Bool) => Form::test(symbol, levels & BOOL_LEVELS),
            Some(Kind::Tristate) => Form::test(symbol, levels),
            _ => Form::opaque(),
        }
    }

    fn join(&self, is_and: bool, left: Form, right: Form) -> Form {
        let (mut run, other) = match (left, right) {
            (Form::Constant(holds), other) | (other, Form::Constant(holds)) => {
                return if holds == is_and {
                    other
                } else {
                    Form::Constant(holds)
                };
            }
            (Form::Run(left), Form::Run(right)) => (left.within(is_and), right.within(is_and)),
        };
        run.has_other_operands |= other.has_other_operands;
        for (symbol, levels) in other.tests {
            let known = run.tests.entry(symbol).or_insert(levels);
            let has_inequality = known.count_ones() == 2 || levels.count_ones() == 2;
            *known = if is_and {
                *known & levels
            } else {
                *known | levels
            };
            // conf sees through `B || !B` and `T=y && T!=y`, but not `B && !B` or `T=y && T=n`.
            let is_tristate = self.symbol(symbol).is_tristate();
            if !is_and && !is_tristate && *known == BOOL_LEVELS {
                return Form::Constant(true);
            }
            if is_and && is_tristate && has_inequality && *known == 0 {
                return Form::Constant(false);
            }
        }
        Form::Run(run)
    }
}
