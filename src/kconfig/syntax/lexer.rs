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
use crate::source::{Class, Diagnostic, FileId, Location, Place, Result, Span};

const ASSIGNMENTS: [&str; 3] = [":=", "+=", "="];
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
    /// other ends with a `LineEnd`.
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
                [b'-' | b'.' | b'/', ..] if self.is_at_stray_marks(tokens) => {
                    self.take_while(|byte| b"-./".contains(&byte));
                }
                [quote @ (b'"' | b'\''), ..] => {
                    let text = self.string(*quote, macros)?;
                    tokens.push(Token::new(Class::Quoted, text, self.location()));
                }
                [b'$', ..] if !self.dialect.no_macros => self.word(macros, tokens)?,
                [b'.' | b'/', ..] if is_after_source(tokens) => self.word(macros, tokens)?,
                [first, ..] if is_in_word(*first, self.dialect.old_keywords) => {
                    self.word(macros, tokens)?
                }
                _ => self.operator(macros, tokens),
            }
        }
        if !tokens.is_empty() {
            tokens.push(Token::new(Class::LineEnd, "", self.location()));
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

    fn is_at_stray_marks(&self, tokens: &[Token]) -> bool {
        let is_after_help = matches!(tokens, [keyword] if keyword.value == "help");
        self.dialect.stray_marks && (tokens.is_empty() || is_after_help)
    }

    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// `accepts` must treat all bytes beyond ASCII alike, so that no character is split.
    fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'t str {
        let bytes = self.rest.as_bytes();
        let end = bytes.iter().position(|byte| !accepts(*byte));
        self.take(end.unwrap_or(bytes.len()))
    }

    fn take_word(&mut self) -> &'t str {
        let takes_paths = self.dialect.old_keywords;
        self.take_while(|byte| is_in_word(byte, takes_paths))
    }

    fn take_operator(&mut self) -> Option<&'t str> {
        match self.rest.as_bytes() {
            [b'&', b'&', ..] | [b'|', b'|', ..] | [b'!' | b'<' | b'>', b'=', ..] => {
                Some(self.take(2))
            }
            [b'(' | b')' | b'!' | b'=' | b'<' | b'>', ..] => Some(self.take(1)),
            _ => None,
        }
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
        } else if let Some(sign) = self.take_operator() {
            tokens.push(Token::new(Class::Symbol, sign, self.location()));
        } else if let Some(other) = self.rest.chars().next() {
            macros.warn(format!("ignoring the unsupported character `{other}`"));
            self.take(other.len_utf8());
        }
    }

    fn word(&mut self, macros: &mut Macros, tokens: &mut Vec<Token<'t>>) -> Result<()> {
        // Only old dialects take a file name without quotes. Reading it whole in every dialect
        // lets the others say that it is not theirs.
        let head = if is_after_source(tokens) {
            self.take_while(|byte| is_in_word(byte, true))
        } else if self.dialect.stray_marks && tokens.is_empty() {
            self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        } else {
            self.take_word()
        };
        if self.rest.starts_with('$') && !self.dialect.no_macros {
            return self.word_with_macros(head, macros, tokens);
        }
        tokens.push(Token::new(Class::Word, head, self.location()));
        Ok(())
    }

    /// A word that expands to nothing is no token.
    #[cold]
    fn word_with_macros(
        &mut self,
        head: &str,
        macros: &mut Macros,
        tokens: &mut Vec<Token<'t>>,
    ) -> Result<()> {
        let mut word = head.to_owned();
        macros.last_probe = None;
        while self.take_any(&["$"]).is_some() {
            word += &self.reference(macros)?;
            word += self.take_word();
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
        self.take(1);
        let mut text = Cow::Borrowed(self.take_plain_text(quote));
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
            text.to_mut().push_str(self.take_plain_text(quote));
            if text.len() > MAX_STRING_LENGTH {
                let limit = MAX_STRING_LENGTH >> 20;
                let message = format!("a string is longer than the limit of {limit} MiB");
                return Err(Diagnostic::error(message));
            }
        }
    }

    /// Up to the next character that means something in a string.
    fn take_plain_text(&mut self, quote: u8) -> &'t str {
        self.take_while(|byte| ![quote, b'\\', b'$', b'\n'].contains(&byte))
    }

    fn dollar_in_string(&mut self, macros: &mut Macros) -> Result<String> {
        if self.dialect.no_macros {
            return Ok("$".into());
        }
        // Kconfiglib 14.1 also expands `$NAME`, if the environment has that variable.
        if self.dialect.kconfiglib_keywords
            && let Ok((rest, name)) = shell_style_name(self.rest)
            && macros.host.variable(name).is_some()
        {
            self.rest = rest;
            return Ok(macros.environment_variable(name).unwrap_or_default());
        }
        self.reference(macros)
    }
}

fn is_after_source(tokens: &[Token]) -> bool {
    matches!(tokens, [keyword] if keyword.value == "source")
}

/// With `takes_paths`, a word may hold slashes and dots.
fn is_in_word(byte: u8, takes_paths: bool) -> bool {
    match byte {
        b'/' | b'.' => takes_paths,
        _ => byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-',
    }
}

/// `NAME` or `{NAME}`, as after a `$`.
pub fn shell_style_name(input: &str) -> IResult<&str, &str, ()> {
    let name = || take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_');
    alt((name(), delimited(char('{'), name(), char('}')))).parse(input)
}
