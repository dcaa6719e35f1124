//! The whole model as one formula, in which every variable follows from the product.

mod grid;
mod numbers;
mod rules;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::features::model::{Datum, Expr, Function, Model, Sort};
use crate::model::{Goal, Graph, OptionId, Value, parse_number};
use crate::solver::{Cnf, Formula, Lit};
use crate::source::Result;
use grid::Grid;
pub use numbers::Fraction;
pub use rules::Rule;

const MAX_VARIABLES: i32 = 4_000_000;
/// Marks a string that stands for any that the model does not name.
const UNNAMED: char = '\0';

pub struct Encoding {
    pub cnf: Cnf,
    /// What the numbers of the formula's rules stand for.
    pub rules: Vec<Rule>,
    /// One for each item.
    pub shapes: Vec<Shape>,
    /// The attributes that nothing defines, with the literal that holds while one is off the grid.
    pub free: Vec<(OptionId, Lit)>,
    /// Holds while some comparison is only approximated.
    pub is_loose: Lit,
    /// The unnamed strings with their lengths, and the letter that each is made of.
    pub unnamed: Vec<(Arc<str>, Fraction, char)>,
    pub grid: Grid,
    mentioned: FxHashMap<Goal, Lit>,
}

#[derive(Clone)]
pub enum Shape {
    Switch(Lit),
    Number(Fraction),
    /// Exactly one holds.
    Symbols(Vec<(Arc<str>, Lit)>),
}

struct Encoder<'a> {
    model: &'a Model,
    formula: Formula,
    grid: Grid,
    shapes: Vec<Shape>,
    free: Vec<(OptionId, Lit)>,
    unnamed: Vec<(Arc<str>, Fraction, char)>,
    loose: Vec<Lit>,
    is_too_large: bool,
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
        let (formula, grid) = (Formula::recording(), Grid::new(model, exprs));
        let (shapes, free, unnamed, loose) = Default::default();
        let mut encoder = Encoder {
            model,
            formula,
            grid,
            shapes,
            free,
            unnamed,
            loose,
            is_too_large: false,
        };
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
            shapes,
            free,
            unnamed,
            loose,
            grid,
            ..
        } = encoder;
        let is_loose = formula.or(loose);
        let mut cnf = formula.into_cnf();
        cnf.rules = clauses;
        Ok(Encoding {
            cnf,
            rules,
            shapes,
            free,
            is_loose,
            unnamed,
            grid,
            mentioned,
        })
    }

    pub fn switch(&self, option: OptionId) -> Option<Lit> {
        if let Shape::Switch(literal) = self.shapes[option.index()] {
            Some(literal)
        } else {
            None
        }
    }

    /// `None` for a value that would have to be mentioned.
    pub fn literal(&self, goal: &Goal) -> Option<Lit> {
        match &self.shapes[goal.option.index()] {
            Shape::Switch(literal) => Some(literal.being(goal.value == Value::Y)),
            Shape::Symbols(cases) => cases
                .iter()
                .find(|(name, _)| **name == *goal.value.as_str())
                .map(|(_, literal)| *literal),
            Shape::Number(_) => self.mentioned.get(goal).copied(),
        }
    }

    /// An option's value in a solution.
    pub fn datum(&self, option: OptionId, is_true: &dyn Fn(Lit) -> bool) -> Datum {
        match &self.shapes[option.index()] {
            Shape::Switch(literal) => Datum::Bool(is_true(*literal)),
            Shape::Number(fraction) => Datum::Number(fraction.value(is_true)),
            Shape::Symbols(cases) => {
                let symbol = cases
                    .iter()
                    .find(|(_, literal)| is_true(*literal))
                    .map(|(name, _)| name.clone())
                    .unwrap_or_default();
                Datum::Symbol(
                    match self.unnamed.iter().find(|(name, ..)| *name == symbol) {
                        Some((_, length, letter)) => letter
                            .to_string()
                            .repeat(length.above.value(is_true).try_into().unwrap_or(1))
                            .into(),
                        None => symbol,
                    },
                )
            }
        }
    }
}

impl Encoder<'_> {
    /// Returns what must hold for each definition that took its attribute's place, by its constraint.
    fn declare_items(&mut self) -> Result<FxHashMap<usize, Lit>> {
        let (model, mut definitions) = (self.model, FxHashMap::default());
        // Negative, so that the solver, which tries true first, leaves features out.
        let switch = |id| {
            if model.item(id).sort == Sort::Bool {
                !self.formula.fresh()
            } else {
                Lit::FALSE
            }
        };
        self.shapes = model.ids().map(switch).map(Shape::Switch).collect();
        self.declare_unnamed();
        for (attribute, is_calculated) in attribute_order(model) {
            let item = model.item(attribute);
            self.shapes[attribute.index()] =
                match (&item.sort, model.definition(attribute).zip(item.definition)) {
                    (Sort::Enum(values), _) => Shape::Symbols(self.one_of(values.clone())),
                    (Sort::Text, _) => {
                        let unnamed = self.unnamed.iter().map(|(name, ..)| name);
                        let cases =
                            self.one_of(self.grid.strings.iter().chain(unnamed).cloned().collect());
                        let is_unnamed = self.formula.or(cases[self.grid.strings.len()..]
                            .iter()
                            .map(|(_, literal)| *literal));
                        self.free.push((attribute, is_unnamed));
                        Shape::Symbols(cases)
                    }
                    (sort, Some((value, constraint))) if is_calculated => {
                        let value = self.number(value);
                        let (held, is_sound) = self.held_by(value, *sort == Sort::Int);
                        definitions.insert(constraint, is_sound);
                        Shape::Number(held)
                    }
                    (sort, _) => {
                        let number = self.free_number(*sort == Sort::Real);
                        self.free.push((attribute, number.is_escaped));
                        Shape::Number(number)
                    }
                };
            self.check_size(Some(item.location.place))?;
        }
        self.pin_unused_lengths();
        Ok(definitions)
    }

    fn one_of(&mut self, names: Vec<Arc<str>>) -> Vec<(Arc<str>, Lit)> {
        let (literals, none) = self.formula.at_most_one(names.len());
        self.formula.clause(&[!none]);
        names.into_iter().zip(literals).collect()
    }

    /// As many as there are string attributes, so that all of those can differ.
    fn declare_unnamed(&mut self) {
        let count = self
            .model
            .items
            .iter()
            .filter(|item| item.sort == Sort::Text)
            .count();
        let is_unused = |letter: &char| {
            letter.is_alphabetic()
                && !self
                    .grid
                    .strings
                    .iter()
                    .any(|text| text.starts_with(*letter))
        };
        for letter in ('a'..).filter(is_unused).take(count).collect::<Vec<_>>() {
            let length = self.free_length();
            self.unnamed
                .push((format!("{UNNAMED}{letter}").into(), length, letter));
        }
    }

    /// Otherwise each length that nothing has would multiply the count.
    fn pin_unused_lengths(&mut self) {
        for (name, length, _) in self.unnamed.clone() {
            let cases = self.shapes.iter().flat_map(|shape| {
                if let Shape::Symbols(cases) = shape {
                    &cases[..]
                } else {
                    &[]
                }
            });
            let mut clause: Vec<Lit> = cases
                .filter(|(case, _)| *case == name)
                .map(|(_, literal)| *literal)
                .collect();
            clause
                .push((length.above - crate::solver::Sum::constant(1)).is_zero(&mut self.formula));
            self.formula.clause(&clause);
        }
    }

    fn check_size(&self, place: Option<crate::source::Place>) -> Result<()> {
        if !self.is_too_large && self.formula.variable_count() <= MAX_VARIABLES {
            return Ok(());
        }
        let fault = format!(
            "this is past the limits of {} bits for a number and {MAX_VARIABLES} variables",
            numbers::MAX_BITS
        );
        Err(self
            .model
            .sources
            .error(place.unwrap_or(self.model.items[0].location.place), fault))
    }

    fn truth(&mut self, expr: &Expr) -> Lit {
        if let Shape::Switch(literal) = self.shape(expr) {
            literal
        } else {
            Lit::FALSE
        }
    }

    fn truths(&mut self, exprs: &[Expr]) -> Vec<Lit> {
        exprs.iter().map(|expr| self.truth(expr)).collect()
    }

    fn number(&mut self, expr: &Expr) -> Fraction {
        if let Shape::Number(fraction) = self.shape(expr) {
            fraction
        } else {
            Fraction::integer(0)
        }
    }

    fn shape(&mut self, expr: &Expr) -> Shape {
        let (function, operands) = match expr {
            _ if self.is_too_large => return Shape::Switch(Lit::FALSE),
            Expr::Constant(Datum::Bool(truth)) => return Shape::Switch((*truth).into()),
            Expr::Constant(Datum::Number(number)) => {
                return Shape::Number(Fraction::constant(number));
            }
            Expr::Constant(Datum::Symbol(symbol)) => {
                return Shape::Symbols(vec![(symbol.clone(), Lit::TRUE)]);
            }
            Expr::Item(option) => return self.shapes[option.index()].clone(),
            Expr::Apply(function, operands) => (*function, operands),
        };
        Shape::Switch(match function {
            Function::Not => !self.truth(&operands[0]),
            Function::And | Function::Or | Function::Xor => match (function, self.truths(operands))
            {
                (Function::And, truths) => self.formula.and(truths),
                (Function::Or, truths) => self.formula.or(truths),
                (_, truths) => truths
                    .into_iter()
                    .fold(Lit::FALSE, |odd, truth| self.formula.xor(odd, truth)),
            },
            Function::Equal => {
                let shapes: Vec<Shape> =
                    operands.iter().map(|operand| self.shape(operand)).collect();
                let matches: Vec<Lit> = shapes[1..]
                    .iter()
                    .map(|other| self.equal(&shapes[0], other))
                    .collect();
                self.formula.or(matches)
            }
            Function::If => {
                let (test, then, otherwise) = (
                    self.truth(&operands[0]),
                    self.shape(&operands[1]),
                    self.shape(&operands[2]),
                );
                return self.choose(test, then, otherwise);
            }
            Function::Length => {
                let Shape::Symbols(cases) = self.shape(&operands[0]) else {
                    return Shape::Number(Fraction::integer(0));
                };
                return Shape::Number(self.length(cases));
            }
            _ => {
                let numbers = operands
                    .iter()
                    .map(|operand| self.number(operand))
                    .collect();
                return self.calculate(function, numbers);
            }
        })
    }

    fn equal(&mut self, left: &Shape, right: &Shape) -> Lit {
        match (left, right) {
            (Shape::Switch(left), Shape::Switch(right)) => !self.formula.xor(*left, *right),
            (Shape::Number(left), Shape::Number(right)) => {
                self.compare(Function::Equal, left, right)
            }
            (Shape::Symbols(left), Shape::Symbols(right)) => {
                let pairs = right
                    .iter()
                    .flat_map(|b| left.iter().filter(|a| a.0 == b.0).map(|a| [a.1, b.1]));
                let matches: Vec<Lit> = pairs.map(|pair| self.formula.and(pair)).collect();
                self.formula.or(matches)
            }
            _ => Lit::FALSE,
        }
    }

    fn choose(&mut self, test: Lit, then: Shape, otherwise: Shape) -> Shape {
        match (then, otherwise) {
            (Shape::Switch(then), Shape::Switch(otherwise)) => {
                Shape::Switch(self.formula.choose(test, then, otherwise))
            }
            (Shape::Number(then), Shape::Number(otherwise)) => {
                Shape::Number(self.choose_number(test, then, otherwise))
            }
            (Shape::Symbols(then), Shape::Symbols(otherwise)) => {
                let cases = then
                    .into_iter()
                    .map(|case| (case, test))
                    .chain(otherwise.into_iter().map(|case| (case, !test)));
                Shape::Symbols(
                    cases
                        .map(|((name, literal), side)| (name, self.formula.and([literal, side])))
                        .collect(),
                )
            }
            (then, _) => then,
        }
    }

    fn length(&mut self, cases: Vec<(Arc<str>, Lit)>) -> Fraction {
        cases
            .into_iter()
            .fold(Fraction::integer(0), |rest, (symbol, literal)| {
                let unnamed = self
                    .unnamed
                    .iter()
                    .find(|(name, ..)| *name == symbol)
                    .map(|(_, length, _)| length.clone());
                self.choose_number(
                    literal,
                    unnamed.unwrap_or(Fraction::integer(symbol.chars().count())),
                    rest,
                )
            })
    }
}

/// The attributes that are no switches, each after those that it is calculated from. One that is
/// defined through itself is not calculated: its definition stays a constraint.
fn attribute_order(model: &Model) -> Vec<(OptionId, bool)> {
    let is_number = |id: &OptionId| model.item(*id).sort.is_number();
    let inputs = |id: OptionId| {
        model
            .definition(id)
            .into_iter()
            .flat_map(Expr::items)
            .map(move |input| (id.0, input.0))
    };
    let mut edges: Vec<(u32, u32)> = model.ids().filter(is_number).flat_map(inputs).collect();
    let mut is_calculated = vec![true; model.items.len()];
    let mut graph = petgraph::Graph::<(), ()>::new();
    graph.extend_with_edges(&edges);
    for component in petgraph::algo::kosaraju_scc(&graph) {
        let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
        component
            .into_iter()
            .for_each(|node| is_calculated[node.index()] = !is_cycle);
    }
    edges.retain(|(attribute, _)| is_calculated[*attribute as usize]);
    let order = Graph::new(model.items.len(), &edges, None)
        .map(|graph| graph.order().to_vec())
        .unwrap_or_default();
    let attributes = order
        .into_iter()
        .map(OptionId)
        .filter(|id| model.item(*id).sort != Sort::Bool);
    attributes
        .map(|id| (id, is_calculated[id.index()]))
        .collect()
}
