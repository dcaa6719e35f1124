//! The type checker: from terms as written to well-typed expressions.
//!
//! Each language says through a [`Scope`] what its names mean. Operators come down to the few
//! functions of the model, so `a > b` becomes `b < a` and `a -> b` becomes `!a || b`.

use super::term::{Form, Operator, Term};
use crate::features::model::{Datum, Expr, Function, Model, Sort};
use crate::source::{Diagnostic, Location, Result};

#[derive(Clone)]
pub struct Typed {
    pub expr: Expr,
    pub sort: Sort,
}

/// What an aggregate ranges over: values, each with the condition under which it counts.
pub type Members = Vec<(Option<Expr>, Typed)>;

pub trait Scope {
    fn model(&self) -> &Model;
    /// What a name refers to. With `is_condition`, a typed feature stands for whether it is in.
    fn resolve(&self, path: &[String], is_condition: bool) -> std::result::Result<Typed, String>;
    /// What an aggregate such as `sum(children.price)` ranges over. `None` for an ordinary call.
    fn members(
        &self,
        function: &str,
        arguments: &[Term],
    ) -> std::result::Result<Option<Members>, String>;

    /// Lets the language replace the result of an aggregate.
    fn aggregated(&mut self, _: &Term, result: Typed) -> Typed {
        result
    }
}

pub struct TypeChecker<'a>(pub &'a mut dyn Scope);

impl Sort {
    pub fn is_number(&self) -> bool {
        matches!(self, Sort::Int | Sort::Real)
    }

    pub fn words(&self) -> String {
        match self {
            Sort::Bool => "a bool".into(),
            Sort::Int => "an int".into(),
            Sort::Real => "a real".into(),
            Sort::Enum(_) => "an enum".into(),
            Sort::Text => "a string".into(),
            Sort::Struct(name) => format!("a {name}"),
        }
    }

    /// The sort that has the values of both.
    fn joined(&self, other: &Sort) -> Option<Sort> {
        match (self, other) {
            _ if self == other => Some(self.clone()),
            _ if self.is_number() && other.is_number() => Some(Sort::Real),
            (Sort::Enum(these), Sort::Enum(those)) => Some(Sort::Enum(
                these
                    .iter()
                    .chain(those.iter().filter(|one| !these.contains(one)))
                    .cloned()
                    .collect(),
            )),
            _ => None,
        }
    }
}

impl Typed {
    pub fn new(expr: Expr, sort: Sort) -> Typed {
        Typed { expr, sort }
    }
}

impl TypeChecker<'_> {
    pub fn condition(&mut self, term: &Term) -> Result<Expr> {
        let typed = self.check(term, true)?;
        if typed.sort == Sort::Bool {
            Ok(typed.expr)
        } else {
            Err(self.mismatch(term.location, &typed.sort, "a bool"))
        }
    }

    /// An expression that an attribute of the sort can equal.
    pub fn value(&mut self, term: &Term, sort: &Sort) -> Result<Expr> {
        let typed = self.check(term, *sort == Sort::Bool)?;
        if *sort == Sort::Int && typed.sort == Sort::Real {
            return Err(self.mismatch(term.location, &typed.sort, "an int"));
        }
        self.comparable(sort, &typed, term.location)
            .map(|()| typed.expr)
    }

    /// That the subject is in a set or an interval. A `domain` may only have values of the
    /// subject's own sort.
    pub fn membership(&mut self, subject: Typed, set: &Term, is_domain: bool) -> Result<Expr> {
        let sort = if subject.sort == Sort::Int && !is_domain {
            Sort::Real
        } else {
            subject.sort
        };
        match &set.form {
            Form::Set(elements) if !matches!(sort, Sort::Struct(_)) => {
                let elements = elements
                    .iter()
                    .map(|element| self.value(element, &sort))
                    .collect::<Result<Vec<_>>>()?;
                Ok(Function::Equal.of([subject.expr].into_iter().chain(elements)))
            }
            Form::Interval(bounds) if sort.is_number() => {
                let [low, high] = [0, 1].map(|end| {
                    bounds[end]
                        .as_ref()
                        .map(|bound| self.value(bound, &sort))
                        .transpose()
                });
                match (low?, high?) {
                    (
                        Some(Expr::Constant(Datum::Number(low))),
                        Some(Expr::Constant(Datum::Number(high))),
                    ) if low > high => {
                        Err(self.error(set.location, "this interval ends before it begins"))
                    }
                    (low, high) => {
                        Ok(Function::AtMost.of(low.into_iter().chain([subject.expr]).chain(high)))
                    }
                }
            }
            _ => Err(self.error(
                set.location,
                format!("{} cannot be in this set", sort.words()),
            )),
        }
    }

    fn check(&mut self, term: &Term, is_condition: bool) -> Result<Typed> {
        let number = |number: &crate::model::Number| Expr::Constant(Datum::Number(number.clone()));
        match &term.form {
            Form::Truth(truth) => Ok(Typed::new(Expr::truth(*truth), Sort::Bool)),
            Form::Int(value) => Ok(Typed::new(number(value), Sort::Int)),
            Form::Real(value) => Ok(Typed::new(number(value), Sort::Real)),
            Form::Text(text) => Ok(Typed::new(Expr::symbol(text), Sort::Text)),
            Form::Name(path) => self
                .0
                .resolve(path, is_condition)
                .map_err(|fault| self.error(term.location, fault)),
            Form::Operation(operator, operands) => self.operation(*operator, operands),
            Form::Call(function, arguments) => self.call(term, function, arguments),
            Form::Set(_) | Form::Interval(_) => {
                Err(self.error(term.location, "a set can only follow `in`"))
            }
        }
    }

    fn operation(&mut self, operator: Operator, terms: &[Term]) -> Result<Typed> {
        use Operator::*;
        let truth = match operator {
            If => {
                let test = self.condition(&terms[0])?;
                let then = self.check(&terms[1], false)?;
                let otherwise = self.check(&terms[2], false)?;
                let sort = then
                    .sort
                    .joined(&otherwise.sort)
                    .filter(|sort| !matches!(sort, Sort::Struct(_)));
                let sort = sort.ok_or_else(|| {
                    self.mismatch(terms[2].location, &otherwise.sort, &then.sort.words())
                })?;
                return Ok(Typed::new(
                    Function::If.of([test, then.expr, otherwise.expr]),
                    sort,
                ));
            }
            Add | Subtract | Multiply | Divide | Minus => {
                let (mut numbers, sort) = self.numbers(terms)?;
                if operator == Subtract {
                    numbers[1] = Function::Negate.of([numbers[1].clone()]);
                }
                let function = match operator {
                    Multiply => Function::Product,
                    Divide => Function::Divide,
                    Minus => Function::Negate,
                    _ => Function::Sum,
                };
                return Ok(Typed::new(function.of(numbers), sort));
            }
            Less => Function::Less.of(self.numbers(terms)?.0),
            AtMost => Function::AtMost.of(self.numbers(terms)?.0),
            Greater => Function::Less.of(self.numbers(terms)?.0.into_iter().rev()),
            AtLeast => Function::AtMost.of(self.numbers(terms)?.0.into_iter().rev()),
            Equal => self.equality(terms)?,
            Unequal => !self.equality(terms)?,
            In => {
                let subject = self.check(&terms[0], false)?;
                self.membership(subject, &terms[1], false)?
            }
            Not => !self.condition(&terms[0])?,
            And => Function::And.of(self.conditions(terms)?),
            Or => Function::Or.of(self.conditions(terms)?),
            Iff => Function::Equal.of(self.conditions(terms)?),
            Implies => self
                .condition(&terms[0])?
                .implying(self.condition(&terms[1])?),
            ImpliedBy => self
                .condition(&terms[1])?
                .implying(self.condition(&terms[0])?),
            Requires => self.feature(&terms[0])?.implying(self.feature(&terms[1])?),
            Excludes => self.feature(&terms[0])?.implying(!self.feature(&terms[1])?),
        };
        Ok(Typed::new(truth, Sort::Bool))
    }

    fn call(&mut self, term: &Term, function: &str, arguments: &[Term]) -> Result<Typed> {
        let is_logical = ["and", "or", "xor"].contains(&function);
        let gathered = self
            .0
            .members(function, arguments)
            .map_err(|fault| self.error(term.location, fault))?;
        let is_aggregate = gathered.is_some();
        let mut members = gathered.unwrap_or_default();
        if !is_aggregate {
            for argument in arguments {
                members.push((None, self.check(argument, is_logical)?));
            }
        }
        let (wanted, neutral) = match function {
            "and" | "or" | "xor" => (Sort::Bool, Expr::truth(function == "and")),
            "len" => (Sort::Text, Expr::integer(0)),
            _ => (Sort::Int, Expr::integer(usize::from(function == "mul"))),
        };
        let mut sort = wanted;
        for (_, member) in &members {
            let Some(joined) = sort.joined(&member.sort) else {
                let fault = format!("{function} cannot take {}", member.sort.words());
                return Err(self.error(term.location, fault));
            };
            sort = joined;
        }
        let takes_one = ["abs", "floor", "ceil", "len"].contains(&function);
        if (takes_one && members.len() != 1) || (members.is_empty() && function != "count") {
            let fault = format!(
                "{function} takes {} value",
                if takes_one { "one" } else { "at least one" }
            );
            return Err(self.error(term.location, fault));
        }
        let counting = |condition: &Option<Expr>, value: Expr, neutral: Expr| match condition {
            Some(condition) => Function::If.of([condition.clone(), value, neutral]),
            None => value,
        };
        let ones = members
            .iter()
            .map(|(condition, _)| counting(condition, Expr::integer(1), Expr::integer(0)));
        let values = members
            .iter()
            .map(|(condition, member)| counting(condition, member.expr.clone(), neutral.clone()));
        let expr = match function {
            "and" => Function::And.of(values),
            "or" => Function::Or.of(values),
            "xor" => Function::Xor.of(values),
            "mul" => Function::Product.of(values),
            "min" => Function::Min.of(values),
            "max" => Function::Max.of(values),
            "abs" => Function::Abs.of(values),
            "len" => Function::Length.of(values),
            "floor" => Function::Floor.of(values),
            "ceil" => Function::Negate.of([Function::Floor.of([Function::Negate.of(values)])]),
            // The average of nothing is zero.
            "avg" => Function::Divide.of([
                Function::Sum.of(values),
                Function::Max.of([Function::Sum.of(ones), Expr::integer(1)]),
            ]),
            _ => Function::Sum.of(values),
        };
        let result = Typed::new(
            expr,
            if takes_one && function != "abs" {
                Sort::Int
            } else {
                sort
            },
        );
        Ok(if is_aggregate {
            self.0.aggregated(term, result)
        } else {
            result
        })
    }

    fn equality(&mut self, terms: &[Term]) -> Result<Expr> {
        let left = self.check(&terms[0], false)?;
        let right = self.check(&terms[1], false)?;
        // In `red == colour`, it is the left side that must fit the right.
        match left.expr {
            Expr::Constant(_) | Expr::Apply(Function::If, _)
                if matches!(right.expr, Expr::Item(_)) =>
            {
                self.comparable(&right.sort, &left, terms[0].location)?
            }
            _ => self.comparable(&left.sort, &right, terms[1].location)?,
        }
        let fields = left.expr.operands().iter().zip(right.expr.operands());
        Ok(match left.sort {
            Sort::Struct(_) => {
                Function::And.of(fields.map(|(a, b)| Function::Equal.of([a.clone(), b.clone()])))
            }
            _ => Function::Equal.of([left.expr, right.expr]),
        })
    }

    /// Checks that a value of the sort could equal `other`.
    fn comparable(&self, sort: &Sort, other: &Typed, location: Location) -> Result<()> {
        match (sort, &other.expr) {
            (Sort::Enum(values), Expr::Constant(Datum::Symbol(value)))
                if !values.contains(value) =>
            {
                Err(self.error(
                    location,
                    format!(
                        "{value} is not one of the enum's values: {}",
                        values.join(", ")
                    ),
                ))
            }
            (Sort::Enum(_), Expr::Apply(Function::If, operands))
                if matches!(other.sort, Sort::Enum(_)) =>
            {
                for branch in &operands[1..] {
                    let branch = Typed::new(branch.clone(), other.sort.clone());
                    self.comparable(sort, &branch, location)?;
                }
                Ok(())
            }
            _ => sort
                .joined(&other.sort)
                .map(drop)
                .ok_or_else(|| self.mismatch(location, &other.sort, &sort.words())),
        }
    }

    fn conditions(&mut self, terms: &[Term]) -> Result<Vec<Expr>> {
        terms.iter().map(|term| self.condition(term)).collect()
    }

    fn numbers(&mut self, terms: &[Term]) -> Result<(Vec<Expr>, Sort)> {
        let mut numbers = Vec::new();
        let mut sort = Sort::Int;
        for term in terms {
            let typed = self.check(term, false)?;
            sort = sort
                .joined(&typed.sort)
                .ok_or_else(|| self.mismatch(term.location, &typed.sort, "a number"))?;
            numbers.push(typed.expr);
        }
        Ok((numbers, sort))
    }

    fn feature(&mut self, term: &Term) -> Result<Expr> {
        match self.check(term, true)? {
            Typed {
                expr: Expr::Item(item),
                ..
            } if self.0.model().item(item).is_feature => Ok(Expr::Item(item)),
            other => Err(self.mismatch(term.location, &other.sort, "a feature")),
        }
    }

    fn mismatch(&self, location: Location, found: &Sort, wanted: &str) -> Diagnostic {
        self.error(
            location,
            format!(
                "{wanted} is needed, but `{}` is {}",
                self.0.model().text(location),
                found.words()
            ),
        )
    }

    fn error(&self, location: Location, message: impl Into<String>) -> Diagnostic {
        self.0.model().sources.error_at(location, message)
    }
}
