//! The whole model as one formula in conjunctive normal form.
//!
//! It agrees with `eval::semantics`, and every variable follows from the product, so that counting
//! solutions counts products. `grid` says how unbounded numbers fit into finitely many bits.

mod encoder;
mod expression;
mod fraction;
mod grid;
mod items;
mod numbers;
mod rules;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::features::model::{Datum, Expr, Function, Model, Sort};
use crate::model::{Goal, OptionId, Value, parse_number};
use crate::solver::{Cnf, Lit};
use crate::source::Result;
pub use encoder::Encoded;
use encoder::Encoder;
pub use fraction::Fraction;
use grid::Grid;
pub use rules::Rule;

pub struct Encoding {
    pub cnf: Cnf,
    /// What the numbers of the formula's rules stand for.
    pub rules: Vec<Rule>,
    /// One for each item.
    pub items: Vec<Encoded>,
    /// The attributes that nothing defines, with the literal that holds while one is off the grid.
    pub free: Vec<(OptionId, Lit)>,
    /// Holds while some comparison is only approximated.
    pub is_approximate: Lit,
    /// Strings that stand for all those which the model does not name. Each has a key, a length,
    /// and the letter that it is made of.
    pub made_up: Vec<(Arc<str>, Fraction, char)>,
    pub grid: Grid,
    mentioned: FxHashMap<Goal, Lit>,
}

impl Encoding {
    /// Values of numbers and strings have a literal only if they are `mentioned`.
    pub fn new(model: &Model, mentioned: &[Goal]) -> Result<Encoding> {
        let is_typed_in =
            |goal: &&Goal| !matches!(model.item(goal.option).sort, Sort::Bool | Sort::Enum(_));
        let datum = |goal: &Goal| match parse_number(goal.value.as_str()) {
            Some(number) if model.item(goal.option).sort.is_number() => {
                Expr::Constant(Datum::Number(number))
            }
            _ => Expr::symbol(goal.value.as_str()),
        };
        let mentioned: Vec<(&Goal, Expr)> = mentioned
            .iter()
            .filter(is_typed_in)
            .map(|goal| (goal, datum(goal)))
            .collect();
        let exprs = model
            .constraints
            .iter()
            .map(|constraint| &constraint.expr)
            .chain(mentioned.iter().map(|(_, value)| value));
        let mut encoder = Encoder::new(model, Grid::new(model, exprs));
        let definitions = encoder.declare_items()?;
        let (rules, clauses) = encoder.rules(&definitions)?;
        let literal = |(goal, value): (&Goal, Expr)| {
            (
                goal.clone(),
                encoder.truth(&Function::Equal.of([Expr::Item(goal.option), value])),
            )
        };
        let mentioned = mentioned.into_iter().map(literal).collect();
        encoder.check_size(None)?;
        let Encoder {
            mut formula,
            items,
            free,
            made_up,
            approximations,
            grid,
            ..
        } = encoder;
        let is_approximate = formula.or(approximations);
        let mut cnf = formula.into_cnf();
        cnf.rules = clauses;
        Ok(Encoding {
            cnf,
            rules,
            items,
            free,
            is_approximate,
            made_up,
            grid,
            mentioned,
        })
    }

    pub fn switch(&self, option: OptionId) -> Option<Lit> {
        if let Encoded::Switch(literal) = self.items[option.index()] {
            Some(literal)
        } else {
            None
        }
    }

    /// `None` for a value that would have to be mentioned.
    pub fn literal(&self, goal: &Goal) -> Option<Lit> {
        match &self.items[goal.option.index()] {
            Encoded::Switch(literal) => Some(literal.being(goal.value == Value::Y)),
            Encoded::Symbols(cases) => cases
                .iter()
                .find(|(name, _)| **name == *goal.value.as_str())
                .map(|(_, literal)| *literal),
            Encoded::Number(_) => self.mentioned.get(goal).copied(),
        }
    }

    /// A value without a literal counts as impossible.
    pub fn literals(&self, goals: &[Goal]) -> Vec<Lit> {
        goals
            .iter()
            .map(|goal| self.literal(goal).unwrap_or(Lit::FALSE))
            .collect()
    }

    /// An option's value in a solution.
    pub fn datum(&self, option: OptionId, is_true: &dyn Fn(Lit) -> bool) -> Datum {
        match &self.items[option.index()] {
            Encoded::Switch(literal) => Datum::Bool(is_true(*literal)),
            Encoded::Number(fraction) => Datum::Number(fraction.value(is_true)),
            Encoded::Symbols(cases) => {
                let symbol = cases
                    .iter()
                    .find(|(_, literal)| is_true(*literal))
                    .map(|(name, _)| name.clone())
                    .unwrap_or_default();
                Datum::Symbol(
                    match self.made_up.iter().find(|(name, ..)| *name == symbol) {
                        Some((_, length, letter)) => letter
                            .to_string()
                            .repeat(length.numerator.value(is_true).try_into().unwrap_or(1))
                            .into(),
                        None => symbol,
                    },
                )
            }
        }
    }
}
