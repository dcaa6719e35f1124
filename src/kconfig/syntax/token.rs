//! Kconfig's tokens. They carry their own text, because a macro may have produced it.

use std::borrow::Cow;

use crate::kconfig::model::Probe;
use crate::source::tokens::Lexeme;
use crate::source::{Class, Location, Sources};

#[derive(Debug)]
pub struct Token<'t> {
    pub class: Class,
    /// After expansion, and without quotes and escapes.
    pub value: Cow<'t, str>,
    pub location: Location,
    /// The `$(shell,...)` whose answer is this whole word.
    pub probe: Option<Box<Probe>>,
}

impl<'t> Token<'t> {
    pub fn new(class: Class, value: impl Into<Cow<'t, str>>, location: Location) -> Self {
        Token {
            class,
            value: value.into(),
            location,
            probe: None,
        }
    }
}

impl Lexeme for Token<'_> {
    fn text<'a>(&'a self, sources: &'a Sources) -> &'a str {
        match self.class {
            Class::Quoted => sources.text_at(self.location),
            _ => &self.value,
        }
    }

    fn location(&self) -> Location {
        self.location
    }

    fn class(&self) -> Class {
        self.class
    }
}
