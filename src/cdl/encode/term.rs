//! A term: every value that an expression can have, each with the literal that says it has.

use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::Id;
use crate::cdl::syntax::expr::Evaluated;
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

/// Two neighbouring numbers of a domain. A number outside the domain lies strictly between such.
#[derive(Clone, Copy, PartialEq)]
pub struct Gap(f64, f64);

impl Gap {
    /// A number that compares with the datum as every one in the gap does.
    pub fn representative(self, datum: &Datum) -> Option<Datum> {
        let number = datum.real()?;
        let beyond = if number <= self.0 {
            f64::INFINITY
        } else {
            f64::NEG_INFINITY
        };
        (number <= self.0 || number >= self.1).then_some(Datum::Real(beyond))
    }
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

    pub fn of_bool(holds: Lit) -> Term {
        Term(vec![
            (Case::Known(Datum::ONE), holds),
            (Case::Known(Datum::ZERO), !holds),
        ])
    }

    /// Joins the literals of equal cases.
    pub fn gather(formula: &mut Formula, cases: Vec<(Case, Lit)>) -> Term {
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

    /// How many of the literals hold, by a sequential counter.
    pub fn count(formula: &mut Formula, literals: &[Lit], highest: usize) -> Term {
        let mut at_least = vec![Lit::TRUE];
        for literal in literals {
            if at_least.len() <= highest + 1 {
                at_least.push(Lit::FALSE);
            }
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
                Case::Known(datum) if test(datum) => ways.push(*literal),
                Case::Known(_) | Case::Failed => {}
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
    pub fn truth(&self, formula: &mut Formula) -> Term {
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

    pub fn map(self, formula: &mut Formula, apply: impl Fn(&Case) -> Case) -> Term {
        let cases = self.0.iter().map(|(case, literal)| (apply(case), *literal));
        Term::gather(formula, cases.collect())
    }

    /// Applies a function to every pair of cases.
    pub fn combine(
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

    /// The cases, each only while the condition holds.
    pub fn under(self, formula: &mut Formula, condition: Lit) -> Vec<(Case, Lit)> {
        self.0
            .into_iter()
            .map(|(case, literal)| (case, formula.and([condition, literal])))
            .collect()
    }
}
