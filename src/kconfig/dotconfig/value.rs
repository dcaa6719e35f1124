//! One value: as it is spelled, as conf reads it, and as its writer evidently meant it.

use crate::kconfig::Dialect;
use crate::kconfig::model::float;
use crate::kconfig::model::number::{is_well_formed, without_hex_prefix};
use crate::model::{Kind, Tri, Value, parse_truth};

pub fn spell(dialect: &Dialect, kind: Kind, value: &Value) -> String {
    match kind {
        Kind::String if dialect.raw_strings => format!("\"{value}\""),
        Kind::String => crate::source::quoted(value.as_str()),
        Kind::Int if dialect.write_everything && value.as_str().is_empty() => "0".into(),
        _ => value.to_string(),
    }
}

/// The string that `text` starts with, and what follows its closing quote.
pub fn unquote<'t>(dialect: &Dialect, text: &'t str) -> Option<(String, &'t str)> {
    let inside = text.strip_prefix('"')?;
    if dialect.raw_strings {
        return inside
            .rsplit_once('"')
            .map(|(string, rest)| (string.into(), rest));
    }
    let (mut string, mut chars) = (String::new(), inside.chars());
    loop {
        match chars.next()? {
            '"' => return Some((string, chars.as_str())),
            '\\' => string.push(chars.next()?),
            plain => string.push(plain),
        }
    }
}

/// conf looks only at a switch's first letter, and ignores what follows a string.
pub fn conf_value(dialect: &Dialect, kind: Kind, text: &str) -> Option<Value> {
    match kind {
        Kind::Bool | Kind::Tristate => Tri::parse(text.get(..1)?)
            .filter(|tri| kind.levels().contains(tri))
            .map(Value::Tri),
        Kind::Int | Kind::Hex => is_well_formed(kind, text).then(|| Value::text(text)),
        Kind::Real => float::normalized(text).map(|text| Value::text(&text)),
        _ => {
            let (string, rest) = unquote(dialect, text)?;
            (rest.is_empty() || !dialect.raw_strings).then(|| Value::text(&string))
        }
    }
}

/// The part of a line behind `=`, without its blanks and its comment.
pub fn without_comment<'t>(dialect: &Dialect, text: &'t str) -> &'t str {
    let text = text.trim();
    let is_comment = |rest: &str| rest.trim_start().starts_with('#') || rest.trim() == ";";
    match unquote(dialect, text) {
        Some((_, rest)) if is_comment(rest) => &text[..text.len() - rest.len()],
        Some(_) => text,
        None => [" #", "\t#"]
            .iter()
            .filter_map(|mark| text.find(mark))
            .min()
            .map_or(text, |start| text[..start].trim_end()),
    }
}

/// What a person means by `text`, or why it means nothing for this type.
pub fn evident_value(dialect: &Dialect, kind: Kind, text: &str) -> Result<Value, String> {
    let quoted = unquote(dialect, text)
        .filter(|(_, rest)| rest.is_empty())
        .map(|(string, _)| string);
    let bare = quoted.as_deref().unwrap_or(text);
    let word = bare.trim().trim_matches('\'');
    match kind {
        Kind::String if bare.contains(['\n', '\r', '\0']) => {
            Err("a string cannot hold a line break".into())
        }
        Kind::String | Kind::Data | Kind::BoolData | Kind::Enum => Ok(Value::text(bare)),
        Kind::Real => {
            conf_value(dialect, kind, word).ok_or_else(|| format!("`{word}` is not a number"))
        }
        Kind::Tristate if ["m", "mod", "module"].contains(&&*word.to_ascii_lowercase()) => {
            Ok(Value::M)
        }
        Kind::Tristate => parse_truth(word).ok_or_else(|| format!("`{word}` is not y, m or n")),
        Kind::Bool => parse_truth(word).ok_or_else(|| format!("`{word}` is not y or n")),
        Kind::Hex if is_well_formed(kind, word) => Ok(Value::text(word)),
        Kind::Hex => Err(format!("`{word}` is not a hexadecimal number")),
        Kind::Int => {
            let unsigned = word.strip_prefix('+').unwrap_or(word);
            match without_hex_prefix(word).and_then(|digits| u64::from_str_radix(digits, 16).ok()) {
                Some(number) => Ok(Value::text(&number.to_string())),
                None if is_well_formed(kind, unsigned) => Ok(Value::text(unsigned)),
                None => Err(format!(
                    "`{word}` is not a whole decimal number without leading zeros"
                )),
            }
        }
    }
}
