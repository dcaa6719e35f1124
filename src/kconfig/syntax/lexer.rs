//! Lines to tokens, with macros expanded on the way.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::char;
use nom::combinator::value;
use nom::{IResult, Parser};

use super::help::help_extent;
use super::macros::{Assignment, Macros};
use crate::kconfig::Dialect;
use crate::kconfig::model::Probe;
use crate::kconfig::model::expr::Comparison;
use crate::source::{Diagnostic, Result, Span};

#[derive(Debug)]
pub enum Token<'t> {
    Word(Cow<'t, str>),
    Quoted(Cow<'t, str>),
    /// A word that is a probe's whole answer.
    Probed(Box<Probe>),
    Sign(Sign),
    /// An assignment operator, with the rest of its line as written.
    Assign(Assignment, &'t str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    And,
    Or,
    Not,
    Open,
    Close,
    Compare(Comparison),
}

pub struct Lexer<'t> {
    text: &'t str,
    rest: &'t str,
    dialect: &'t Dialect,
    /// The line that `rest` starts in.
    line: u32,
}

impl Token<'_> {
    pub fn describe(&self) -> String {
        match self {
            Token::Word(word) => format!("`{word}`"),
            Token::Quoted(text) => format!("\"{text}\""),
            Token::Probed(probe) => format!("`{}`", probe.answer),
            Token::Assign(..) => "an assignment".into(),
            Token::Sign(Sign::Compare(how)) => format!("`{}`", how.sign()),
            Token::Sign(Sign::And) => "`&&`".into(),
            Token::Sign(Sign::Or) => "`||`".into(),
            Token::Sign(Sign::Not) => "`!`".into(),
            Token::Sign(Sign::Open) => "`(`".into(),
            Token::Sign(Sign::Close) => "`)`".into(),
        }
    }
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, dialect: &'t Dialect) -> Self {
        Lexer {
            text,
            rest: text,
            dialect,
            line: 1,
        }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn line(&self) -> u32 {
        self.line
    }

    pub fn offset(&self) -> u32 {
        (self.text.len() - self.rest.len()) as u32
    }

    /// Reads one line, with its continuations, into `tokens`.
    pub fn read_line(&mut self, macros: &mut Macros, tokens: &mut Vec<Token<'t>>) -> Result<()> {
        tokens.clear();
        loop {
            let blanks = self
                .rest
                .bytes()
                .take_while(|byte| matches!(byte, b' ' | b'\t'))
                .count();
            self.rest = &self.rest[blanks..];
            macros.line = self.line;
            let Some(first) = self.rest.chars().next() else {
                return Ok(());
            };
            match first {
                '\n' => {
                    self.next_line(1);
                    return Ok(());
                }
                '\\' if self.rest.starts_with("\\\n") => self.next_line(2),
                '#' => _ = self.rest_of_line(),
                '"' | '\'' => tokens.push(Token::Quoted(self.quoted(first, macros)?)),
                _ if self.is_word_character(first) || (first == '$' && !self.dialect.no_macros) => {
                    tokens.extend(self.word(macros)?);
                }
                _ => self.punctuation(first, macros, tokens),
            }
        }
    }

    /// Skips the text that follows a `help` line.
    pub fn read_help(&mut self) -> Span {
        let start = self.offset();
        let (length, lines) = help_extent(self.rest, !self.dialect.kconfiglib_keywords);
        self.rest = &self.rest[length..];
        self.line += lines;
        Span {
            start,
            end: self.offset(),
        }
    }

    fn next_line(&mut self, skipped: usize) {
        self.rest = &self.rest[skipped..];
        self.line += 1;
    }

    fn rest_of_line(&mut self) -> &'t str {
        self.take(take_till(|c| c == '\n')).unwrap_or_default()
    }

    fn take<T>(&mut self, mut parser: impl Parser<&'t str, Output = T, Error = ()>) -> Option<T> {
        let (rest, output) = parser.parse(self.rest).ok()?;
        self.rest = rest;
        Some(output)
    }

    fn is_word_character(&self, c: char) -> bool {
        is_word_character(c, self.dialect.old_keywords)
    }

    fn punctuation(&mut self, first: char, macros: &mut Macros, tokens: &mut Vec<Token<'t>>) {
        if matches!(tokens[..], [Token::Word(_)])
            && let Some(how) = self.take(assignment)
        {
            tokens.push(Token::Assign(
                how,
                self.rest_of_line().trim_start_matches([' ', '\t']),
            ));
        } else if let Some(sign) = self.take(sign) {
            tokens.push(Token::Sign(sign));
        } else {
            macros.warn(format!("ignoring the unsupported character `{first}`"));
            self.rest = &self.rest[first.len_utf8()..];
        }
    }

    /// A word that expands to nothing is no token.
    fn word(&mut self, macros: &mut Macros) -> Result<Option<Token<'t>>> {
        let paths = self.dialect.old_keywords;
        let plain = || take_while1(move |c| is_word_character(c, paths));
        let head = self.take(plain()).unwrap_or_default();
        if self.dialect.no_macros || !self.rest.starts_with('$') {
            return Ok(Some(Token::Word(head.into())));
        }
        let mut word = head.to_owned();
        macros.last_probe = None;
        while self.take(char('$')).is_some() {
            word += &self.reference(macros)?;
            word += self.take(plain()).unwrap_or_default();
        }
        Ok(match macros.last_probe.take() {
            _ if word.is_empty() => None,
            Some(probe) if probe.answer == word => Some(Token::Probed(Box::new(probe))),
            _ => Some(Token::Word(word.into())),
        })
    }

    fn reference(&mut self, macros: &mut Macros) -> Result<String> {
        let (value, rest) = macros.reference(self.rest)?;
        self.rest = rest;
        Ok(value)
    }

    fn quoted(&mut self, quote: char, macros: &mut Macros) -> Result<Cow<'t, str>> {
        self.rest = &self.rest[1..];
        let plain = || take_till(move |c| c == quote || matches!(c, '\\' | '$' | '\n'));
        let mut text = Cow::Borrowed(self.take(plain()).unwrap_or_default());
        loop {
            let Some(special) = self.rest.chars().next().filter(|c| *c != '\n') else {
                macros.warn("this string has no closing quote, so it ends with its line");
                return Ok(text);
            };
            self.rest = &self.rest[1..];
            match special {
                '\\' => text
                    .to_mut()
                    .extend(self.take(nom::character::complete::none_of("\n"))),
                '$' => text.to_mut().push_str(&self.dollar_in_string(macros)?),
                _ => return Ok(text),
            }
            text.to_mut()
                .push_str(self.take(plain()).unwrap_or_default());
            if text.len() > 1 << 24 {
                return Err(Diagnostic::error(
                    "a string is longer than the limit of 16 MiB",
                ));
            }
        }
    }

    fn dollar_in_string(&mut self, macros: &mut Macros) -> Result<String> {
        if self.dialect.no_macros {
            return Ok("$".into());
        }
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

fn is_word_character(c: char, in_paths_too: bool) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '-' || (in_paths_too && (c == '/' || c == '.'))
}

/// `NAME` or `{NAME}`, as after a `$`.
pub fn shell_style_name(input: &str) -> IResult<&str, &str, ()> {
    let name = || take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_');
    alt((
        name(),
        nom::sequence::delimited(char('{'), name(), char('}')),
    ))
    .parse(input)
}

fn assignment(input: &str) -> IResult<&str, Assignment, ()> {
    alt((
        value(Assignment::Immediate, tag(":=")),
        value(Assignment::Append, tag("+=")),
        value(Assignment::Lazy, tag("=")),
    ))
    .parse(input)
}

fn sign(input: &str) -> IResult<&str, Sign, ()> {
    alt((
        value(Sign::And, tag("&&")),
        value(Sign::Or, tag("||")),
        value(Sign::Open, char('(')),
        value(Sign::Close, char(')')),
        value(Sign::Compare(Comparison::Unequal), tag("!=")),
        value(Sign::Not, char('!')),
        value(Sign::Compare(Comparison::Equal), char('=')),
        value(Sign::Compare(Comparison::LessOrEqual), tag("<=")),
        value(Sign::Compare(Comparison::Less), char('<')),
        value(Sign::Compare(Comparison::GreaterOrEqual), tag(">=")),
        value(Sign::Compare(Comparison::Greater), char('>')),
    ))
    .parse(input)
}
