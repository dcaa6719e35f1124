//! The error type that the nom parsers of Tcl and of CDL's expressions share.

use nom::error::{ErrorKind, ParseError};

#[derive(Debug)]
pub struct SyntaxError<'a> {
    /// The input from the fault onwards.
    pub at: &'a str,
    pub message: &'static str,
}

pub type Parsed<'a, T> = nom::IResult<&'a str, T, SyntaxError<'a>>;

/// An error that no alternative can recover from.
pub fn fail<'a, T>(at: &'a str, message: &'static str) -> Parsed<'a, T> {
    Err(nom::Err::Failure(SyntaxError { at, message }))
}

impl<'a> ParseError<&'a str> for SyntaxError<'a> {
    fn from_error_kind(at: &'a str, _: ErrorKind) -> Self {
        let message = "this cannot be read";
        SyntaxError { at, message }
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> From<nom::Err<SyntaxError<'a>>> for SyntaxError<'a> {
    fn from(error: nom::Err<SyntaxError<'a>>) -> Self {
        match error {
            nom::Err::Error(error) | nom::Err::Failure(error) => error,
            nom::Err::Incomplete(_) => SyntaxError {
                at: "",
                message: "the text ends too early",
            },
        }
    }
}
