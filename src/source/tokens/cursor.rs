//! nom's input type for a list of tokens.
//!
//! The list ends with a token for the end of the input or of the line, and looking past that gives
//! it again. So a rule can look ahead freely, and every error has a token to point at.

use std::iter::Enumerate;
use std::slice::Iter;

use nom::error::{ContextError, ErrorKind, ParseError};
use nom::{IResult, Needed, Parser};

use super::error::{Expected, SyntaxError};
use super::token::{Class, Lexeme, Token};
use crate::source::{Diagnostic, Location, Result, Sources};

/// What a grammar rule returns: the rest of the input, and what it has read.
pub type Parse<'a, O, T = Token> = IResult<Cursor<'a, T>, O, SyntaxError>;

/// A position in a list of tokens.
pub struct Cursor<'a, T = Token> {
    pub sources: &'a Sources,
    tokens: &'a [T],
    position: usize,
    /// How many `nested` rules are open.
    pub(super) depth: usize,
}

impl<T> Clone for Cursor<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Cursor<'_, T> {}

impl<'a, T: Lexeme> Cursor<'a, T> {
    pub fn new(sources: &'a Sources, tokens: &'a [T]) -> Self {
        let last = tokens.last().map(Lexeme::class);
        debug_assert!(matches!(last, Some(Class::End | Class::LineEnd)));
        Cursor {
            sources,
            tokens,
            position: 0,
            depth: 0,
        }
    }

    /// Runs the top rule of a grammar, and words its error.
    pub fn parse<O>(self, rule: impl Parser<Self, Output = O, Error = SyntaxError>) -> Result<O> {
        self.parse_with_hints(rule, |_| None)
    }

    /// As `parse`. Given the text of an unexpected token, `hint` may offer a better message.
    pub fn parse_with_hints<O>(
        self,
        mut rule: impl Parser<Self, Output = O, Error = SyntaxError>,
        hint: impl Fn(&str) -> Option<String>,
    ) -> Result<O> {
        let (position, what) = match rule.parse(self) {
            Ok((_, output)) => return Ok(output),
            Err(nom::Err::Error(error) | nom::Err::Failure(error)) => match error {
                SyntaxError::Reported(diagnostic) => return Err(diagnostic),
                SyntaxError::Expected { position, what } => (position, what),
            },
            Err(nom::Err::Incomplete(_)) => (self.tokens.len(), Expected::Described("more")),
        };
        let at = Cursor { position, ..self };
        let message = hint(at.text()).unwrap_or_else(|| match at.peek().class() {
            Class::End => format!("expected {what}, but the file ends"),
            Class::LineEnd => format!("expected {what}, but the line ends"),
            _ => format!("expected {what}, but found `{}`", at.text()),
        });
        Err(at.error(message))
    }

    /// The next token.
    pub fn peek(&self) -> &'a T {
        &self.tokens[self.position.min(self.tokens.len() - 1)]
    }

    /// The text of the next token.
    pub fn text(&self) -> &'a str {
        self.peek().text(self.sources)
    }

    pub fn is_at(&self, class: Class) -> bool {
        self.peek().class() == class
    }

    /// The input after so many tokens.
    pub fn skip(self, count: usize) -> Self {
        Cursor {
            position: (self.position + count).min(self.tokens.len()),
            ..self
        }
    }

    /// From the next token to the last one before `rest`, as far as they share a file.
    pub fn location_until(&self, rest: Self) -> Location {
        let mut location = self.peek().location();
        let last = self.tokens[rest.position.saturating_sub(1)].location();
        if last.place.file == location.place.file {
            location.span.end = location.span.end.max(last.span.end);
        }
        location
    }

    /// An error that points at the next token.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.sources.error_at(self.peek().location(), message)
    }

    /// Ends the parse with an error that points at the next token.
    pub fn fail<O>(&self, message: impl Into<String>) -> Parse<'a, O, T> {
        Err(self.error(message).into())
    }

    /// Ends the parse with an error that points at the location.
    pub fn fail_at<O>(&self, location: Location, message: impl Into<String>) -> Parse<'a, O, T> {
        Err(self.sources.error_at(location, message).into())
    }

    /// Fails for want of `what`, in a way that lets `alt` and `opt` go on.
    pub fn expected<O>(&self, what: &'static str) -> Parse<'a, O, T> {
        self.missing(Expected::Described(what))
    }

    pub(super) fn missing<O>(&self, what: Expected) -> Parse<'a, O, T> {
        Err(nom::Err::Error(SyntaxError::Expected {
            position: self.position,
            what,
        }))
    }
}

impl<'a, T> nom::Input for Cursor<'a, T> {
    type Item = &'a T;
    type Iter = Iter<'a, T>;
    type IterIndices = Enumerate<Iter<'a, T>>;

    fn input_len(&self) -> usize {
        self.tokens.len() - self.position
    }

    fn take(&self, count: usize) -> Self {
        Cursor {
            tokens: &self.tokens[..self.position + count],
            ..*self
        }
    }

    fn take_from(&self, count: usize) -> Self {
        Cursor {
            position: self.position + count,
            ..*self
        }
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.tokens[self.position..].iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> std::result::Result<usize, Needed> {
        if count <= self.input_len() {
            Ok(count)
        } else {
            Err(Needed::new(count - self.input_len()))
        }
    }
}

impl<T> ParseError<Cursor<'_, T>> for SyntaxError {
    fn from_error_kind(input: Cursor<'_, T>, _: ErrorKind) -> Self {
        SyntaxError::Expected {
            position: input.position,
            what: Expected::Described("something else"),
        }
    }

    fn append(_: Cursor<'_, T>, _: ErrorKind, inner: Self) -> Self {
        inner
    }

    /// Of two failed alternatives, the one that read further says more.
    fn or(self, later: Self) -> Self {
        let reach = |error: &Self| match error {
            SyntaxError::Expected { position, .. } => *position,
            SyntaxError::Reported(_) => usize::MAX,
        };
        if reach(&self) > reach(&later) {
            self
        } else {
            later
        }
    }
}

/// `context("a type", rule)` says what was expected if the rule fails at its very first token.
impl<T> ContextError<Cursor<'_, T>> for SyntaxError {
    fn add_context(input: Cursor<'_, T>, what: &'static str, inner: Self) -> Self {
        match inner {
            SyntaxError::Expected { position, .. } if position == input.position => {
                SyntaxError::Expected {
                    position,
                    what: Expected::Described(what),
                }
            }
            _ => inner,
        }
    }
}
