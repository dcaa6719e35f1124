//! The syntax tree of an expression, before its names are resolved.
//!
//! No tree is deeper than [`MAX_DEPTH`], so the code that walks one may recurse.

use crate::model::Number;
use crate::source::Location;

pub const MAX_DEPTH: usize = 100;

pub struct Term {
    pub form: Form,
    pub location: Location,
    depth: usize,
}

pub enum Form {
    Truth(bool),
    Int(Number),
    Real(Number),
    Text(String),
    /// Names with dots between them.
    Name(Vec<String>),
    Operation(Operator, Vec<Term>),
    Call(&'static str, Vec<Term>),
    Set(Vec<Term>),
    /// `None` stands for `*`.
    Interval(Box<[Option<Term>; 2]>),
}

impl Term {
    /// `None` if the tree would be too deep.
    pub fn new(form: Form, location: Location) -> Option<Term> {
        let deepest_part = match &form {
            Form::Operation(_, terms) | Form::Call(_, terms) | Form::Set(terms) => {
                terms.iter().map(|term| term.depth).max()
            }
            Form::Interval(bounds) => bounds.iter().flatten().map(|term| term.depth).max(),
            _ => None,
        };
        let depth = deepest_part.map_or(0, |depth| depth + 1);
        (depth <= MAX_DEPTH).then_some(Term {
            form,
            location,
            depth,
        })
    }

    /// Its names, if it is nothing but a reference.
    pub fn path(&self) -> Option<&[String]> {
        match &self.form {
            Form::Name(path) => Some(path),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    If,
    ImpliedBy,
    Implies,
    Iff,
    Or,
    And,
    Equal,
    Unequal,
    In,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Requires,
    Excludes,
    Not,
    Minus,
}
