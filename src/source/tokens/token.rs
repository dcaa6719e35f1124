//! What a token is. It holds no text, only a location in the loaded files.

use crate::source::{Location, Sources};

/// What a grammar and its error messages need to know of a token.
pub trait Lexeme {
    /// With its quotes, if it has any, so that a quoted word is never taken for a keyword.
    fn text<'a>(&'a self, sources: &'a Sources) -> &'a str;
    fn location(&self) -> Location;
    fn class(&self) -> Class;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Word,
    Number,
    Quoted,
    Symbol,
    LineEnd,
    /// The end of the input.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub class: Class,
    pub location: Location,
}

impl Lexeme for Token {
    fn text<'a>(&'a self, sources: &'a Sources) -> &'a str {
        sources.text_at(self.location)
    }

    fn location(&self) -> Location {
        self.location
    }

    fn class(&self) -> Class {
        self.class
    }
}

impl Token {
    /// What is between its quotes.
    pub fn unquoted<'a>(&'a self, sources: &'a Sources) -> &'a str {
        let mut characters = self.text(sources).chars();
        characters.next();
        characters.next_back();
        characters.as_str()
    }
}
