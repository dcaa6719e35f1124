//! The commands that only compute: `string`, and those on lists.

use std::borrow::Cow;
use std::ops::Range;

use super::format::{bounded, format, integer};
use super::lists::{join_list, split_list};
use super::stop::{Outcome, error};
use super::word::Word;

const COMMANDS: [&str; 12] = [
    "string", "format", "list", "concat", "llength", "lindex", "lrange", "lsearch", "lsort",
    "lreverse", "join", "split",
];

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
