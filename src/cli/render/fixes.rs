//! Fixes as text. What a fix loses comes first.

use super::text;
use crate::model::{Engine, OptionId, change_words};
use crate::solver::Fix;
use crate::source::printable;
use crate::workspace::wording;

const MAX_LISTED_LOSSES: usize = 6;

/// What the fix loses, what it sets, and what else follows; indented below a heading.
pub fn fix(engine: &dyn Engine, fix: &Fix, is_verbose: bool) -> String {
    let mut lines = Vec::new();
    if let Some(words) = wording::drastic_words(engine, fix) {
        lines.push(format!("drastic: it {words}"));
    }
    let (loss_lines, titled) = losses(engine, fix, is_verbose);
    lines.extend(loss_lines);
    for change in &fix.changes {
        let mut line = change_words(engine, change);
        if let Some(prompt) = engine.caption(change.option)
            && !titled.contains(&change.option)
        {
            line += &format!("  \"{prompt}\"");
        }
        lines.push(line);
    }
    let mut text = String::new();
    for line in lines {
        text += &format!("  {}\n", printable(&line));
    }
    let effects = wording::other_effects(engine, fix);
    text += &text::indented("    ", &text::effects(engine, &effects, is_verbose));
    for option in &fix.conflicts {
        let name = printable(engine.name(*option));
        text += &format!("    warning: leaves {name} with unmet dependencies\n");
    }
    text
}

/// A line for each option that the fix loses, up to a few; and the options that they name.
pub fn losses(engine: &dyn Engine, fix: &Fix, is_verbose: bool) -> (Vec<String>, Vec<OptionId>) {
    let mut listed = wording::losses(engine, fix);
    let count = listed.len();
    if !is_verbose {
        listed.truncate(MAX_LISTED_LOSSES);
    }
    let mut lines = Vec::new();
    for option in &listed {
        lines.push(format!("loses {}", wording::titled(engine, *option)));
    }
    if count > listed.len() {
        let rest = count - listed.len();
        lines.push(format!("loses {rest} more, which --verbose lists"));
    }
    (lines, listed)
}

pub fn numbered(engine: &dyn Engine, wanted: &str, fixes: &[Fix], is_verbose: bool) -> String {
    let wanted = printable(wanted);
    let mut text = String::new();
    for (each, number) in fixes.iter().zip(1..) {
        let summary = wording::fix_summary(engine, each);
        text += &match fixes {
            [only] if only.changes.is_empty() && !only.is_drastic() => {
                format!("{wanted} can be set as it is.\n")
            }
            [_] => format!("Fix for {wanted}: {summary}\n"),
            _ => format!("Fix {number} for {wanted}: {summary}\n"),
        };
        text += &fix(engine, each, is_verbose);
    }
    text
}
