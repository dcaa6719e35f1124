//! The commands that only compute: `string`, `format` and those on lists.

use std::borrow::Cow;
use std::ops::Range;

use super::syntax::join_list;
use super::{Outcome, Word, error, split_list};
use crate::cdl::syntax::datum::{parse_integer, significant};

/// No single command makes more text than this.
const LONGEST: usize = 1 << 24;
const COMMANDS: [&str; 12] = [
    "string", "format", "list", "concat", "llength", "lindex", "lrange", "lsearch", "lsort",
    "lreverse", "join", "split",
];

pub fn integer(text: &str) -> Outcome<i64> {
    let number = parse_integer(text.trim()).filter(|_| !text.trim().is_empty());
    number.map_or_else(|| error(format!("`{text}` is not a whole number")), Ok)
}

/// A pattern that is not a valid glob matches only itself.
pub fn matches_glob(pattern: &str, text: &str) -> bool {
    let mut single_stars = pattern.to_owned();
    while single_stars.contains("**") {
        single_stars = single_stars.replace("**", "*");
    }
    glob::Pattern::new(&single_stars).map_or(pattern == text, |pattern| pattern.matches(text))
}

/// A position among `length` items: a number, `end` or `end-N`.
fn position(text: &str, length: usize) -> Outcome<i64> {
    match text.strip_prefix("end") {
        Some("") => Ok(length as i64 - 1),
        Some(offset) => Ok((length as i64 - 1).saturating_add(integer(offset)?)),
        None => integer(text),
    }
}

fn between(first: &str, last: &str, length: usize) -> Outcome<Range<usize>> {
    let end = position(last, length)?
        .saturating_add(1)
        .clamp(0, length as i64);
    Ok(position(first, length)?.clamp(0, end) as usize..end as usize)
}

fn listed(items: &[String]) -> String {
    join_list(items.iter().map(String::as_str))
}

fn flag(holds: bool) -> String {
    u8::from(holds).to_string()
}

fn found(index: Option<usize>) -> String {
    index.map_or("-1".into(), |index| index.to_string())
}

fn bounded(bytes: usize) -> Outcome<()> {
    if bytes > LONGEST {
        error(format!(
            "the result is longer than the limit of {LONGEST} bytes"
        ))
    } else {
        Ok(())
    }
}

pub fn call(name: &str, words: &[Word]) -> Option<Outcome> {
    COMMANDS.contains(&name).then(|| {
        let texts: Vec<Cow<str>> = words[1..].iter().map(Word::text).collect();
        compute(name, &texts.iter().map(|text| &**text).collect::<Vec<_>>())
    })
}

fn compute(name: &str, arguments: &[&str]) -> Outcome {
    Ok(match (name, arguments) {
        ("string", [action, rest @ ..]) => string(action, rest)?,
        ("format", [template, values @ ..]) => format(template, values)?,
        ("list", items) => join_list(items.iter().copied()),
        ("concat", lists) => lists
            .iter()
            .map(|list| list.trim())
            .filter(|list| !list.is_empty())
            .collect::<Vec<_>>()
            .join(" "),
        ("llength", [list]) => split_list(list)?.len().to_string(),
        ("lindex", [list, indices @ ..]) => {
            indices.iter().try_fold(list.to_string(), |list, index| {
                let items = split_list(&list)?;
                Outcome::Ok(items[between(index, index, items.len())?].concat())
            })?
        }
        ("lrange", [list, first, last]) => {
            let items = split_list(list)?;
            listed(&items[between(first, last, items.len())?])
        }
        ("lsearch", ["-exact", list, item]) => {
            found(split_list(list)?.iter().position(|other| other == item))
        }
        ("lsearch", [list, pattern]) => found(
            split_list(list)?
                .iter()
                .position(|item| matches_glob(pattern, item)),
        ),
        ("lsort" | "lreverse", [list]) => {
            let mut items = split_list(list)?;
            if name == "lsort" {
                items.sort()
            } else {
                items.reverse()
            }
            listed(&items)
        }
        ("join", [list, joint @ ..]) if joint.len() < 2 => {
            let (items, joint) = (split_list(list)?, joint.first().unwrap_or(&" "));
            bounded(items.len().saturating_mul(joint.len()))?;
            items.join(joint)
        }
        ("split", ["", ..]) => String::new(),
        ("split", [text, ""]) => listed(&text.chars().map(String::from).collect::<Vec<_>>()),
        ("split", [text, marks]) => join_list(text.split(|c| marks.contains(c))),
        ("split", [text]) => join_list(text.split([' ', '\t', '\n', '\r'])),
        _ => return error(format!("this form of `{name}` is not supported")),
    })
}

fn string(action: &str, arguments: &[&str]) -> Outcome {
    let part = |text: &str, first, last| {
        let range = between(first, last, text.chars().count())?;
        Outcome::Ok(text.chars().skip(range.start).take(range.len()).collect())
    };
    let marks = |c: char| {
        arguments
            .get(1)
            .map_or(c.is_whitespace(), |marks| marks.contains(c))
    };
    Ok(match (action, arguments) {
        ("equal" | "compare" | "match", ["-nocase", a, b]) => {
            string(action, &[&a.to_lowercase(), &b.to_lowercase()])?
        }
        ("equal", [a, b]) => flag(a == b),
        ("compare", [a, b]) => (a.cmp(b) as i8).to_string(),
        ("match", [pattern, text]) => flag(matches_glob(pattern, text)),
        ("length", [text]) => text.chars().count().to_string(),
        ("toupper", [text]) => text.to_uppercase(),
        ("tolower", [text]) => text.to_lowercase(),
        ("trim", [text] | [text, _]) => text.trim_matches(marks).into(),
        ("trimleft", [text] | [text, _]) => text.trim_start_matches(marks).into(),
        ("trimright", [text] | [text, _]) => text.trim_end_matches(marks).into(),
        ("index", [text, index]) => part(text, *index, *index)?,
        ("range", [text, first, last]) => part(text, *first, *last)?,
        ("first", [needle, text]) => found(text.find(needle).map(|at| text[..at].chars().count())),
        ("last", [needle, text]) => found(text.rfind(needle).map(|at| text[..at].chars().count())),
        ("is", ["integer", text]) => flag(text.is_empty() || integer(text).is_ok()),
        ("repeat", [text, count]) => {
            let count = integer(count)?.max(0) as usize;
            bounded(text.len().saturating_mul(count))?;
            text.repeat(count)
        }
        ("map", [pairs, text]) => replace(&split_list(pairs)?, text)?,
        _ => return error(format!("this form of `string {action}` is not supported")),
    })
}

fn replace(pairs: &[String], mut rest: &str) -> Outcome {
    let mut text = String::new();
    while let Some(next) = rest.chars().next() {
        let pair = pairs
            .chunks_exact(2)
            .find(|pair| !pair[0].is_empty() && rest.starts_with(&pair[0]));
        let (old, new) = pair.map_or((next.len_utf8(), &rest[..next.len_utf8()]), |pair| {
            (pair[0].len(), &pair[1])
        });
        text += new;
        rest = &rest[old..];
        bounded(text.len())?;
    }
    Ok(text)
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
