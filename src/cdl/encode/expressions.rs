//! Expressions and `legal_values` as terms, by evaluating each operator on every pair of cases.

use super::circuit::Circuit;
use super::term::{Case, Term};
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::Id;
use crate::cdl::syntax::expr::{Binary, Expr, LegalValue, Query, Unary};
use crate::solver::{Formula, Lit};

/// Whether it has an operator that needs numbers.
pub fn can_fail(expr: &Expr) -> bool {
    expr.walk().any(|inner| match inner {
        Expr::Unary(operator, _) => *operator != Unary::Not,
        Expr::Binary(operator, _) => operator.apply(&"a".into(), &"b".into()).is_err(),
        _ => false,
    })
}

impl Circuit<'_> {
    pub(super) fn term(&mut self, formula: &mut Formula, expr: &Expr) -> Term {
        match expr {
            Expr::Constant(datum) => Term::constant(datum.clone()),
            Expr::Query(query, name) => match self.model.find(name) {
                Some(id) => self.query(formula, *query, id),
                None => Term::constant(Datum::ZERO),
            },
            Expr::Unary(operator, inner) => {
                let inner = if *operator == Unary::Not {
                    self.truth(formula, inner)
                } else {
                    self.term(formula, inner)
                };
                inner.map(formula, |case| match case {
                    Case::Known(datum) => operator.apply(datum).into(),
                    Case::Failed => Case::Failed,
                    _ => Case::Unknown,
                })
            }
            Expr::Binary(operator, operands) => {
                let mut operand = |expr| {
                    if operator.is_logical() {
                        self.truth(formula, expr)
                    } else {
                        self.term(formula, expr)
                    }
                };
                let (left, right) = (operand(&operands[0]), operand(&operands[1]));
                left.combine(formula, &right, |a, b| self.apply(*operator, a, b))
            }
            Expr::Conditional(operands) => {
                let mut cases = Vec::new();
                for (case, literal) in self.truth(formula, &operands[0]).0 {
                    match case {
                        Case::Known(test) => {
                            let branch =
                                self.term(formula, &operands[if test.is_true() { 1 } else { 2 }]);
                            cases.extend(branch.under(formula, literal));
                        }
                        failed => cases.push((failed, literal)),
                    }
                }
                Term::gather(formula, cases)
            }
        }
    }

    fn truth(&mut self, formula: &mut Formula, expr: &Expr) -> Term {
        self.term(formula, expr).truth(formula)
    }

    fn query(&mut self, formula: &mut Formula, query: Query, id: Id) -> Term {
        match query {
            Query::IsLoaded => Term::constant(Datum::ONE),
            Query::IsActive => Term::of_bool(self.is_active(formula, id)),
            Query::IsEnabled => Term::of_bool(self.is_enabled(formula, id)),
            Query::Data => self.data(formula, id),
            Query::Value if !self.model.entity(id).flavor.has_data() => {
                Term::of_bool(self.is_on(formula, id))
            }
            Query::Value => {
                let is_on = self.is_on(formula, id);
                let mut cases = self.data(formula, id).under(formula, is_on);
                cases.push((Case::Known(Datum::ZERO), !is_on));
                Term::gather(formula, cases)
            }
        }
    }

    fn apply(&self, operator: Binary, left: &Case, right: &Case) -> Case {
        match (operator, left, right) {
            (Binary::And, Case::Known(a), _) if !a.is_true() => Case::Known(Datum::ZERO),
            (Binary::Or, Case::Known(a), _) if a.is_true() => Case::Known(Datum::ONE),
            (_, Case::Failed, _) | (_, _, Case::Failed) => Case::Failed,
            (_, Case::Known(a), Case::Known(b)) => operator.apply(a, b).into(),
            (Binary::Equal | Binary::Unequal, Case::Outside(id, _), Case::Known(datum))
            | (Binary::Equal | Binary::Unequal, Case::Known(datum), Case::Outside(id, _))
                if self.domains[id]
                    .members
                    .iter()
                    .any(|member| member.equals(datum)) =>
            {
                Case::Known((operator == Binary::Unequal).into())
            }
            (_, Case::Outside(_, gap), Case::Known(datum)) if operator.is_comparison() => gap
                .representative(datum)
                .map_or(Case::Unknown, |representative| {
                    operator.apply(&representative, datum).into()
                }),
            (_, Case::Known(datum), Case::Outside(_, gap)) if operator.is_comparison() => gap
                .representative(datum)
                .map_or(Case::Unknown, |representative| {
                    operator.apply(datum, &representative).into()
                }),
            _ => Case::Unknown,
        }
    }

    pub(super) fn is_legal(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let (data, mut ways, mut failures) = (self.data(formula, id), Vec::new(), Vec::new());
        for item in self.model.entity(id).legal_list() {
            let bounds: Vec<Term> = item.exprs().map(|expr| self.term(formula, expr)).collect();
            let admitted = match &bounds[..] {
                [low, high] => self.is_between(formula, &data, low, high),
                _ => data.combine(formula, &bounds[0], |datum, one| match one {
                    Case::Known(one) if one.text().is_empty() => Case::Known(Datum::ZERO),
                    _ => self.apply(Binary::Equal, datum, one),
                }),
            };
            ways.push(admitted.holds(formula, Datum::is_true));
            failures.push(admitted.failure(formula));
        }
        let parts = [formula.or(ways), !formula.or(failures)];
        formula.and(parts)
    }

    fn is_between(&self, formula: &mut Formula, data: &Term, low: &Term, high: &Term) -> Term {
        let mut cases = Vec::new();
        for (low, literal) in &low.0 {
            let admitted = data.combine(formula, high, |datum, high| match (datum, low, high) {
                (Case::Known(datum), Case::Known(low), Case::Known(high)) => {
                    LegalValue::admits(datum, &[low.clone(), high.clone()])
                        .map(Datum::from)
                        .into()
                }
                (_, Case::Failed, _) | (_, _, Case::Failed) => Case::Failed,
                (Case::Outside(_, gap), Case::Known(low), Case::Known(high))
                    if gap
                        .representative(low)
                        .is_some_and(|side| gap.representative(high) == Some(side)) =>
                {
                    Case::Known(Datum::ZERO)
                }
                _ => Case::Unknown,
            });
            cases.extend(admitted.under(formula, *literal));
        }
        Term::gather(formula, cases)
    }
}
