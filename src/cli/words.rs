//! Parsers for words of the command line that need not be UTF-8, as a file's name or a string's
//! value need not.

use clap::builder::{OsStringValueParser, TypedValueParser};

use crate::model::NamedGoal;
use crate::source::decode_name;

pub fn any_word() -> impl TypedValueParser<Value = String> {
    OsStringValueParser::new().map(decode_name)
}

pub fn named_goal() -> impl TypedValueParser<Value = NamedGoal> {
    any_word().map(|word| NamedGoal::parse(&word))
}
