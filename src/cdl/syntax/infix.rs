//! Infix expressions as C has them, which both Tcl and CDL use, each with its own operators.
//!
//! The algorithm is precedence climbing.

use nom::Parser;
use nom::character::complete::{char, multispace0};
use nom::sequence::preceded;

use super::parsing::{Parsed, fail};

/// Spellings with their meanings, level by level, the loosest first.
pub type Operators<T> = &'static [&'static [(&'static str, T)]];

/// These bound the depth of every tree, so that the code that walks one may recurse.
const MAX_DEPTH: usize = 50;
const MAX_OPERANDS: usize = 500;

/// The input after blanks and the mark, if that comes next.
fn after(input: &str, mark: char) -> Option<&str> {
    let parsed: Parsed<char> = preceded(multispace0, char(mark)).parse(input);
    parsed.ok().map(|(rest, _)| rest)
}

pub trait Grammar<'a> {
    type Operator: Copy + 'static;
    type Tree;
    const OPERATORS: Operators<Self::Operator>;

    fn operands_read(&mut self) -> &mut usize;
    /// Anything but an expression in parentheses. The input starts with no blank.
    fn operand(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Self::Tree>;
    fn binary(operator: Self::Operator, operands: [Self::Tree; 2]) -> Self::Tree;
    fn conditional(operands: [Self::Tree; 3]) -> Self::Tree;

    /// Reads as far as the expression goes.
    fn expression(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Self::Tree> {
        let (rest, test) = self.binary_chain(input, 0, depth)?;
        let Some(rest) = after(rest, '?') else {
            return Ok((rest, test));
        };
        let (rest, then) = self.expression(rest, depth + 1)?;
        let Some(rest) = after(rest, ':') else {
            return fail(rest, "a `?` needs its `:`");
        };
        let (rest, otherwise) = self.expression(rest, depth)?;
        Ok((rest, Self::conditional([test, then, otherwise])))
    }

    /// Reads operands joined by operators of the level `loosest` or tighter.
    fn binary_chain(
        &mut self,
        input: &'a str,
        loosest: usize,
        depth: usize,
    ) -> Parsed<'a, Self::Tree> {
        let (mut rest, mut left) = self.nested_operand(input, depth)?;
        while let Some((after, level, operator)) =
            Self::operator(rest).filter(|(_, level, _)| *level >= loosest)
        {
            let groups_right = Self::OPERATORS[level][0].0 == "**";
            let (after, right) = self.binary_chain(
                after,
                level + usize::from(!groups_right),
                depth + usize::from(groups_right),
            )?;
            (rest, left) = (after, Self::binary(operator, [left, right]));
        }
        Ok((rest, left))
    }

    /// The longest operator that the input starts with, and its level.
    fn operator(input: &'a str) -> Option<(&'a str, usize, Self::Operator)> {
        let input = input.trim_ascii_start();
        let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let all = Self::OPERATORS
            .iter()
            .enumerate()
            .flat_map(|(level, each)| each.iter().map(move |one| (level, one)));
        all.filter_map(|(level, (spelling, operator))| {
            let rest = input.strip_prefix(spelling)?;
            (!(spelling.starts_with(is_letter) && rest.starts_with(is_letter)))
                .then_some((rest, level, *operator))
        })
        .min_by_key(|(rest, ..)| rest.len())
    }

    fn nested_operand(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Self::Tree> {
        *self.operands_read() += 1;
        if depth >= MAX_DEPTH || *self.operands_read() > MAX_OPERANDS {
            return fail(
                input,
                "the expression is past the limits of 50 levels and 500 operands",
            );
        }
        let Some(inside) = after(input, '(') else {
            return self.operand(input.trim_ascii_start(), depth + 1);
        };
        let (rest, tree) = self.expression(inside, depth + 1)?;
        match after(rest, ')') {
            Some(rest) => Ok((rest, tree)),
            None => fail(input.trim_ascii_start(), "this parenthesis is never closed"),
        }
    }

    /// What follows a function's opening parenthesis.
    fn arguments(&mut self, mut input: &'a str, depth: usize) -> Parsed<'a, Vec<Self::Tree>> {
        let mut arguments = Vec::new();
        loop {
            let (rest, argument) = self.expression(input, depth)?;
            arguments.push(argument);
            match (after(rest, ','), after(rest, ')')) {
                (Some(rest), _) => input = rest,
                (_, Some(rest)) => return Ok((rest, arguments)),
                _ => return fail(rest, "a `,` or a `)` is missing"),
            }
        }
    }
}
