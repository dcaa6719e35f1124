//! What was typed into a search: words, a line of a configuration, or a regular expression.

use regex_lite::{Regex, RegexBuilder};

use crate::model::Engine;

/// Endings that are cut off a word, so that `hibernate` finds "hibernation". The longer come first.
const ENDINGS: [&str; 9] = ["ation", "ating", "ing", "ion", "ate", "ed", "es", "s", "e"];
const MIN_STEM_LENGTH: usize = 5;
/// Words that people use, and the word that models have for the same thing.
const SYNONYMS: [(&str, &str); 3] = [("ebpf", "bpf"), ("wifi", "wireless"), ("wlan", "wireless")];

pub enum Query {
    /// In lower case. Each must be found.
    Words(Vec<String>),
    /// As in menuconfig, it is matched against names, in any case.
    Pattern(Regex),
}

impl Query {
    pub fn new(engine: &dyn Engine, typed: &str) -> Query {
        let capitals = name_in_line(typed.trim()).to_uppercase();
        let bare = engine.bare_name(&capitals);
        // A dot alone is more often part of a file's name or of a version.
        if typed.contains(['^', '$', '*', '|', '[', '?']) && engine.find(typed).is_none() {
            let (anchor, rest) = typed.split_at(usize::from(typed.starts_with('^')));
            let pattern = format!("{anchor}{}", engine.bare_name(rest.trim()));
            if let Ok(regex) = RegexBuilder::new(&pattern).case_insensitive(true).build() {
                return Query::Pattern(regex);
            }
        }
        Query::Words(bare.split_whitespace().map(str::to_lowercase).collect())
    }
}

/// The name in `NAME=value` or `# NAME is not set`, also as a diff has them; or else all of the text.
fn name_in_line(text: &str) -> &str {
    let line = text.strip_prefix(['+', '-']).unwrap_or(text);
    let unset = line
        .strip_prefix('#')
        .and_then(|it| it.strip_suffix("is not set"));
    let assigned = line.split_once('=').map(|(name, _)| name);
    let is_name = |name: &&str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let name = unset.or(assigned).map(str::trim);
    name.filter(is_name).unwrap_or(text)
}

/// Another form of the word to look for, if it has one.
pub fn other_form(word: &str) -> Option<&str> {
    if let Some((_, synonym)) = SYNONYMS.iter().find(|(known, _)| *known == word) {
        return Some(synonym);
    }
    let mut stems = ENDINGS
        .iter()
        .filter_map(|ending| word.strip_suffix(ending));
    stems.find(|stem| stem.len() >= MIN_STEM_LENGTH)
}

/// Without the marks between words, so that `overlayfs` is `OVERLAY_FS`, and `realtime` is
/// "real-time".
pub fn joined(text: &str) -> String {
    text.chars().filter(|c| !matches!(c, '_' | '-')).collect()
}
