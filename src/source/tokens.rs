//! Parsing over tokens with nom: a lexer, an input type, an error type and a few combinators.
//!
//! A grammar is a set of functions from a [`Cursor`] to a [`Parse`], one for each rule. All but the
//! lexer is generic over the token, so a language with a lexer of its own implements [`Lexeme`].

mod combinators;
mod cursor;
mod error;
mod lexer;
mod token;

pub use combinators::{class, comma_list, located, nested, push, token, unnested};
pub use cursor::{Cursor, Parse};

pub use lexer::Lexicon;
pub use token::{Class, Lexeme, Token};
