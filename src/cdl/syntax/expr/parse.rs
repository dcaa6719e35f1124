//! Reading CDL's three kinds of expression: a value, a goal and a list.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_while1};
use nom::character::complete::{char, digit1, hex_digit1, one_of};
use nom::combinator::{opt, recognize};

use super::operators::{Binary, Unary};
use super::tree::{Expr, LegalValue, Query};
use crate::cdl::syntax::datum::{Datum, Radix, parse_integer};
use crate::cdl::syntax::infix::{Grammar, Operators};
use crate::cdl::syntax::parsing::{Parsed, SyntaxError, fail};
use crate::cdl::syntax::tcl::escape;

#[derive(Default)]
struct Cdl {
    operands: usize,
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// `default_value` and `calculated`.
pub fn parse_single(text: &str) -> Result<Expr, SyntaxError<'_>> {
    let (rest, expr) = Cdl::default().expression(text, 0)?;
    if !rest.trim().is_empty() {
        let message = "an operator is missing";
        return Err(SyntaxError { at: rest, message });
    }
    Ok(expr)
}

/// `requires` and `active_if`: expressions that follow one another, and must all hold.
pub fn parse_goal(text: &str) -> Result<Expr, SyntaxError<'_>> {
    let mut grammar = Cdl::default();
    let (mut rest, mut goal) = grammar.expression(text, 0)?;
    while !rest.trim().is_empty() {
        let (after, next) = grammar.expression(rest, 0)?;
        (rest, goal) = (after, Cdl::binary(Binary::And, [goal, next]));
    }
    Ok(goal)
}

/// `legal_values`: one or more values and ranges.
pub fn parse_list(mut text: &str) -> Result<Vec<LegalValue>, SyntaxError<'_>> {
    let mut items = Vec::new();
    while items.is_empty() || !text.trim().is_empty() {
        let (rest, item) = legal_value(text)?;
        items.push(item);
        text = rest;
    }
    Ok(items)
}

fn legal_value(input: &str) -> Parsed<'_, LegalValue> {
    let (rest, first) = Cdl::default().expression(input, 0)?;
    match rest.trim_start().strip_prefix("to") {
        Some(rest) if !rest.starts_with(is_letter) => {
            let (rest, last) = Cdl::default().expression(rest, 0)?;
            Ok((rest, LegalValue::Range(first, last)))
        }
        _ => Ok((rest, LegalValue::One(first))),
    }
}

impl<'a> Grammar<'a> for Cdl {
    type Operator = Binary;
    type Tree = Expr;
    const OPERATORS: Operators<Binary> = Binary::INFIX;

    fn operands_read(&mut self) -> &mut usize {
        &mut self.operands
    }

    fn operand(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Expr> {
        if let Some(operator) = Unary::ALL
            .into_iter()
            .find(|operator| input.starts_with(operator.spelling()))
        {
            let (rest, inner) = self.nested_operand(&input[1..], depth)?;
            return Ok(match &inner {
                Expr::Constant(number @ (Datum::Integer(..) | Datum::Real(_)))
                    if operator == Unary::Negate =>
                {
                    (rest, operator.apply(number).map_or(inner, Expr::Constant))
                }
                _ => (rest, Expr::Unary(operator, inner.into())),
            });
        }
        match input.chars().next() {
            Some('"') => string(input),
            Some('0'..='9') => number(input),
            Some('?') => match self.nested_operand(&input[1..], depth)? {
                (rest, Expr::Query(Query::Value, name)) => {
                    Ok((rest, Expr::Query(Query::IsActive, name)))
                }
                _ => fail(input, "a `?` before an operand needs the name of an option"),
            },
            Some('*') => fail(
                input,
                "looking up a calculated name with `*` is not supported",
            ),
            Some(first) if is_letter(first) => self.name_or_call(input, depth),
            _ => fail(input, "an operand is missing"),
        }
    }

    fn binary(operator: Binary, operands: [Expr; 2]) -> Expr {
        Expr::Binary(operator, operands.into())
    }

    fn conditional(operands: [Expr; 3]) -> Expr {
        Expr::Conditional(operands.into())
    }
}

impl Cdl {
    fn name_or_call<'a>(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Expr> {
        let (rest, name) = take_while1(is_letter)(input)?;
        let query = Query::FUNCTIONS
            .iter()
            .find(|(function, _)| *function == name);
        let function = Binary::FUNCTIONS
            .iter()
            .find(|(function, _)| *function == name);
        let inside = match rest.trim_start().strip_prefix('(') {
            _ if ["to", "implies", "xor", "eqv"].contains(&name) => {
                return fail(input, "an operand is missing");
            }
            _ if query.is_none() && function.is_none() => {
                return Ok((rest, Expr::Query(Query::Value, name.into())));
            }
            Some(inside) => inside,
            None => return fail(input, "a function needs parentheses"),
        };
        let (rest, arguments) = self.arguments(inside, depth)?;
        match (query, function, &arguments[..]) {
            (Some((_, query)), _, [Expr::Query(Query::Value, name)]) => {
                Ok((rest, Expr::Query(*query, name.clone())))
            }
            (Some(_), ..) => fail(input, "this function takes the name of one option"),
            (_, Some((_, function)), [a, b]) => {
                Ok((rest, Cdl::binary(*function, [a.clone(), b.clone()])))
            }
            _ => fail(input, "this function takes two values"),
        }
    }
}

fn string(input: &str) -> Parsed<'_, Expr> {
    let (mut rest, mut text) = (&input[1..], String::new());
    loop {
        let Some(at) = rest.find(['"', '\\']) else {
            return fail(input, "this quote is never closed");
        };
        text += &rest[..at];
        if rest[at..].starts_with('"') {
            return Ok((&rest[at + 1..], Expr::Constant(text.as_str().into())));
        }
        let (after, c) = escape(&rest[at..])?;
        text.push(c);
        rest = after;
    }
}

fn number(input: &str) -> Parsed<'_, Expr> {
    let decimal = (
        digit1,
        opt((char('.'), digit1)),
        opt((one_of("eE"), opt(one_of("+-")), digit1)),
    );
    let (rest, digits) = alt((
        recognize((tag_no_case("0x"), hex_digit1)),
        recognize(decimal),
    ))
    .parse(input)?;
    let radix = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => Radix::Hex,
        [b'0', b'0'..=b'9', ..] => Radix::Octal,
        _ => Radix::Decimal,
    };
    let real = || {
        digits
            .parse()
            .ok()
            .filter(|real: &f64| real.is_finite() && radix == Radix::Decimal)
            .map(Datum::Real)
    };
    match parse_integer(digits)
        .map(|number| Datum::Integer(number, radix))
        .or_else(real)
    {
        Some(datum) if !rest.starts_with(is_letter) => Ok((rest, Expr::Constant(datum))),
        _ => fail(input, "this is not a number"),
    }
}
