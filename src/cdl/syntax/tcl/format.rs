//! Between text and numbers: Tcl's integers, and its `format` command.

use super::stop::{Outcome, error};
use crate::cdl::syntax::datum::{parse_integer, significant};

const MAX_RESULT_LENGTH: usize = 1 << 24;

pub fn integer(text: &str) -> Outcome<i64> {
    match parse_integer(text.trim()) {
        Some(number) if !text.trim().is_empty() => Ok(number),
        _ => error(format!("`{text}` is not a whole number")),
    }
}

/// Fails if one command is about to make more text than any script needs.
pub fn bounded(bytes: usize) -> Outcome<()> {
    if bytes > MAX_RESULT_LENGTH {
        return error(format!(
            "the result is longer than the limit of {MAX_RESULT_LENGTH} bytes"
        ));
    }
    Ok(())
}

/// Tcl's `format`, which is C's `printf`.
pub fn format(mut template: &str, values: &[&str]) -> Outcome {
    let (mut text, mut values) = (String::new(), values.iter());
    while let Some((before, rest)) = template.split_once('%') {
        let Some((at, letter)) = rest
            .char_indices()
            .find(|(_, c)| !"-+ #0123456789.lh".contains(*c))
        else {
            return error("the format ends within a % field");
        };
        text += before;
        text += &match letter {
            '%' => "%".into(),
            _ => field(
                rest[..at].trim_end_matches(['l', 'h']),
                letter,
                values.next().ok_or("the format needs more values")?,
            )?,
        };
        template = &rest[at + letter.len_utf8()..];
        bounded(text.len())?;
    }
    Ok(text + template)
}

fn field(specification: &str, letter: char, value: &str) -> Outcome {
    let sizes = specification.trim_start_matches(['-', '+', ' ', '#', '0']);
    let has = |flag: char| specification[..specification.len() - sizes.len()].contains(flag);
    let size = |digits: &str| match digits.parse::<u8>() {
        Err(_) if !digits.is_empty() => error("a field of a format can be at most 255 wide"),
        size => Ok(usize::from(size.unwrap_or(0))),
    };
    let (width, precision) = sizes
        .split_once('.')
        .map_or((sizes, None), |(width, precision)| (width, Some(precision)));
    let (width, precision) = (size(width)?, precision.map(size).transpose()?);
    let sign = |is_negative| {
        if is_negative {
            "-"
        } else if has('+') {
            "+"
        } else if has(' ') {
            " "
        } else {
            ""
        }
    };
    let prefix = |text| if has('#') { text } else { "" };
    let real = || {
        value
            .trim()
            .parse::<f64>()
            .or_else(|_| integer(value).map(|number| number as f64))
    };
    let least = precision.unwrap_or(0);
    let (lead, body) = match letter {
        's' => (
            "",
            value
                .chars()
                .take(precision.unwrap_or(usize::MAX))
                .collect(),
        ),
        'c' => (
            "",
            u32::try_from(integer(value)?)
                .ok()
                .and_then(char::from_u32)
                .unwrap_or('?')
                .to_string(),
        ),
        'd' | 'i' => (
            sign(integer(value)? < 0),
            format!("{:0least$}", integer(value)?.unsigned_abs()),
        ),
        'u' => ("", format!("{:0least$}", integer(value)? as u64)),
        'x' => (prefix("0x"), format!("{:0least$x}", integer(value)?)),
        'X' => (prefix("0X"), format!("{:0least$X}", integer(value)?)),
        'o' => (prefix("0"), format!("{:0least$o}", integer(value)?)),
        'b' => (prefix("0b"), format!("{:0least$b}", integer(value)?)),
        'f' => (
            sign(real()? < 0.0),
            format!("{:.*}", precision.unwrap_or(6), real()?.abs()),
        ),
        'g' => (
            sign(real()? < 0.0),
            significant(real()?.abs(), precision.unwrap_or(6)).to_lowercase(),
        ),
        _ => return error(format!("the format %{letter} is not supported")),
    };
    let padding = width.saturating_sub(lead.len() + body.chars().count());
    Ok(match (has('-'), has('0')) {
        (true, _) => format!("{lead}{body}{}", " ".repeat(padding)),
        (_, true) => format!("{lead}{}{body}", "0".repeat(padding)),
        _ => format!("{}{lead}{body}", " ".repeat(padding)),
    })
}
