//! The regular expressions in profiles.

use regex_lite::Regex;

use crate::source::{Diagnostic, Result};

pub fn pattern(text: &str) -> Result<Regex> {
    Regex::new(text).map_err(|cause| {
        Diagnostic::error(format!("a profile has the faulty pattern {text}: {cause}"))
    })
}

/// A pattern that must match all of a text.
pub fn whole_pattern(text: &str) -> Result<Regex> {
    pattern(&format!("^(?:{text})$"))
}

/// The first group in each line that `capture` matches from its start, joined by spaces.
pub fn captured(text: &str, capture: &str) -> Result<Option<String>> {
    // Comparing the literal start first spares the slow matcher nearly every line. Its last
    // character is left out, since a `?` or a `*` may follow that.
    let is_literal = |c: char| c.is_ascii_alphanumeric() || "_ #=\"".contains(c);
    let literal = capture.split(|c| !is_literal(c)).next().unwrap_or_default();
    let literal = &literal[..literal.len().saturating_sub(1)];
    let pattern = pattern(&format!("^(?:{capture})"))?;
    let found: Vec<&str> = text
        .lines()
        .filter(|line| line.starts_with(literal))
        .filter_map(|line| Some(pattern.captures(line)?.get(1)?.as_str().trim()))
        .collect();
    Ok((!found.is_empty()).then(|| found.join(" ")))
}
