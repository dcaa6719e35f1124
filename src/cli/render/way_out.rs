//! The end of an answer to "why": what to do about it.

use super::text;
use crate::model::{Engine, abridged, counted};
use crate::solver::{Aim, Fix};
use crate::source::printable;
use crate::workspace::wording;

const MAX_NAMED_CHANGES: usize = 6;
const MAX_NAMED_LOSSES: usize = 3;

/// The best fix in a line or two, and the command that applies it.
pub fn way_out(engine: &dyn Engine, aim: &Aim, fix: &Fix, program: &str) -> String {
    let purpose = match aim {
        Aim::Values(_) | Aim::Required(..) => format!("For {}", text::wanted(engine, aim)),
        Aim::NoConflict(_) => "To settle it".into(),
        Aim::Visible(_) | Aim::UnsafeSelect(_) => "To show it".into(),
    };
    with_purpose(&purpose, engine, aim, fix, program)
}

/// As `way_out`, where the aim can be set as it is, and the fix only avoids the harm of that.
pub fn precaution(engine: &dyn Engine, aim: &Aim, fix: &Fix, program: &str) -> String {
    with_purpose("To avoid that", engine, aim, fix, program)
}

fn with_purpose(purpose: &str, engine: &dyn Engine, aim: &Aim, fix: &Fix, program: &str) -> String {
    if fix.changes.is_empty() {
        return match &*text::wanted_arguments(engine, aim) {
            "" => String::new(),
            wanted => format!("  {program} set {wanted}\n"),
        };
    }
    let mut text = if fix.changes.len() <= MAX_NAMED_CHANGES {
        format!(
            "{purpose}, set {}.",
            text::assignments(engine, &fix.settings())
        )
    } else {
        format!(
            "{purpose}, it takes {}.",
            counted(fix.changes.len(), "change")
        )
    };
    let losses = wording::losses(engine, fix);
    if let Some(words) = wording::drastic_words(engine, fix) {
        text += &format!("\nThat is drastic: it {}.", printable(&words));
    } else if !losses.is_empty() {
        let titles = losses.iter().map(|option| wording::titled(engine, *option));
        let titles = abridged(titles, MAX_NAMED_LOSSES, ", ");
        text += &format!("\nThat loses {}.", printable(&titles));
    }
    let command = match &*text::wanted_arguments(engine, aim) {
        "" => format!("set {}", text::arguments(engine, &fix.settings())),
        // Nobody should paste this one before reading what it does.
        wanted if fix.is_drastic() => format!("fix {wanted}"),
        wanted => format!("set --fix {wanted}"),
    };
    format!("{text}\n  {program} {command}\n")
}
