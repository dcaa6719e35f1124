//! Expressions as they are written. Each syntax gives its own table of operators.

use crate::features::model::Written;
use crate::model::{Number, parse_number};
use crate::source::{Class, Cursor, Result, Token};

pub struct Grammar {
    /// The loosest first.
    pub levels: &'static [(Grouping, &'static [(&'static str, Operator)])],
    /// The level at which the operand of `!` is read.
    pub negated_level: usize,
    pub functions: &'static [&'static str],
    /// Whether double quotes hold a name, and not a string.
    pub quotes_names: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
    None,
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

pub struct Term {
    pub form: Form,
    pub written: Written,
    depth: usize,
}

pub enum Form {
    Truth(bool),
    Int(Number),
    Real(Number),
    Text(String),
    Name(Vec<String>),
    Operation(Operator, Vec<Term>),
    Call(&'static str, Vec<Term>),
    Set(Vec<Term>),
    /// `None` stands for `*`.
    Interval(Box<[Option<Term>; 2]>),
}

/// This bounds every tree, so that the code that walks one may recurse.
pub const MAX_DEPTH: usize = 100;

pub fn written_from(cursor: &Cursor, first: Token) -> Written {
    Written {
        place: first.place,
        span: cursor.span_from(first),
    }
}

impl Grammar {
    pub fn term(&self, cursor: &mut Cursor) -> Result<Term> {
        self.climb(cursor, 0, 0)
    }

    /// `{a, b}` or `[low..high]`.
    pub fn set(&self, cursor: &mut Cursor, nesting: usize) -> Result<Term> {
        let first = cursor.peek();
        if cursor.eat("{") {
            let elements = cursor.list("}", |cursor| self.climb(cursor, 0, nesting + 1))?;
            return if elements.is_empty() {
                Err(cursor.error_at(first.place, "a set cannot be empty"))
            } else {
                finish(cursor, first, Form::Set(elements))
            };
        }
        let mut bound = |before: &str| {
            cursor.expect(before)?;
            (!cursor.eat("*"))
                .then(|| self.climb(cursor, 0, nesting + 1))
                .transpose()
        };
        let bounds = Box::new([bound("[")?, bound("..")?]);
        cursor.expect("]")?;
        finish(cursor, first, Form::Interval(bounds))
    }

    /// Names with dots between them.
    pub fn path(&self, cursor: &mut Cursor) -> Result<Vec<String>> {
        let mut path = vec![self.name(cursor)?];
        while cursor.eat(".") {
            path.push(self.name(cursor)?);
        }
        Ok(path)
    }

    pub fn name(&self, cursor: &mut Cursor) -> Result<String> {
        if !self.is_at_name(cursor) {
            return Err(cursor.expected("a name"));
        }
        let token = cursor.advance();
        match if token.class == Class::Quoted {
            token.inside(cursor.sources)
        } else {
            token.text(cursor.sources)
        } {
            "" => Err(cursor.error_at(token.place, "a name cannot be empty")),
            name if name.contains('.') => {
                Err(cursor.error_at(token.place, format!("a name cannot hold a dot: {name}")))
            }
            name => Ok(name.into()),
        }
    }

    pub fn is_at_name(&self, cursor: &Cursor) -> bool {
        cursor.is_at(Class::Word) || (self.quotes_names && cursor.text().starts_with('"'))
    }

    fn operator(&self, cursor: &Cursor) -> Option<(usize, Operator)> {
        let (text, mut levels) = (cursor.text(), self.levels.iter().enumerate());
        levels.find_map(|(level, (_, each))| {
            Some((
                level,
                each.iter().find(|(spelling, _)| *spelling == text)?.1,
            ))
        })
    }

    fn climb(&self, cursor: &mut Cursor, loosest: usize, nesting: usize) -> Result<Term> {
        if nesting > MAX_DEPTH {
            return Err(too_deep(cursor));
        }
        let first = cursor.peek();
        let mut left = self.operand(cursor, nesting + 1)?;
        while let Some((level, operator)) =
            self.operator(cursor).filter(|(level, _)| *level >= loosest)
        {
            let (grouping, spelling) =
                (self.levels[level].0, cursor.advance().text(cursor.sources));
            let mut operands = vec![left];
            if operator == Operator::If {
                operands.push(self.climb(cursor, 0, nesting + 1)?);
                cursor.expect(":")?;
            }
            // A chain stays flat, since generated constraints have thousands of operands.
            let is_flat = matches!(operator, Operator::And | Operator::Or | Operator::Add);
            loop {
                operands.push(match operator {
                    Operator::In => self.set(cursor, nesting)?,
                    _ => self.climb(
                        cursor,
                        level + usize::from(grouping != Grouping::Right),
                        nesting + 1,
                    )?,
                });
                if !(is_flat && cursor.eat(spelling)) {
                    break;
                }
            }
            left = finish(cursor, first, Form::Operation(operator, operands))?;
            if grouping == Grouping::None
                && self.operator(cursor).is_some_and(|(next, _)| next == level)
            {
                return Err(cursor.error(format!(
                    "`{}` after `{spelling}` needs parentheses",
                    cursor.text()
                )));
            }
        }
        Ok(left)
    }

    pub fn operand(&self, cursor: &mut Cursor, nesting: usize) -> Result<Term> {
        let (first, text) = (cursor.peek(), cursor.text());
        let function = self
            .functions
            .iter()
            .find(|name| **name == text && cursor.text_ahead(1) == "(");
        let form = if cursor.eat("(") {
            let inner = self.climb(cursor, 0, nesting)?;
            return cursor.expect(")").map(|()| Term {
                written: written_from(cursor, first),
                ..inner
            });
        } else if cursor.eat("!") {
            Form::Operation(
                Operator::Not,
                vec![self.climb(cursor, self.negated_level, nesting)?],
            )
        } else if cursor.eat("-") {
            let inner = self.climb(cursor, self.levels.len(), nesting)?;
            match inner.form {
                Form::Int(number) => Form::Int(-number),
                Form::Real(number) => Form::Real(-number),
                _ => Form::Operation(Operator::Minus, vec![inner]),
            }
        } else if cursor.eat("true") || cursor.eat("false") {
            Form::Truth(text == "true")
        } else if let Some(name) = function {
            cursor.advance();
            cursor.advance();
            Form::Call(
                name,
                cursor.list(")", |cursor| self.climb(cursor, 0, nesting))?,
            )
        } else if self.is_at_name(cursor) {
            Form::Name(self.path(cursor)?)
        } else if self.quotes_names && cursor.is_at(Class::Quoted) {
            Form::Text(cursor.advance().inside(cursor.sources).into())
        } else {
            number(cursor)?
        };
        finish(cursor, first, form)
    }
}

/// Also `.5` and `5.`, which come as two tokens.
fn number(cursor: &mut Cursor) -> Result<Form> {
    let first = cursor.peek();
    cursor.eat(".");
    let digits = cursor.take(Class::Number, "an expression")?;
    if cursor.peek().span.start == digits.span.end {
        cursor.eat(".");
    }
    let text = cursor
        .sources
        .slice(first.place.file, cursor.span_from(first));
    let number = parse_number(text)
        .ok_or_else(|| cursor.error_at(first.place, "this is not a number of at most 60 digits"))?;
    Ok(if text.contains('.') {
        Form::Real(number)
    } else {
        Form::Int(number)
    })
}

fn finish(cursor: &Cursor, first: Token, form: Form) -> Result<Term> {
    let below = match &form {
        Form::Operation(_, terms) | Form::Call(_, terms) | Form::Set(terms) => {
            terms.iter().map(|term| term.depth).max()
        }
        Form::Interval(bounds) => bounds.iter().flatten().map(|term| term.depth).max(),
        _ => None,
    };
    let depth = below.map_or(0, |depth| depth + 1);
    if depth > MAX_DEPTH {
        Err(too_deep(cursor))
    } else {
        Ok(Term {
            form,
            written: written_from(cursor, first),
            depth,
        })
    }
}

pub fn too_deep(cursor: &Cursor) -> crate::source::Diagnostic {
    cursor.error(format!(
        "this is nested past the limit of {MAX_DEPTH} levels"
    ))
}
