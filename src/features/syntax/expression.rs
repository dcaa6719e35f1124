//! The grammar of expressions, which TVL and UVL share.
//!
//! The TVL specification gives one ambiguous rule, EXPRESSION, and a table of priorities. So does
//! this: each language supplies its table, and binary operators are read by precedence climbing.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, separated_pair};

use super::term::{Form, MAX_DEPTH, Operator, Term};
use crate::model::parse_number;
use crate::source::tokens::{Parse, class, comma_list, located, nested, token, unnested};
use crate::source::{Class, Cursor};

/// What tells one language's expressions from the other's.
pub struct Grammar {
    /// The binary operators by precedence, the loosest first.
    pub levels: &'static [(Associativity, &'static [(&'static str, Operator)])],
    /// The level at which the operand of `!` is read.
    pub negated_level: usize,
    pub functions: &'static [&'static str],
    /// Whether double quotes hold a name, and single quotes a string.
    pub quotes_names: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    /// Two such operators in a row need parentheses.
    None,
}

impl Grammar {
    /// A whole expression. Its nesting is counted apart from that of the features around it.
    pub fn expression<'a>(&self, input: Cursor<'a>) -> Parse<'a, Term> {
        unnested(|input| self.subexpression(input, 0))(input)
    }

    /// A whole set, as in the domain of an attribute.
    pub fn set_expression<'a>(&self, input: Cursor<'a>) -> Parse<'a, Term> {
        unnested(|input| self.set(input))(input)
    }

    /// One operand on its own, as where a constant is expected.
    pub fn lone_operand<'a>(&self, input: Cursor<'a>) -> Parse<'a, Term> {
        unnested(|input| self.operand(input))(input)
    }

    /// `LONG_ID = ID ("." ID)*`
    pub fn long_id<'a>(&self, input: Cursor<'a>) -> Parse<'a, Vec<String>> {
        separated_list1(token("."), cut(|input| self.id(input))).parse(input)
    }

    /// `ID = WORD`, or in UVL also any text in double quotes.
    pub fn id<'a>(&self, input: Cursor<'a>) -> Parse<'a, String> {
        if !self.is_at_id(input) {
            return input.expected("a name");
        }
        let name = match input.peek().class {
            Class::Quoted => input.peek().unquoted(input.sources),
            _ => input.text(),
        };
        if name.is_empty() {
            input.fail("a name cannot be empty")
        } else if name.contains('.') {
            input.fail(format!("a name cannot hold a dot: {name}"))
        } else {
            Ok((input.skip(1), name.into()))
        }
    }

    fn is_at_id(&self, input: Cursor) -> bool {
        input.is_at(Class::Word) || (self.quotes_names && input.text().starts_with('"'))
    }

    /// An expression whose operators are all of level `loosest` or tighter.
    fn subexpression<'a>(&self, input: Cursor<'a>, loosest: usize) -> Parse<'a, Term> {
        nested(MAX_DEPTH, |input| self.binary(input, loosest))(input)
    }

    /// `BINARY = OPERAND (OPERATOR RIGHT_SIDE)*`
    fn binary<'a>(&self, start: Cursor<'a>, loosest: usize) -> Parse<'a, Term> {
        let (mut input, mut left) = self.operand(start)?;
        while let Some((level, operator)) = self.operator(input)
            && level >= loosest
        {
            let spelling = input.text();
            // A chain stays flat, since generated constraints have thousands of operands.
            let is_flat = matches!(operator, Operator::And | Operator::Or | Operator::Add);
            let mut operands = vec![left];
            while operands.len() == 1 || (is_flat && input.text() == spelling) {
                (input, ()) = self.right_side(input.skip(1), level, operator, &mut operands)?;
            }
            (_, left) = term(start, input, Form::Operation(operator, operands))?;
            if self.levels[level].0 == Associativity::None
                && self.operator(input).is_some_and(|(next, _)| next == level)
            {
                let next = input.text();
                return input.fail(format!("`{next}` after `{spelling}` needs parentheses"));
            }
        }
        Ok((input, left))
    }

    /// The binary operator that comes next, with its level.
    fn operator(&self, input: Cursor) -> Option<(usize, Operator)> {
        let text = input.text();
        for (level, (_, operators)) in self.levels.iter().enumerate() {
            for (spelling, operator) in *operators {
                if *spelling == text {
                    return Some((level, *operator));
                }
            }
        }
        None
    }

    /// `RIGHT_SIDE` is `SET` after `in`, `EXPRESSION ":" BINARY` after `?`, and else `BINARY`.
    fn right_side<'a>(
        &self,
        mut input: Cursor<'a>,
        level: usize,
        operator: Operator,
        operands: &mut Vec<Term>,
    ) -> Parse<'a, ()> {
        if operator == Operator::If {
            let (rest, then) = self.subexpression(input, 0)?;
            operands.push(then);
            (input, _) = token(":")(rest)?;
        }
        let (rest, right) = match (operator, self.levels[level].0) {
            (Operator::In, _) => self.set(input),
            (_, Associativity::Right) => self.subexpression(input, level),
            _ => self.subexpression(input, level + 1),
        }?;
        operands.push(right);
        Ok((rest, ()))
    }

    /// `OPERAND = GROUPING | NEGATION | MINUS | "true" | "false" | CALL | ATOM`
    fn operand<'a>(&self, input: Cursor<'a>) -> Parse<'a, Term> {
        let (rest, form) = match input.text() {
            "(" => return self.grouping(input),
            "!" => self.negation(input)?,
            "-" => self.minus(input)?,
            text @ ("true" | "false") => (input.skip(1), Form::Truth(text == "true")),
            text => match self.functions.iter().find(|function| **function == text) {
                Some(function) if input.skip(1).text() == "(" => self.call(input, function)?,
                _ => self.atom(input)?,
            },
        };
        term(input, rest, form)
    }

    /// `GROUPING = "(" EXPRESSION ")"`
    fn grouping<'a>(&self, input: Cursor<'a>) -> Parse<'a, Term> {
        let inner = |input| self.subexpression(input, 0);
        let (rest, mut term) = delimited(token("("), inner, token(")")).parse(input)?;
        term.location = input.location_until(rest);
        Ok((rest, term))
    }

    /// `NEGATION = "!" BINARY`
    fn negation<'a>(&self, input: Cursor<'a>) -> Parse<'a, Form> {
        preceded(token("!"), |input| {
            self.subexpression(input, self.negated_level)
        })
        .map(|inner| Form::Operation(Operator::Not, vec![inner]))
        .parse(input)
    }

    /// `MINUS = "-" OPERAND`. A negative number is a constant.
    fn minus<'a>(&self, input: Cursor<'a>) -> Parse<'a, Form> {
        preceded(token("-"), |input| {
            self.subexpression(input, self.levels.len())
        })
        .map(|inner| match inner.form {
            Form::Int(number) => Form::Int(-number),
            Form::Real(number) => Form::Real(-number),
            _ => Form::Operation(Operator::Minus, vec![inner]),
        })
        .parse(input)
    }

    /// `CALL = FUNCTION "(" EXPRESSION_LIST ")"`
    fn call<'a>(&self, input: Cursor<'a>, function: &'static str) -> Parse<'a, Form> {
        let arguments = comma_list(|input| self.subexpression(input, 0), ")");
        preceded((token(function), token("(")), arguments)
            .map(|arguments| Form::Call(function, arguments))
            .parse(input)
    }

    /// `ATOM = LONG_ID | STRING | NUMBER`
    fn atom<'a>(&self, input: Cursor<'a>) -> Parse<'a, Form> {
        if self.is_at_id(input) {
            (|input| self.long_id(input)).map(Form::Name).parse(input)
        } else if self.quotes_names && input.is_at(Class::Quoted) {
            string(input)
        } else {
            number(input)
        }
    }

    /// `SET = "{" EXPRESSION_LIST "}" | INTERVAL`
    fn set<'a>(&self, input: Cursor<'a>) -> Parse<'a, Term> {
        if input.text() != "{" {
            return self.interval(input);
        }
        let elements = comma_list(|input| self.subexpression(input, 0), "}");
        let (rest, (elements, location)) = located(preceded(token("{"), elements))(input)?;
        if elements.is_empty() {
            return input.fail_at(location, "a set cannot be empty");
        }
        term(input, rest, Form::Set(elements))
    }

    /// `INTERVAL = "[" ("*" | EXPRESSION) ".." ("*" | EXPRESSION) "]"`
    fn interval<'a>(&self, input: Cursor<'a>) -> Parse<'a, Term> {
        let bound = |input| {
            let finite = (|input| self.subexpression(input, 0)).map(Some);
            alt((token("*").map(|_| None), finite)).parse(input)
        };
        let bounds = separated_pair(bound, token(".."), bound);
        let (rest, bounds) = delimited(token("["), bounds, token("]")).parse(input)?;
        term(input, rest, Form::Interval(Box::new(bounds.into())))
    }
}

/// `STRING`: any text in quotes.
pub fn string(input: Cursor) -> Parse<Form> {
    let (rest, quoted) = class(Class::Quoted, "a string")(input)?;
    Ok((rest, Form::Text(quoted.unquoted(input.sources).into())))
}

/// `NUMBER = "."? DIGITS "."?`, since the lexer splits `.5` and `5.` into two tokens.
fn number(input: Cursor) -> Parse<Form> {
    let (mut rest, digits) =
        preceded(opt(token(".")), class(Class::Number, "an expression")).parse(input)?;
    if rest.peek().location.span.start == digits.location.span.end {
        (rest, _) = opt(token(".")).parse(rest)?;
    }
    let location = input.location_until(rest);
    let text = input.sources.text_at(location);
    match parse_number(text) {
        Some(number) if text.contains('.') => Ok((rest, Form::Real(number))),
        Some(number) => Ok((rest, Form::Int(number))),
        None => input.fail_at(location, "this is not a number of at most 60 digits"),
    }
}

/// The term that is written from `start` up to `rest`. A long chain such as `a - b - c` makes a
/// deep tree without any recursion in the parser, so the depth is checked here too.
fn term<'a>(start: Cursor<'a>, rest: Cursor<'a>, form: Form) -> Parse<'a, Term> {
    match Term::new(form, start.location_until(rest)) {
        Some(term) => Ok((rest, term)),
        None => rest.fail(format!(
            "this is nested past the limit of {MAX_DEPTH} levels"
        )),
    }
}
