//! Fixes as text. What a fix loses comes first.

use super::text;
use crate::model::Engine;
use crate::solver::Fix;
use crate::source::printable;
use crate::workspace::wording::{self, FixLine};

/// What the fix loses, what it sets, and what else follows; indented below a heading.
pub fn fix(engine: &dyn Engine, fix: &Fix, is_verbose: bool) -> String {
    let mut text = String::new();
    for line in wording::fix_lines(engine, fix, is_verbose) {
        text += &text::line(&match line {
            FixLine::Harm(words) | FixLine::Branch(words) | FixLine::Change(words, None, _) => {
                format!("  {words}")
            }
            FixLine::Change(words, Some(prompt), _) => format!("  {words}  \"{prompt}\""),
            FixLine::Pick(_, pick) => format!("  {}", wording::whole_pick_words(engine, pick)),
            FixLine::Effects(words, _) => format!("    {words}"),
            FixLine::MoreLosses(words) => format!("  {}", with_pointer(&words)),
        });
    }
    for option in &fix.conflicts {
        let name = printable(engine.name(*option));
        text += &format!("    warning: leaves {name} with unmet dependencies\n");
    }
    text
}

pub fn with_pointer(more_losses: &str) -> String {
    format!("{more_losses}, which --verbose lists")
}

pub fn numbered(engine: &dyn Engine, wanted: &str, fixes: &[Fix], is_verbose: bool) -> String {
    let wanted = printable(wanted);
    let mut text = String::new();
    for (each, number) in fixes.iter().zip(1..) {
        let summary = wording::fix_summary(engine, each);
        text += &match fixes {
            [only] if only.is_as_it_is() && !only.is_drastic() => {
                format!(
                    "{wanted} can be set as it is: {}\n",
                    wording::cost_words(engine, only).join(", ")
                )
            }
            [_] => format!("Fix for {wanted}: {summary}\n"),
            _ => format!("Fix {number} for {wanted}: {summary}\n"),
        };
        text += &fix(engine, each, is_verbose);
    }
    text
}
