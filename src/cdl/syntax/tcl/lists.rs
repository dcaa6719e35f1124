//! Tcl's lists, and quoting text so that it reads back the same.

use nom::Parser;

use super::lexer::{braced, escape};
use crate::cdl::syntax::parsing::{Parsed, SyntaxError, fail};

pub fn split_list(text: &str) -> Result<Vec<String>, &'static str> {
    let (mut items, mut rest) = (Vec::new(), text.trim_ascii_start());
    while !rest.is_empty() {
        let (after, item) = list_item(rest).map_err(|error| SyntaxError::from(error).message)?;
        if after.starts_with(|c: char| !c.is_ascii_whitespace()) {
            return Err("a blank must follow a closing brace or quote");
        }
        items.push(item);
        rest = after.trim_ascii_start();
    }
    Ok(items)
}

fn list_item(input: &str) -> Parsed<'_, String> {
    if input.starts_with('{') {
        return braced.map(String::from).parse(input);
    }
    let is_quoted = input.starts_with('"');
    let ends = |c: char| {
        if is_quoted {
            c == '"'
        } else {
            c.is_ascii_whitespace()
        }
    };
    let (mut rest, mut item) = (&input[is_quoted.into()..], String::new());
    loop {
        let length = rest.find(|c| c == '\\' || ends(c)).unwrap_or(rest.len());
        item += &rest[..length];
        rest = &rest[length..];
        let Ok((after, escaped)) = escape(rest) else {
            break;
        };
        item.push(escaped);
        rest = after;
    }
    match rest {
        "" if is_quoted => fail(input, "this quote is never closed"),
        _ => Ok((&rest[is_quoted.into()..], item)),
    }
}

/// One word that reads back as the text, also inside braces.
pub fn quote(text: &str) -> String {
    let is_special = |c: char| matches!(c, '"' | '$' | '[' | ']' | '{' | '}' | '\\');
    if !text.is_empty()
        && !text.contains(|c: char| is_special(c) || c.is_whitespace() || c == ';' || c == '#')
    {
        return text.into();
    }
    let mut word = String::from('"');
    for c in text.chars() {
        if is_special(c) {
            word.push('\\');
        }
        word.push(c);
    }
    word + "\""
}

pub fn join_list<'a>(items: impl IntoIterator<Item = &'a str>) -> String {
    let item = |text: &str| match quote(text) {
        word if word != text && !text.contains(['{', '}', '\\']) => format!("{{{text}}}"),
        word => word,
    };
    items.into_iter().map(item).collect::<Vec<_>>().join(" ")
}
