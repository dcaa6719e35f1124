//! Lines that have run together, as `cat` leaves them when a file lacks its final line break:
//! `CONFIG_A=yCONFIG_B=y`. conf reads at most the first of them, and says nothing.

use super::value::unquote;
use crate::kconfig::model::Model;

/// The longest value without quotes: a 64-bit number with its sign.
const MAX_BARE_VALUE_LENGTH: usize = 20;
/// Nobody concatenates more one-line files than this.
const MAX_PIECES: usize = 64;
const NOT_SET: &str = " is not set";

/// The lines that were meant, if there are several.
pub fn split_glued<'t>(model: &Model, line: &'t str) -> Option<Vec<&'t str>> {
    let mut pieces = Vec::new();
    let mut rest = line;
    while let Some(end) = end_of_first(model, rest) {
        pieces.push(&rest[..end]);
        rest = &rest[end..];
        if pieces.len() == MAX_PIECES {
            break;
        }
    }
    if pieces.is_empty() {
        return None;
    }
    pieces.push(rest);
    Some(pieces)
}

/// Where a second line begins in the text.
fn end_of_first(model: &Model, text: &str) -> Option<usize> {
    let is_end = |end: &usize| {
        text.get(*end..)
            .is_some_and(|rest| starts_line(model, rest))
    };
    if text.starts_with('#') {
        if let Some(start) = text.find(NOT_SET) {
            return Some(start + NOT_SET.len()).filter(is_end);
        }
        // A comment may quote a line, but not in the middle of a word.
        let prefix = &model.dialect.prefix;
        let start = text.find(prefix.as_str())?;
        let is_mid_word = text[..start].ends_with(|c: char| c.is_ascii_lowercase());
        return Some(start).filter(|start| is_mid_word && is_end(start));
    }
    let (_, value) = text.split_once('=')?;
    let start = text.len() - value.len();
    match value.as_bytes().first()? {
        b'"' => Some(text.len() - unquote(&model.dialect, value)?.1.len()).filter(is_end),
        b'y' | b'm' | b'n' => Some(start + 1).filter(is_end),
        _ => {
            let is_digit = |c: &u8| c.is_ascii_hexdigit() || b"-xX".contains(c);
            let digits = value
                .bytes()
                .take_while(is_digit)
                .take(MAX_BARE_VALUE_LENGTH);
            (start + 1..=start + digits.count()).find(is_end)
        }
    }
}

/// Whether the text begins with an assignment or an "is not set".
fn starts_line(model: &Model, text: &str) -> bool {
    let prefix = &model.dialect.prefix;
    let (named, follower) = match text.strip_prefix("# ") {
        Some(rest) => (rest, NOT_SET),
        None => (text, "="),
    };
    let Some(named) = named.strip_prefix(prefix) else {
        return false;
    };
    let rest = named.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let name = &named[..named.len() - rest.len()];
    // Without a prefix, only a name that the model has shows where a line begins.
    let is_name = !name.is_empty() && (!prefix.is_empty() || model.lookup(name).is_some());
    is_name && rest.starts_with(follower)
}
