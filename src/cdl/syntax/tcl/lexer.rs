//! Splits a script into commands, and those into words, by the rules of the Tcl(n) manual page.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n, take_while1};
use nom::character::complete::char;
use nom::combinator::recognize;

use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{Offset, Parser};
use smallvec::SmallVec;

use crate::cdl::syntax::parsing::{Parsed, fail};

/// The deepest nesting of scripts and substitutions.
pub const MAX_DEPTH: usize = 100;

/// A piece of a word that is not in braces.
pub enum Part<'a> {
    Text(&'a str),
    Escaped(char),
    /// With its index, for an element of an array.
    Variable(&'a str, Option<Vec<Part<'a>>>),
    Script(&'a str),
}

pub enum Token<'a> {
    Braced(&'a str),
    Parts(SmallVec<[Part<'a>; 1]>),
}

/// A token, with the text that it was read from.
pub type Written<'a> = (&'a str, Token<'a>);

/// What ends a run of parts.
#[derive(Clone, Copy, PartialEq)]
enum Until {
    Blank { in_brackets: bool },
    Byte(u8),
}

impl Until {
    fn ends_at(self, byte: u8) -> bool {
        match self {
            Until::Byte(end) => byte == end,
            Until::Blank { in_brackets } => ends_word(byte) || (in_brackets && byte == b']'),
        }
    }

    /// The length of the text before the end, or before a substitution.
    fn plain_length(self, text: &str) -> usize {
        let bytes = text.as_bytes();
        let is_special = |byte: &u8| matches!(byte, b'\\' | b'$' | b'[') || self.ends_at(*byte);
        bytes.iter().position(is_special).unwrap_or(bytes.len())
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\x0b' | b'\x0c')
}

fn ends_word(byte: u8) -> bool {
    is_blank(byte) || byte == b'\n' || byte == b';'
}

/// What follows a run of these ASCII characters, and of continued lines. Indentation is a third of
/// all text, so this goes by bytes.
fn after_gap(input: &str, is_gap: impl Fn(u8) -> bool) -> &str {
    let mut rest = input.as_bytes();
    loop {
        rest = match rest {
            [byte, after @ ..] if is_gap(*byte) => after,
            [b'\\', b'\n', after @ ..] => after,
            _ => return &input[input.len() - rest.len()..],
        };
    }
}

/// A backslash carries a comment on to the next line.
fn comment(input: &str) -> Parsed<'_, &str> {
    char('#')(input)?;
    let is_escaped = |end: &usize| {
        input[..*end]
            .bytes()
            .rev()
            .take_while(|byte| *byte == b'\\')
            .count()
            % 2
            == 1
    };
    let end = memchr::memchr_iter(b'\n', input.as_bytes())
        .find(|end| !is_escaped(end))
        .unwrap_or(input.len());
    Ok((&input[end..], &input[..end]))
}

/// The next command, or no words at the end of the script. `depth` counts the brackets around the
/// script: inside any, `]` ends it.
pub fn command(input: &str, depth: usize) -> Parsed<'_, Vec<Written<'_>>> {
    let mut rest = after_gap(input, ends_word);
    while let Ok((after, _)) = comment(rest) {
        rest = after_gap(after, ends_word);
    }
    let ends_command = |rest: &str| {
        rest.is_empty() || rest.starts_with(['\n', ';']) || (depth > 0 && rest.starts_with(']'))
    };
    let mut words = Vec::new();
    while !ends_command(rest) {
        let (after, token) = match rest.as_bytes()[0] {
            b'{' => braced(rest).map(|(after, text)| (after, Token::Braced(text)))?,
            b'"' => quoted(rest, depth)?,
            _ => parts(
                rest,
                Until::Blank {
                    in_brackets: depth > 0,
                },
                depth,
            )?,
        };
        words.push((&rest[..rest.offset(after)], token));
        let next = after_gap(after, is_blank);
        if next.len() == after.len() && !ends_command(next) {
            return fail(next, "a blank must follow a closing brace or quote");
        }
        rest = next;
    }
    Ok((rest, words))
}

pub fn braced(input: &str) -> Parsed<'_, &str> {
    let (inside, _) = char('{')(input)?;
    let (mut depth, mut escaped) = (1usize, None);
    for at in memchr::memchr3_iter(b'{', b'}', b'\\', inside.as_bytes()) {
        match inside.as_bytes()[at] {
            _ if escaped == Some(at) => {}
            b'\\' => escaped = Some(at + 1),
            b'{' => depth += 1,
            _ if depth == 1 => return Ok((&inside[at + 1..], &inside[..at])),
            _ => depth -= 1,
        }
    }
    fail(input, "this brace is never closed")
}

pub fn quoted(input: &str, depth: usize) -> Parsed<'_, Token<'_>> {
    let (rest, token) = parts(char('"')(input)?.0, Until::Byte(b'"'), depth)?;
    match rest.strip_prefix('"') {
        Some(rest) => Ok((rest, token)),
        None => fail(input, "this quote is never closed"),
    }
}

fn parts(mut rest: &str, until: Until, depth: usize) -> Parsed<'_, Token<'_>> {
    let is_bare = matches!(until, Until::Blank { .. });
    let mut parts = SmallVec::new();
    while let Some(first) = rest.bytes().next() {
        let (after, part) = match first {
            _ if until.ends_at(first) => break,
            b'\\' if is_bare && rest.starts_with("\\\n") => break,
            b'\\' => escape(rest).map(|(after, c)| (after, Part::Escaped(c)))?,
            b'$' | b'[' => substitution(rest, depth)?,
            _ => {
                let (text, after) = rest.split_at(until.plain_length(rest));
                (after, Part::Text(text))
            }
        };
        parts.push(part);
        rest = after;
    }
    Ok((rest, Token::Parts(parts)))
}

/// `$name`, `${name}`, `$name(index)` or `[script]`.
pub fn substitution(input: &str, depth: usize) -> Parsed<'_, Part<'_>> {
    if depth >= MAX_DEPTH {
        return fail(
            input,
            "substitutions are nested deeper than the limit of 100",
        );
    }
    if let Some(inside) = input.strip_prefix('[') {
        let mut rest = inside;
        while !rest.starts_with(']') {
            if rest.is_empty() {
                return fail(input, "this bracket is never closed");
            }
            rest = command(rest, depth + 1)?.0;
        }
        return Ok((&rest[1..], Part::Script(&inside[..inside.offset(rest)])));
    }
    let (rest, _) = char('$')(input)?;
    if let Some(inside) = rest.strip_prefix('{') {
        let Some((name, rest)) = inside.split_once('}') else {
            return fail(input, "this brace is never closed");
        };
        return Ok((rest, Part::Variable(name, None)));
    }
    let letters = take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let (rest, name) = recognize(many0_count(alt((letters, tag("::"))))).parse(rest)?;
    match rest.strip_prefix('(') {
        _ if name.is_empty() => Ok((rest, Part::Text("$"))),
        None => Ok((rest, Part::Variable(name, None))),
        Some(inside) => match parts(inside, Until::Byte(b')'), depth + 1)? {
            (rest, Token::Parts(index)) if !rest.is_empty() => {
                Ok((&rest[1..], Part::Variable(name, Some(index.into_vec()))))
            }
            _ => fail(input, "this parenthesis is never closed"),
        },
    }
}

/// A backslash and what it stands for.
pub fn escape(input: &str) -> Parsed<'_, char> {
    let (rest, _) = char('\\')(input)?;
    let code = |radix: u32, most: usize| {
        take_while_m_n(1, most, move |c: char| c.is_digit(radix))
            .map_opt(move |digits| char::from_u32(u32::from_str_radix(digits, radix).ok()?))
    };
    let numbered: Parsed<char> = alt((
        code(8, 3),
        preceded(char('x'), code(16, 2)),
        preceded(char('u'), code(16, 4)),
    ))
    .parse(rest);
    let mut after = rest.chars();
    numbered.or(Ok(match after.next() {
        None => (rest, '\\'),
        Some('\n') => (after.as_str().trim_start_matches([' ', '\t']), ' '),
        Some(letter) => {
            let control = "abfnrtv"
                .find(letter)
                .map(|index| b"\x07\x08\x0c\n\r\t\x0b"[index].into());
            (after.as_str(), control.unwrap_or(letter))
        }
    }))
}
