//! Finds out what stands before the names in a saved file, such as `CONFIG_`, `CT_` or nothing.

use std::collections::{BTreeMap, BTreeSet};

const MAX_SAMPLED: usize = 200;
const MAX_PREFIX_LENGTH: usize = 32;
/// A few of make's own variables, such as `CROSS_COMPILE`, may be options too by chance.
const MIN_NAMES_IN_MAKEFILE: usize = 8;

/// A text that may show the prefix.
pub enum PrefixSample {
    Saved(String),
    /// It shows only that there is none, by using the options' bare names.
    Makefile(String),
}

impl PrefixSample {
    pub fn prefix(&self, usual: &str, is_option: impl Fn(&str) -> bool) -> Option<&str> {
        let text = match self {
            PrefixSample::Saved(text) => return evident_prefix(text, usual, is_option),
            PrefixSample::Makefile(text) => text,
        };
        let references = text
            .split("$(")
            .filter_map(|rest| Some(rest.split_once(')')?.0));
        let names: BTreeSet<&str> = references.collect();
        let has_usual = names
            .iter()
            .any(|it| it.strip_prefix(usual).is_some_and(&is_option));
        let bare = names.iter().filter(|name| is_option(name)).count();
        (bare >= MIN_NAMES_IN_MAKEFILE && !has_usual).then_some("")
    }
}

/// The lines that are neither blank nor mere comments, each from its name on.
pub fn settings(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(str::trim)
        .filter_map(|line| match line.strip_prefix('#') {
            Some(comment) => comment.trim_start().strip_suffix(" is not set"),
            None => (!line.is_empty()).then_some(line),
        })
}

/// The prefix without which most of the file's names are options. Of equally good ones it is
/// `usual`, or else the shortest.
pub fn evident_prefix<'t>(
    text: &'t str,
    usual: &str,
    is_option: impl Fn(&str) -> bool,
) -> Option<&'t str> {
    let mut votes: BTreeMap<&str, usize> = BTreeMap::new();
    let mut sampled = 0;
    for setting in settings(text).take(MAX_SAMPLED) {
        sampled += 1;
        let name = setting.split('=').next().unwrap_or_default().trim();
        for (index, _) in name.char_indices().take(MAX_PREFIX_LENGTH) {
            let (prefix, rest) = name.split_at(index);
            if is_option(rest) {
                *votes.entry(prefix).or_default() += 1;
            }
        }
    }
    let rank = |(prefix, count): &(&str, usize)| {
        (*count, *prefix == usual, std::cmp::Reverse(prefix.len()))
    };
    let (prefix, count) = votes.into_iter().max_by_key(rank)?;
    // One name alone may be an option that has been renamed.
    (count > 1 && count * 2 > sampled).then_some(prefix)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prefix_is_what_most_names_have() {
        let is_option = |name: &str| ["A", "B", "CONFIG_386", "X_A", "X_B"].contains(&name);
        for (text, expected) in [
            ("CONFIG_A=y\n# CONFIG_B is not set", Some("CONFIG_")),
            ("# title\nA=y\nCONFIG_386=y\nGONE=y", Some("")),
            ("cfgA=y\ncfgB=\"a=b\"", Some("cfg")),
            ("CT_X_A=y\nCT_X_B=y", Some("CT_")),
            ("OLD_A=y", None),
            ("A=y\nB=y\nC=y\nD=y\nE=y", None),
        ] {
            assert_eq!(
                evident_prefix(text, "CONFIG_", is_option),
                expected,
                "{text}"
            );
        }
    }
}
