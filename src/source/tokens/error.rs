//! Why a rule failed.
//!
//! Trying an alternative must be cheap, so a missing token is only recorded, and is put into words
//! once the whole parse has failed.

use crate::source::Diagnostic;

#[derive(Debug)]
pub enum SyntaxError {
    /// The token at this index is not what the rule needs.
    Expected { position: usize, what: Expected },
    /// A fault that a rule has worded itself. It ends the parse.
    Reported(Diagnostic),
}

#[derive(Clone, Copy, Debug)]
pub enum Expected {
    /// A token with this text.
    Token(&'static str),
    /// A comma, or this closing bracket.
    CommaOr(&'static str),
    /// Something in words, such as "a name".
    Described(&'static str),
}

impl std::fmt::Display for Expected {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Expected::Token(text) => write!(out, "`{text}`"),
            Expected::CommaOr(closer) => write!(out, "`,` or `{closer}`"),
            Expected::Described(what) => out.write_str(what),
        }
    }
}

impl From<Diagnostic> for nom::Err<SyntaxError> {
    fn from(diagnostic: Diagnostic) -> Self {
        nom::Err::Failure(SyntaxError::Reported(diagnostic))
    }
}
