//! The old names of options, from ESP-IDF's `sdkconfig.rename` files.

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Result};

#[derive(Default)]
pub struct Renames {
    /// In the order of the files. Each old name is here once.
    all: Vec<Rename>,
    by_old_name: FxHashMap<String, usize>,
}

pub struct Rename {
    pub old: String,
    pub new: String,
    /// The old option is on when the new one is off.
    pub is_inverted: bool,
}

impl Renames {
    /// Reads lines of the form `OLD NEW` or `OLD !NEW`. Of two for one old name, the last counts.
    pub fn read(files: &[(String, String)], prefix: &str) -> Result<Renames> {
        let mut all = Vec::new();
        for (file, text) in files {
            for (line, number) in text.lines().zip(1..) {
                if line.trim().is_empty() || line.starts_with('#') {
                    continue;
                }
                let Some(rename) = parse(line, prefix) else {
                    let message = format!("expected `{prefix}OLD {prefix}NEW`, found `{line}`");
                    return Err(Diagnostic::error(message).at(file, number));
                };
                all.push(rename);
            }
        }
        let last = index_by_old_name(&all);
        let numbered = all.into_iter().enumerate();
        let kept = numbered.filter(|(index, rename)| last[&rename.old] == *index);
        let all: Vec<Rename> = kept.map(|(_, rename)| rename).collect();
        let by_old_name = index_by_old_name(&all);
        Ok(Renames { all, by_old_name })
    }

    pub fn all(&self) -> &[Rename] {
        &self.all
    }

    pub fn of_old_name(&self, name: &str) -> Option<&Rename> {
        Some(&self.all[*self.by_old_name.get(name)?])
    }
}

fn index_by_old_name(all: &[Rename]) -> FxHashMap<String, usize> {
    all.iter().map(|it| it.old.clone()).zip(0..).collect()
}

fn parse(line: &str, prefix: &str) -> Option<Rename> {
    let mut words = line.split_whitespace();
    let (old, new) = (words.next()?, words.next()?);
    // esp-idf-kconfig 3.14 ends the new name at the first character that is not in capitals.
    let is_in_name = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
    let bare = new.trim_start_matches('!').strip_prefix(prefix)?;
    Some(Rename {
        old: old.strip_prefix(prefix)?.into(),
        new: bare.split(|c| !is_in_name(c)).next()?.into(),
        is_inverted: new.starts_with('!'),
    })
}
