//! Expressions as terms: every value that one can have, with the literal that says it has.

use super::Circuit;
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::Id;
use crate::cdl::syntax::expr::{Binary, Evaluated, Expr, Item, Query, Unary};
use crate::solver::{Formula, Lit};

/// A term with more values than this forgets the rest.
const MAX_CASES: usize = 128;

/// Exactly one of the literals holds.
#[derive(Clone)]
pub struct Term(pub Vec<(Case, Lit)>);

#[derive(Clone, PartialEq)]
pub enum Case {
    Known(Datum),
    /// The data of this entity, which is none of its domain.
    Outside(Id, Gap),
    /// Could be anything.
    Unknown,
    Failed,
}

/// If it is a number, it lies strictly between these.
#[derive(Clone, Copy, PartialEq)]
pub struct Gap(f64, f64);

impl Gap {
    /// A number that compares with the datum as every one in the gap does.
    fn like(self, datum: &Datum) -> Option<Datum> {
        let number = datum.real()?;
        let beyond = if number <= self.0 {
            f64::INFINITY
        } else {
            f64::NEG_INFINITY
        };
        (number <= self.0 || number >= self.1).then_some(Datum::Real(beyond))
    }
}

/// Whether it has an operator that needs numbers.
pub fn can_fail(expr: &Expr) -> bool {
    expr.walk().any(|inner| match inner {
        Expr::Unary(operator, _) => *operator != Unary::Not,
        Expr::Binary(operator, _) => operator.apply(&"a".into(), &"b".into()).is_err(),
        _ => false,
    })
}

impl From<Evaluated> for Case {
    fn from(result: Evaluated) -> Case {
        result.map_or(Case::Failed, Case::Known)
    }
}

impl Term {
    pub fn constant(datum: Datum) -> Term {
        Term(vec![(Case::Known(datum), Lit::TRUE)])
    }

    fn of_bool(holds: Lit) -> Term {
        Term(vec![
            (Case::Known(Datum::ONE), holds),
            (Case::Known(Datum::ZERO), !holds),
        ])
    }

    /// Joins the literals of equal cases.
    fn gather(formula: &mut Formula, cases: Vec<(Case, Lit)>) -> Term {
        let mut groups: Vec<(Case, Vec<Lit>)> = Vec::new();
        for (case, literal) in cases
            .into_iter()
            .filter(|(_, literal)| *literal != Lit::FALSE)
        {
            let is_extra =
                groups.len() >= MAX_CASES && groups.iter().all(|(known, _)| *known != case);
            let case = if is_extra { Case::Unknown } else { case };
            match groups.iter_mut().find(|(known, _)| *known == case) {
                Some((_, literals)) => literals.push(literal),
                None => groups.push((case, vec![literal])),
            }
        }
        Term(
            groups
                .into_iter()
                .map(|(case, literals)| (case, formula.or(literals)))
                .collect(),
        )
    }

    /// A free choice among the gaps that the numbers of a domain leave.
    pub fn gaps(formula: &mut Formula, id: Id, members: &[Datum]) -> Term {
        let mut bounds: Vec<f64> = members
            .iter()
            .filter_map(Datum::real)
            .chain([f64::NEG_INFINITY, f64::INFINITY])
            .collect();
        bounds.sort_by(f64::total_cmp);
        bounds.dedup();
        let choices: Vec<Lit> = (2..bounds.len()).map(|_| formula.fresh()).collect();
        let (firsts, none) = formula.first_of(&choices);
        let gaps = bounds
            .windows(2)
            .map(|pair| Case::Outside(id, Gap(pair[0], pair[1])));
        Term(gaps.zip(firsts.into_iter().chain([none])).collect())
    }

    /// How many of the literals hold: a cardinality constraint in unary.
    pub fn count(formula: &mut Formula, literals: &[Lit], highest: usize) -> Term {
        let mut at_least = vec![Lit::TRUE];
        for literal in literals {
            at_least.extend((at_least.len() <= highest + 1).then_some(Lit::FALSE));
            for count in (1..at_least.len()).rev() {
                let reached = formula.and([at_least[count - 1], *literal]);
                at_least[count] = formula.or([at_least[count], reached]);
            }
        }
        let exactly = |count: usize| {
            let case = if count > highest {
                Case::Unknown
            } else {
                Case::Known(Datum::whole(count as i64))
            };
            (
                case,
                formula.and([
                    at_least[count],
                    !at_least.get(count + 1).copied().unwrap_or(Lit::FALSE),
                ]),
            )
        };
        Term((0..at_least.len()).map(exactly).collect())
    }

    /// False where it has failed, and either where it is not known.
    pub fn holds(&self, formula: &mut Formula, test: impl Fn(&Datum) -> bool) -> Lit {
        let mut ways = Vec::new();
        for (case, literal) in &self.0 {
            match case {
                Case::Known(datum) => ways.extend(test(datum).then_some(*literal)),
                Case::Failed => {}
                // Every domain has 0, so a value outside one counts as true.
                Case::Outside(..) => ways.push(*literal),
                Case::Unknown => {
                    let either = formula.fresh();
                    ways.push(formula.and([*literal, either]));
                }
            }
        }
        formula.or(ways)
    }

    pub fn failure(&self, formula: &mut Formula) -> Lit {
        formula.or(self
            .0
            .iter()
            .filter(|(case, _)| *case == Case::Failed)
            .map(|(_, literal)| *literal))
    }

    /// As 1, 0 or a failure.
    fn truth(&self, formula: &mut Formula) -> Term {
        let (holds, failure) = (self.holds(formula, Datum::is_true), self.failure(formula));
        let is_false = formula.and([!holds, !failure]);
        Term::gather(
            formula,
            vec![
                (Case::Known(Datum::ONE), holds),
                (Case::Known(Datum::ZERO), is_false),
                (Case::Failed, failure),
            ],
        )
    }

    fn cross(
        &self,
        formula: &mut Formula,
        other: &Term,
        combine: impl Fn(&Case, &Case) -> Case,
    ) -> Term {
        let pairs = self
            .0
            .iter()
            .flat_map(|left| other.0.iter().map(move |right| (left, right)));
        let cases = pairs
            .map(|((a, when), (b, and))| (combine(a, b), formula.and([*when, *and])))
            .collect();
        Term::gather(formula, cases)
    }

    pub fn under(self, formula: &mut Formula, condition: Lit) -> Vec<(Case, Lit)> {
        self.0
            .into_iter()
            .map(|(case, literal)| (case, formula.and([condition, literal])))
            .collect()
    }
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
                inner.cross(
                    formula,
                    &Term::constant(Datum::ZERO),
                    |case, _| match case {
                        Case::Known(datum) => operator.apply(datum).into(),
                        Case::Failed => Case::Failed,
                        _ => Case::Unknown,
                    },
                )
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
                left.cross(formula, &right, |a, b| self.combine(*operator, a, b))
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

    fn combine(&self, operator: Binary, left: &Case, right: &Case) -> Case {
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
                .like(datum)
                .map_or(Case::Unknown, |like| operator.apply(&like, datum).into()),
            (_, Case::Known(datum), Case::Outside(_, gap)) if operator.is_comparison() => gap
                .like(datum)
                .map_or(Case::Unknown, |like| operator.apply(datum, &like).into()),
            _ => Case::Unknown,
        }
    }

    pub(super) fn is_legal(&mut self, formula: &mut Formula, id: Id) -> Lit {
        let (data, mut ways, mut failures) = (self.data(formula, id), Vec::new(), Vec::new());
        for item in self.model.entity(id).legal_items() {
            let bounds: Vec<Term> = item.exprs().map(|expr| self.term(formula, expr)).collect();
            let admitted = match &bounds[..] {
                [low, high] => self.is_between(formula, &data, low, high),
                _ => data.cross(formula, &bounds[0], |datum, one| match one {
                    Case::Known(one) if one.text().is_empty() => Case::Known(Datum::ZERO),
                    _ => self.combine(Binary::Equal, datum, one),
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
            let admitted = data.cross(formula, high, |datum, high| match (datum, low, high) {
                (Case::Known(datum), Case::Known(low), Case::Known(high)) => {
                    Item::admits(datum, &[low.clone(), high.clone()])
                        .map(Datum::from)
                        .into()
                }
                (_, Case::Failed, _) | (_, _, Case::Failed) => Case::Failed,
                (Case::Outside(_, gap), Case::Known(low), Case::Known(high))
                    if gap
                        .like(low)
                        .is_some_and(|side| gap.like(high) == Some(side)) =>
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
