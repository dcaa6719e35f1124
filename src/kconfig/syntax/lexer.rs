//! Splits a file into lines of tokens, and expands macros on the way.
//!
//! An expansion never adds a token: its text becomes part of the word or the string that the
//! reference stands in.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::char;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::help::help_extent;
use super::macros::Macros;
use super::token::Token;
use crate::kconfig::Dialect;
use crate::source::diagnostic::Location;
use crate::source::{Class, Diagnostic, FileId, Place, Result, Span};

const ASSIGNMENTS: [&str; 3] = [":=", "+=", "="];
/// Each comes before any that it starts with.
const OPERATORS: [&str; 11] = ["&&", "||", "(", ")", "!=", "!", "=", "<=", "<", ">=", ">"];
const MAX_STRING_LENGTH: usize = 16 << 20;

pub struct Lexer<'t> {
    text: &'t str,
    rest: &'t str,
    dialect: &'t Dialect,
    /// Where `rest` starts.
    place: Place,
    /// The start of the token being read.
    token_start: u32,
}

impl<'t> Lexer<'t> {
    pub fn new(file: FileId, text: &'t str, dialect: &'t Dialect) -> Self {
        Lexer {
            text,
            rest: text,
            dialect,
            place: Place { file, line: 1 },
            token_start: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn place(&self) -> Place {
        self.place
    }

    pub fn offset(&self) -> u32 {
        (self.text.len() - self.rest.len()) as u32
    }

    /// From the start of the token being read to here. After an error, it shows the cause.
    pub fn location(&self) -> Location {
        Location {
            place: self.place,
            span: Span {
                start: self.token_start,
                end: self.offset(),
            },
        }
    }

    /// Reads one line, with its continuations. A line without tokens leaves `tokens` empty; any
    /// other gets the `LineEnd` and the `End` that the grammar expects.
    pub fn read_line(&mut self, macros: &mut Macros, tokens: &mut Vec<Token<'t>>) -> Result<()> {
        tokens.clear();
        loop {
            self.take_while(|byte| byte == b' ' || byte == b'\t');
            self.token_start = self.offset();
            macros.line = self.place.line;
            match self.rest.as_bytes() {
                [] | [b'\n', ..] => break,
                [b'\\', b'\n', ..] => self.next_line(2),
                [b'#', ..] => _ = self.rest_of_line(),
                [quote @ (b'"' | b'\''), ..] => {
                    let text = self.string(*quote, macros)?;
                    tokens.push(Token::new(Class::Quoted, text, self.location()));
                }
                [b'$', ..] if !self.dialect.no_macros => self.word(macros, tokens)?,
                [first, ..] if is_in_word(*first, self.dialect) => self.word(macros, tokens)?,
                _ => self.operator(macros, tokens),
            }
        }
        if !tokens.is_empty() {
            tokens.push(Token::new(Class::LineEnd, "", self.location()));
            tokens.push(Token::new(Class::End, "", self.location()));
        }
        if !self.is_done() {
            self.next_line(1);
        }
        Ok(())
    }

    /// Skips the text that follows a `help` line.
    pub fn read_help(&mut self) -> Span {
        let start = self.offset();
        let (length, lines) = help_extent(self.rest, !self.dialect.kconfiglib_keywords);
        self.take(length);
        self.place.line += lines;
        Span {
            start,
            end: self.offset(),
        }
    }

    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// `accepts` must treat all bytes beyond ASCII alike, so that no character is split.
    fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'t str {
        let bytes = self.rest.as_bytes();
        let mut length = 0;
        while length < bytes.len() && accepts(bytes[length]) {
            length += 1;
        }
        self.take(length)
    }

    fn take_any(&mut self, texts: &[&str]) -> Option<&'t str> {
        let found = texts.iter().find(|text| self.rest.starts_with(**text))?;
        Some(self.take(found.len()))
    }

    fn next_line(&mut self, skipped: usize) {
        self.take(skipped);
        self.place.line += 1;
    }

    fn rest_of_line(&mut self) -> &'t str {
        self.take(memchr::memchr(b'\n', self.rest.as_bytes()).unwrap_or(self.rest.len()))
    }

    fn operator(&mut self, macros: &mut Macros, tokens: &mut Vec<Token<'t>>) {
        let follows_first_word = matches!(&tokens[..], [only] if only.class == Class::Word);
        if follows_first_word && let Some(sign) = self.take_any(&ASSIGNMENTS) {
            tokens.push(Token::new(Class::Symbol, sign, self.location()));
            let value = self.rest_of_line().trim_start_matches([' ', '\t']);
            tokens.push(Token::new(Class::Quoted, value, self.location()));
        } else if let Some(sign) = self.take_any(&OPERATORS) {
            tokens.push(Token::new(Class::Symbol, sign, self.location()));
        } else if let Some(other) = self.rest.chars().next() {
            macros.warn(format!("ignoring the unsupported character `{other}`"));
            self.take(other.len_utf8());
        }
    }

    /// A word that expands to nothing is no token.
    fn word(&mut self, macros: &mut Macros, tokens: &mut Vec<Token<'t>>) -> Result<()> {
        let dialect = self.dialect;
        let head = self.take_while(|byte| is_in_word(byte, dialect));
        if dialect.no_macros || !self.rest.starts_with('$') {
            tokens.push(Token::new(Class::Word, head, self.location()));
            return Ok(());
        }
        let mut word = head.to_owned();
        macros.last_probe = None;
        while self.take_any(&["$"]).is_some() {
            word += &self.reference(macros)?;
            word += self.take_while(|byte| is_in_word(byte, dialect));
        }
        let probe = macros.last_probe.take();
        if !word.is_empty() {
            tokens.push(Token {
                probe: probe.filter(|probe| probe.answer == word).map(Box::new),
                ..Token::new(Class::Word, word, self.location())
            });
        }
        Ok(())
    }

    /// Expands what follows a `$`.
    fn reference(&mut self, macros: &mut Macros) -> Result<String> {
        match macros.reference(self.rest) {
            Ok((value, rest)) => {
                self.rest = rest;
                Ok(value)
            }
            Err(error) => {
                // The carets then reach to the end of the line.
                self.rest_of_line();
                Err(error)
            }
        }
    }

    fn string(&mut self, quote: u8, macros: &mut Macros) -> Result<Cow<'t, str>> {
        let is_plain = |byte| byte != quote && !matches!(byte, b'\\' | b'$' | b'\n');
        self.take(1);
        let mut text = Cow::Borrowed(self.take_while(is_plain));
        loop {
            if self.is_done() || self.rest.starts_with('\n') {
                macros.warn("this string has no closing quote, so it ends with its line");
                return Ok(text);
            }
            match self.take(1) {
                // Kconfiglib 14.1 joins continued lines before it looks for strings.
                "\\" if self.dialect.kconfiglib_keywords && self.rest.starts_with('\n') => {
                    self.next_line(1);
                }
                "\\" => {
                    if let Some(escaped) = self.rest.chars().next().filter(|c| *c != '\n') {
                        text.to_mut().push_str(self.take(escaped.len_utf8()));
                    }
                }
                "$" => text.to_mut().push_str(&self.dollar_in_string(macros)?),
                _ => return Ok(text),
            }
            text.to_mut().push_str(self.take_while(is_plain));
            if text.len() > MAX_STRING_LENGTH {
                let limit = MAX_STRING_LENGTH >> 20;
                let message = format!("a string is longer than the limit of {limit} MiB");
                return Err(Diagnostic::error(message));
            }
        }
    }

    fn dollar_in_string(&mut self, macros: &mut Macros) -> Result<String> {
        if self.dialect.no_macros {
            return Ok("$".into());
        }
        // Kconfiglib 14.1 also expands `$NAME`, if the environment has that variable.
        if self.dialect.kconfiglib_keywords
            && let Ok((rest, name)) = shell_style_name(self.rest)
            && let Some(value) = macros.environment_variable(name)
        {
            self.rest = rest;
            return Ok(value);
        }
        self.reference(macros)
    }
}

fn is_in_word(byte: u8, dialect: &Dialect) -> bool {
    match byte {
        b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-' => true,
        b'/' | b'.' => dialect.old_keywords,
        _ => false,
    }
}

/// `NAME` or `{NAME}`, as after a `$`.
pub fn shell_style_name(input: &str) -> IResult<&str, &str, ()> {
    let name = || take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_');
    alt((name(), delimited(char('{'), name(), char('}')))).parse(input)
}
