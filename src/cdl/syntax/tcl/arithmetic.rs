//! Tcl's `expr`, which is not the language of CDL's own expressions.

use std::fmt;

use nom::Parser;
use nom::bytes::complete::take_while1;
use nom::character::complete::char;
use smallvec::smallvec;

use super::format::integer;
use super::interpreter::{Host, Tcl};
use super::lexer::{Token, braced, quoted, substitution};
use super::lists::split_list;
use super::stop::{Outcome, error};
use super::word::Word;
use crate::cdl::syntax::infix::{Grammar, Operators};
use crate::cdl::syntax::parsing::{Parsed, SyntaxError, fail};

/// An operand or a result.
#[derive(Clone)]
pub enum Number {
    Whole(i64),
    Real(f64),
    Text(String),
}

enum Term<'a> {
    Word(Token<'a>),
    Unary(char, Box<Term<'a>>),
    Binary(&'static str, Box<[Term<'a>; 2]>),
    Conditional(Box<[Term<'a>; 3]>),
    Call(&'a str, Vec<Term<'a>>),
}

#[derive(Default)]
struct Terms {
    operands: usize,
}

impl<'a> Grammar<'a> for Terms {
    type Operator = &'static str;
    type Tree = Term<'a>;

    #[rustfmt::skip]
    const OPERATORS: Operators<&'static str> = &[
        &[("||", "||")], &[("&&", "&&")], &[("|", "|")], &[("^", "^")], &[("&", "&")],
        &[("in", "in"), ("ni", "ni")], &[("eq", "eq"), ("ne", "ne")], &[("==", "=="), ("!=", "!=")],
        &[("<=", "<="), (">=", ">="), ("<", "<"), (">", ">")], &[("<<", "<<"), (">>", ">>")],
        &[("+", "+"), ("-", "-")], &[("*", "*"), ("/", "/"), ("%", "%")], &[("**", "**")],
    ];

    fn operands_read(&mut self) -> &mut usize {
        &mut self.operands
    }

    fn operand(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Term<'a>> {
        let word = |(rest, token)| (rest, Term::Word(token));
        match input.chars().next() {
            Some(sign @ ('-' | '+' | '!' | '~')) => self
                .nested_operand(&input[1..], depth)
                .map(|(rest, inner)| (rest, Term::Unary(sign, inner.into()))),
            Some('{') => braced.map(Token::Braced).parse(input).map(word),
            Some('"') => quoted(input, 0).map(word),
            Some('$' | '[') => substitution(input, 0)
                .map(|(rest, part)| word((rest, Token::Parts(smallvec![part])))),
            _ => {
                let bare: Parsed<&str> =
                    take_while1(|c: char| c.is_ascii_alphanumeric() || c == '.' || c == '_')(input);
                let Ok((rest, bare)) = bare else {
                    return fail(input, "an operand is missing");
                };
                let opened: Parsed<char> = char('(')(rest.trim_start());
                match opened {
                    Ok((rest, _)) => self
                        .arguments(rest, depth)
                        .map(|(rest, terms)| (rest, Term::Call(bare, terms))),
                    _ if Number::from(bare.to_owned()).truth().is_ok() => {
                        Ok((rest, Term::Word(Token::Braced(bare))))
                    }
                    _ => fail(input, "a word that is no number needs quotes or a $"),
                }
            }
        }
    }

    fn binary(operator: &'static str, operands: [Term<'a>; 2]) -> Term<'a> {
        Term::Binary(operator, operands.into())
    }

    fn conditional(operands: [Term<'a>; 3]) -> Term<'a> {
        Term::Conditional(operands.into())
    }
}

impl From<String> for Number {
    fn from(text: String) -> Number {
        let real = || {
            text.trim()
                .parse()
                .ok()
                .filter(|real: &f64| real.is_finite())
                .map(Number::Real)
        };
        integer(&text)
            .ok()
            .map(Number::Whole)
            .or_else(real)
            .unwrap_or(Number::Text(text))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Whole(number) => write!(out, "{number}"),
            Number::Real(number) => write!(out, "{number:?}"),
            Number::Text(text) => out.write_str(text),
        }
    }
}

impl Number {
    fn real(&self) -> Outcome<f64> {
        match self {
            Number::Whole(number) => Ok(*number as f64),
            Number::Real(number) => Ok(*number),
            Number::Text(text) => error(format!("`{text}` is not a number")),
        }
    }

    fn truth(&self) -> Outcome<bool> {
        match self.to_string().to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Ok(self.real()? != 0.0),
        }
    }
}

fn flag(holds: bool) -> Outcome<Number> {
    Ok(Number::Whole(holds.into()))
}

impl Tcl {
    pub(super) fn is_true(&mut self, host: &mut dyn Host, test: &Word) -> Outcome<bool> {
        self.calculate(host, test)?.truth()
    }

    pub(super) fn calculate(&mut self, host: &mut dyn Host, source: &Word) -> Outcome<Number> {
        let text = source.text();
        self.charge(text.len() * 8, source)?;
        match Terms::default()
            .expression(&text, 0)
            .map_err(SyntaxError::from)
        {
            Ok((rest, term)) if rest.trim().is_empty() => {
                self.nested(source, |tcl| tcl.term(host, &term, source))
            }
            Ok((rest, _)) => error(format!("an operator is missing before `{}`", rest.trim())),
            Err(fault) => error(format!("in `{}`: {}", text.trim(), fault.message)),
        }
    }

    fn term(&mut self, host: &mut dyn Host, term: &Term, site: &Word) -> Outcome<Number> {
        match term {
            Term::Word(token) => Ok(self.substitute(host, token, site)?.into_owned().into()),
            Term::Unary(sign, inner) => {
                let inner = self.term(host, inner, site)?;
                match sign {
                    '!' => flag(!inner.truth()?),
                    '~' => combine("^", Number::Whole(-1), inner),
                    _ => combine(
                        if *sign == '-' { "-" } else { "+" },
                        Number::Whole(0),
                        inner,
                    ),
                }
            }
            // These compare text, so `1.10` must not become a number first.
            Term::Binary(operator @ ("eq" | "ne" | "in" | "ni"), operands) => {
                let [left, right] = operands.each_ref().map(|operand| match operand {
                    Term::Word(token) => self
                        .substitute(host, token, site)
                        .map(|text| Number::Text(text.into_owned())),
                    _ => self.term(host, operand, site),
                });
                combine(operator, left?, right?)
            }
            Term::Binary(operator, operands) => {
                let left = self.term(host, &operands[0], site)?;
                match *operator {
                    "&&" => flag(left.truth()? && self.term(host, &operands[1], site)?.truth()?),
                    "||" => flag(left.truth()? || self.term(host, &operands[1], site)?.truth()?),
                    _ => combine(operator, left, self.term(host, &operands[1], site)?),
                }
            }
            Term::Conditional(operands) => {
                let holds = self.term(host, &operands[0], site)?.truth()?;
                self.term(host, &operands[if holds { 1 } else { 2 }], site)
            }
            Term::Call(name, terms) => function(
                name,
                &terms
                    .iter()
                    .map(|term| self.term(host, term, site))
                    .collect::<Outcome<Vec<_>>>()?,
            ),
        }
    }
}

fn function(name: &str, arguments: &[Number]) -> Outcome<Number> {
    Ok(match (name, arguments) {
        ("int" | "wide" | "round", [Number::Whole(number)]) => Number::Whole(*number),
        ("int" | "wide", [number]) => Number::Whole(number.real()? as i64),
        ("round", [number]) => Number::Whole(number.real()?.round() as i64),
        ("double", [number]) => Number::Real(number.real()?),
        ("abs", [number]) => combine(
            "*",
            number.clone(),
            Number::Whole(number.real()?.signum() as i64),
        )?,
        ("pow", [base, exponent]) => Number::Real(base.real()?.powf(exponent.real()?)),
        ("min" | "max", [a, b]) => if (a.real()? < b.real()?) == (name == "min") {
            a
        } else {
            b
        }
        .clone(),
        _ => return error(format!("this use of the function {name} is not supported")),
    })
}

fn combine(operator: &str, left: Number, right: Number) -> Outcome<Number> {
    let order = match (&left, &right) {
        (Number::Whole(a), Number::Whole(b)) => a.cmp(b),
        (Number::Text(_), _) | (_, Number::Text(_)) => left.to_string().cmp(&right.to_string()),
        _ => left.real()?.total_cmp(&right.real()?),
    };
    match (operator, &left, &right) {
        ("==", ..) => flag(order.is_eq()),
        ("!=", ..) => flag(order.is_ne()),
        ("<", ..) => flag(order.is_lt()),
        ("<=", ..) => flag(order.is_le()),
        (">", ..) => flag(order.is_gt()),
        (">=", ..) => flag(order.is_ge()),
        ("eq" | "ne", ..) => flag((left.to_string() == right.to_string()) == (operator == "eq")),
        ("in" | "ni", ..) => {
            flag(split_list(&right.to_string())?.contains(&left.to_string()) == (operator == "in"))
        }
        (_, Number::Whole(a), Number::Whole(b)) => whole(operator, *a, *b)
            .map(Number::Whole)
            .ok_or("division by zero, or a number beyond 64 bits".into()),
        ("+", ..) => Ok(Number::Real(left.real()? + right.real()?)),
        ("-", ..) => Ok(Number::Real(left.real()? - right.real()?)),
        ("*", ..) => Ok(Number::Real(left.real()? * right.real()?)),
        ("/", ..) => Ok(Number::Real(left.real()? / right.real()?)),
        _ => error(format!("{operator} needs whole numbers")),
    }
}

/// Division rounds down, and a remainder has the sign of the divisor.
fn whole(operator: &str, a: i64, b: i64) -> Option<i64> {
    let remainder = || {
        a.checked_rem(b).map(|rest| {
            if rest != 0 && (rest < 0) != (b < 0) {
                rest + b
            } else {
                rest
            }
        })
    };
    match operator {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "/" => a.checked_sub(remainder()?)?.checked_div(b),
        "%" => remainder(),
        "**" => a.checked_pow(b.try_into().ok()?),
        "<<" => a.checked_mul(2i64.checked_pow(b.try_into().ok()?)?),
        ">>" => a.checked_shr(b.min(63).try_into().ok()?),
        "&" => Some(a & b),
        "|" => Some(a | b),
        _ => Some(a ^ b),
    }
}
