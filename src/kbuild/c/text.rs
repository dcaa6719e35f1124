//! The first phases of translating C: comments, continued lines, directives and tokens.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take, take_while, take_while1};
use nom::character::complete::{anychar, char};
use nom::combinator::recognize;
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

/// Stands for a line end that is counted, but ends no directive: one in a comment, or after `\`.
pub const SOFT_BREAK: char = '\x0b';
/// Stands for a line end that is not counted: one of a text that was included in this one.
pub const INCLUDED_BREAK: char = '\r';

const LONG_SYMBOLS: [&str; 10] = ["...", "##", "<<", ">>", "&&", "||", "==", "!=", "<=", ">="];

pub struct Directive<'t> {
    pub keyword: &'t str,
    pub rest: &'t str,
    pub range: Range<usize>,
}

#[derive(Clone)]
pub struct Macro {
    /// `None` if it takes no arguments. One that takes the rest ends in `...`.
    pub parameters: Option<Box<str>>,
    pub body: Box<str>,
}

/// The text without comments, with its continued lines joined, and with only ASCII in it.
pub fn cleaned(bytes: &[u8]) -> String {
    let mut text = Vec::with_capacity(bytes.len());
    let mut rest = bytes;
    while let Some(index) = memchr::memchr3(b'/', b'"', b'\\', rest) {
        text.extend_from_slice(&rest[..index]);
        let is_character = text.last() == Some(&b'\'');
        rest = &rest[index..];
        let end_of = |mark: &[u8]| memchr::memmem::find(&rest[2..], mark).map(|at| at + 2);
        let (length, is_kept) = match rest {
            [b'/', b'*', ..] => (end_of(b"*/").map_or(rest.len(), |at| at + 2), false),
            [b'/', b'/', ..] => (end_of(b"\n").unwrap_or(rest.len()), false),
            [b'\\', b'\n', ..] => (2, false),
            [b'\\', b'\r', b'\n', ..] => (3, false),
            [b'\\', _, ..] => (2, true),
            [b'"', ..] if !is_character => (string_length(rest), true),
            _ => (1, true),
        };
        if is_kept {
            text.extend_from_slice(&rest[..length]);
        } else {
            let breaks = memchr::memchr_iter(b'\n', &rest[..length]).count();
            text.push(b' ');
            text.resize(text.len() + breaks, SOFT_BREAK as u8);
        }
        rest = &rest[length..];
    }
    text.extend_from_slice(rest);
    if !text.is_ascii() {
        text.retain(u8::is_ascii);
    }
    String::from_utf8(text).unwrap_or_default()
}

/// How many lines end in a part of a cleaned text.
pub fn line_ends(bytes: &[u8]) -> u32 {
    memchr::memchr2_iter(b'\n', SOFT_BREAK as u8, bytes).count() as u32
}

/// A string that is not closed ends with its line.
fn string_length(bytes: &[u8]) -> usize {
    let mut index = 1;
    loop {
        match bytes.get(index) {
            Some(b'"') => return index + 1,
            Some(b'\\') if bytes.get(index + 1) != Some(&b'\n') => index += 2,
            None | Some(b'\n' | b'\\') => return index.min(bytes.len()),
            Some(_) => index += 1,
        }
    }
}

/// The directives of a cleaned text.
pub fn directives(text: &str) -> impl Iterator<Item = Directive<'_>> {
    let is_break = |c: char| c == '\n' || c == INCLUDED_BREAK;
    memchr::memchr_iter(b'#', text.as_bytes()).filter_map(move |start| {
        let before = text[..start].trim_end_matches([' ', '\t', SOFT_BREAK]);
        if !before.is_empty() && !before.ends_with(is_break) {
            return None;
        }
        let after = &text.as_bytes()[start..];
        let length = memchr::memchr2(b'\n', INCLUDED_BREAK as u8, after).unwrap_or(after.len());
        let (rest, keyword) = token(&text[start + 1..start + length]).ok()?;
        Some(Directive {
            keyword,
            rest: rest.trim(),
            range: start..start + length,
        })
    })
}

impl<'t> Directive<'t> {
    /// The name and the meaning that a `#define` gives.
    pub fn definition(&self) -> Option<(&'t str, Macro)> {
        if self.keyword != "define" {
            return None;
        }
        let (rest, name) = token(self.rest).ok()?;
        let head = rest.strip_prefix('(').and_then(|it| it.split_once(')'));
        let definition = Macro {
            parameters: head.map(|(parameters, _)| parameters.into()),
            body: head.map_or(rest, |(_, body)| body).trim().into(),
        };
        Some((name, definition))
    }

    /// What an `#include` names, with the `"` or `<` before it.
    pub fn included(&self) -> Option<&'t str> {
        if self.keyword != "include" || !self.rest.starts_with(['"', '<']) {
            return None;
        }
        Some(&self.rest[..=self.rest[1..].find(['"', '>'])?])
    }
}

/// The constants of each `enum` in a cleaned text, as if they were macros.
pub fn enumerators(text: &str) -> Vec<(&str, Macro)> {
    let mut constants = Vec::new();
    for start in memchr::memmem::find_iter(text.as_bytes(), "enum") {
        let after = text[start + "enum".len()..].trim_start();
        let after = after.trim_start_matches(is_name_character).trim_start();
        let Some((body, _)) = after.strip_prefix('{').and_then(|it| it.split_once('}')) else {
            continue;
        };
        let (mut base, mut distance) = ("0", 0);
        for item in body.split(',') {
            let Ok((rest, name)) = token(item) else {
                continue;
            };
            if let Some(value) = rest.trim().strip_prefix('=') {
                (base, distance) = (value, 0);
            }
            let constant = Macro {
                parameters: None,
                body: format!("(({base})+{distance})").into(),
            };
            constants.push((name, constant));
            distance += 1;
        }
    }
    constants
}

fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

/// The places at which the text has this name, and not just a longer one.
pub fn occurrences<'t>(text: &'t str, name: &'t str) -> impl Iterator<Item = usize> + 't {
    memchr::memmem::find_iter(text.as_bytes(), name).filter(move |start| {
        !text[..*start].ends_with(is_name_character)
            && !text[start + name.len()..].starts_with(is_name_character)
    })
}

pub fn token(input: &str) -> IResult<&str, &str> {
    let quoted = |quote: char, plain: &'static str| {
        let inside = many0_count(alt((is_not(plain), recognize((char('\\'), anychar)))));
        recognize((char(quote), inside, char(quote)))
    };
    let symbol = |input| {
        let long = LONG_SYMBOLS.iter().find(|it| str::starts_with(input, **it));
        match long {
            Some(long) => tag(*long).parse(input),
            None => take(1_usize).parse(input),
        }
    };
    let (string, character) = (quoted('"', "\"\\\n"), quoted('\'', "'\\\n"));
    let any = alt((take_while1(is_name_character), string, character, symbol));
    preceded(take_while(char::is_whitespace), any).parse(input)
}

pub fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (rest, next) = token(text).ok()?;
        text = rest;
        Some(next)
    })
}
