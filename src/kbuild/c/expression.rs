//! C's constant expressions, parsed from tokens by precedence climbing.

use super::text::is_name;

const MAX_NESTING: usize = 64;
/// A chain of operators makes a tree as deep as it is long.
const MAX_TOKENS: usize = 1000;

/// The binary operators, the loosest first.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub enum Expression<'t> {
    Number(u64),
    Name,
    /// Such as `defined NAME` or `IS_ENABLED(NAME)`.
    Call(&'t str, &'t str),
    Unary(&'t str, Box<Expression<'t>>),
    Binary(&'t str, Box<[Expression<'t>; 2]>),
    Conditional(Box<[Expression<'t>; 3]>),
}

type Parsed<'r, 't> = Option<(&'r [&'t str], Expression<'t>)>;

impl<'t> Expression<'t> {
    pub fn parse(tokens: &[&'t str]) -> Option<Expression<'t>> {
        if tokens.len() > MAX_TOKENS {
            return None;
        }
        let (rest, expression) = conditional(tokens, 0)?;
        rest.is_empty().then_some(expression)
    }

    /// `None` if it has a name in it. Arithmetic wraps at 64 bits.
    pub fn value(&self) -> Option<u64> {
        Some(match self {
            Expression::Number(number) => *number,
            Expression::Name | Expression::Call(..) => return None,
            Expression::Unary("~", operand) => !operand.value()?,
            Expression::Unary("!", operand) => (operand.value()? == 0).into(),
            Expression::Unary("-", operand) => operand.value()?.wrapping_neg(),
            Expression::Unary(_, operand) => operand.value()?,
            Expression::Binary(operator, sides) => {
                apply(operator, sides[0].value()?, sides[1].value()?)?
            }
            Expression::Conditional(parts) if parts[0].value()? != 0 => parts[1].value()?,
            Expression::Conditional(parts) => parts[2].value()?,
        })
    }
}

fn apply(operator: &str, left: u64, right: u64) -> Option<u64> {
    Some(match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "<<" => left.checked_shl(right.try_into().ok()?)?,
        ">>" => left.checked_shr(right.try_into().ok()?)?,
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right)?,
        _ => left.checked_rem(right)?,
    })
}

fn conditional<'r, 't>(tokens: &'r [&'t str], nesting: usize) -> Parsed<'r, 't> {
    let (rest, test) = binary(tokens, 0, nesting)?;
    let Some(rest) = rest.strip_prefix(&["?"]) else {
        return Some((rest, test));
    };
    let (rest, then) = conditional(rest, nesting + 1)?;
    let (rest, otherwise) = conditional(rest.strip_prefix(&[":"])?, nesting + 1)?;
    let parts = Box::new([test, then, otherwise]);
    Some((rest, Expression::Conditional(parts)))
}

fn binary<'r, 't>(tokens: &'r [&'t str], loosest: usize, nesting: usize) -> Parsed<'r, 't> {
    let (mut rest, mut left) = operand(tokens, nesting)?;
    while let [operator, after @ ..] = rest
        && let Some(level) = PRECEDENCE.iter().position(|row| row.contains(operator))
        && level >= loosest
    {
        let (after, right) = binary(after, level + 1, nesting)?;
        (rest, left) = (after, Expression::Binary(operator, Box::new([left, right])));
    }
    Some((rest, left))
}

fn operand<'r, 't>(tokens: &'r [&'t str], nesting: usize) -> Parsed<'r, 't> {
    if nesting > MAX_NESTING {
        return None;
    }
    match tokens {
        [operator @ ("~" | "!" | "-" | "+"), rest @ ..] => {
            let (rest, inner) = operand(rest, nesting + 1)?;
            Some((rest, Expression::Unary(operator, Box::new(inner))))
        }
        ["(", rest @ ..] => {
            let names = rest.iter().take_while(|token| is_type_word(token)).count();
            if let Some(cast) = rest[names..].strip_prefix(&[")"]) {
                return operand(cast, nesting + 1);
            }
            let (rest, inner) = conditional(rest, nesting + 1)?;
            Some((rest.strip_prefix(&[")"])?, inner))
        }
        [function, "(", argument, ")", rest @ ..] | [function @ "defined", argument, rest @ ..]
            if is_name(function) && is_name(argument) =>
        {
            Some((rest, Expression::Call(function, argument)))
        }
        [name, rest @ ..] if is_name(name) => Some((rest, Expression::Name)),
        [literal, rest @ ..] => Some((rest, Expression::Number(number(literal)?))),
        [] => None,
    }
}

/// Types are in lower case, and a constant in lower case has been replaced by its value.
fn is_type_word(token: &str) -> bool {
    is_name(token) && token != "defined" && !token.contains(char::is_uppercase)
}

fn number(literal: &str) -> Option<u64> {
    let digits = literal.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.as_bytes() {
        [b'\'', character, b'\''] => Some((*character).into()),
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', b'b' | b'B', ..] => u64::from_str_radix(&digits[2..], 2).ok(),
        [b'0', ..] => u64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}
