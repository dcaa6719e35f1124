//! The pieces of text that several commands share. Whatever comes from a file is made printable,
//! so that a model cannot send escape sequences to the terminal.

use crate::model::{Change, Engine, Goal, OptionId, Reason, change_words, reason_lines};
use crate::source::printable;
use crate::workspace::wording::effect_lines;

/// Places line up in a column, unless a reason is longer than this.
const MAX_REASON_WIDTH: usize = 72;

/// `A=y B=m`.
pub fn assignments(engine: &dyn Engine, goals: &[Goal]) -> String {
    let each: Vec<String> = goals.iter().map(|goal| assignment(engine, goal)).collect();
    each.join(" ")
}

pub fn assignment(engine: &dyn Engine, goal: &Goal) -> String {
    printable(&engine.assignment(goal)).into()
}

pub fn line(words: &str) -> String {
    format!("{}\n", printable(words))
}

/// `NAME=value`, with the value that the option has.
pub fn present(engine: &dyn Engine, option: OptionId) -> String {
    assignment(engine, &engine.present(option))
}

/// The reasons as an indented tree, below a line of the caller's.
pub fn reasons(engine: &dyn Engine, reasons: &[Reason]) -> String {
    indented("  ", &reason_tree(engine, reasons))
}

/// One line a reason, with its place in the model at the right.
pub fn reason_tree(engine: &dyn Engine, reasons: &[Reason]) -> String {
    let mut rows = Vec::new();
    for line in reason_lines(engine, reasons) {
        let words = "  ".repeat(line.depth) + &printable(&line.text);
        rows.push((words, line.location));
    }
    let widths = rows.iter().map(|(words, _)| words.chars().count());
    let width = widths
        .filter(|width| width + 2 <= MAX_REASON_WIDTH)
        .max()
        .unwrap_or(0);
    let mut text = String::new();
    for (words, location) in rows {
        text += &match location {
            Some(location) => format!("{words:width$}  {}\n", printable(&location)),
            None => format!("{words}\n"),
        };
    }
    text
}

/// One line a change.
pub fn changes(engine: &dyn Engine, changes: &[Change]) -> String {
    let line = |change: &Change| format!("{}\n", printable(&change_words(engine, change)));
    changes.iter().map(line).collect()
}

/// One line for each kind of effect, such as "turns on: A B".
pub fn effects(engine: &dyn Engine, effects: &[Change], is_verbose: bool) -> String {
    let lines = effect_lines(engine, effects, is_verbose);
    lines.iter().map(|words| line(words)).collect()
}

/// One line for each of the first rows, and one that counts the rest.
pub fn first_lines(rows: &[String], most: usize) -> String {
    let mut text: String = rows.iter().take(most).map(|row| line(row)).collect();
    if rows.len() > most {
        text += &format!("and {} more, which --verbose lists\n", rows.len() - most);
    }
    text
}

pub fn indented(margin: &str, text: &str) -> String {
    text.lines()
        .map(|line| format!("{margin}{line}\n"))
        .collect()
}

/// The items with each key, in the order in which the keys first appear.
pub fn grouped<T, K: PartialEq>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for item in items {
        let key = key(&item);
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, members)) => members.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}
