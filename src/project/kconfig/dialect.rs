//! Puts a dialect together from three layers: the profile's table, the variant for the tree's
//! version, and corrections from the source of the tree's own conf.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml::Table;

use super::evidence::Code;
use super::profile::{Profile, Variant, merge};
use super::version::Version;
use crate::kconfig::Dialect;
use crate::source::{self, Diagnostic, Result};

const SOURCE_OF_CONF: &str = "confdata.c";

impl Profile {
    /// The variant of that name. The profile's own name means the variant for `version`.
    /// `tree` is where to look for corrections.
    pub fn dialect(
        &self,
        name: &str,
        version: Option<Version>,
        tree: Option<&Path>,
    ) -> Result<Dialect> {
        let variant = self.variant(name).or_else(|| self.variant_for(version?));
        let mut table = self.table(variant);
        let corrections = match tree {
            Some(tree) => self.correct(&mut table, tree, version),
            None => Vec::new(),
        };
        let dialect = table
            .try_into()
            .map_err(|cause| Diagnostic::error(format!("faulty dialect in a profile: {cause}")))?;
        Ok(Dialect {
            name: variant.map_or(name, |variant| &variant.name).into(),
            corrections,
            ..dialect
        })
    }

    /// The profile's behaviours, as the variant changes them.
    pub fn table(&self, variant: Option<&Variant>) -> Table {
        let lineage: Vec<&Variant> =
            std::iter::successors(variant, |variant| self.variant(variant.extends.as_ref()?))
                .collect();
        let mut table = self.dialect.clone();
        for variant in lineage.iter().rev() {
            merge(&mut table, &variant.dialect);
        }
        table
    }

    pub fn variant(&self, name: &str) -> Option<&Variant> {
        self.variants.iter().find(|variant| variant.name == name)
    }

    fn variant_for(&self, version: Version) -> Option<&Variant> {
        // Kconfig came with Linux 2.5, so a lower number is some other project's.
        if version < Version(2, 0) {
            return None;
        }
        self.variants.iter().rfind(|it| version < it.before)
    }

    /// The folder with the source of the tree's own conf.
    pub fn tool_folder(&self, tree: &Path) -> Option<PathBuf> {
        let mut folders = self.tool_folders.iter().map(|folder| tree.join(folder));
        let usual = folders.find(|folder| folder.is_dir());
        if self.tool_folders.is_empty()
            || self.is_tree(tree)
            || usual.iter().any(|it| it.join(SOURCE_OF_CONF).exists())
        {
            return usual;
        }
        let top = glob::Pattern::escape(tree.to_str()?);
        let found = ["*", "*/*"].iter().find_map(|folders| {
            glob::glob(&format!("{top}/{folders}/{SOURCE_OF_CONF}"))
                .ok()?
                .flatten()
                .next()
        });
        found.map(|file| file.with_file_name("")).or(usual)
    }

    /// Returns the behaviours that it changed.
    fn correct(&self, table: &mut Table, tree: &Path, version: Option<Version>) -> Vec<String> {
        let Some(folder) = self.tool_folder(tree) else {
            return Vec::new();
        };
        // Other projects call their own version KERNELVERSION too.
        let version = if self.is_tree(tree) { version } else { None };
        let mut files = BTreeMap::new();
        let mut corrections = Vec::new();
        for evidence in &self.evidence {
            if let (Some(version), Some(until)) = (version, evidence.until)
                && version >= until
            {
                continue;
            }
            let read = || source::read(&folder.join(&evidence.file)).map(|text| Code::new(&text));
            if let Ok(code) = files.entry(&evidence.file).or_insert_with(read) {
                let is_on = evidence.is_shown_by(code);
                if set_switch(table, &evidence.behaviour, is_on) != is_on {
                    corrections.push(format!("{}={is_on}", evidence.behaviour));
                }
            }
        }
        corrections
    }
}

/// Returns what the switch was before.
fn set_switch(table: &mut Table, path: &str, is_on: bool) -> bool {
    let Some((key, rest)) = path.split_once('.') else {
        return table.insert(path.into(), is_on.into()) == Some(true.into());
    };
    let inner = table.entry(key).or_insert(Table::new().into());
    let inner = inner.as_table_mut();
    inner.is_some_and(|inner| set_switch(inner, rest, is_on))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_picks_the_variant() {
        let profiles = Profile::all().unwrap();
        let linux = Profile::of_dialect(&profiles, "linux").unwrap();
        for (version, expected) in [
            ("7.0.1", "linux"),
            ("6.13-rc1", "linux"),
            ("6.11.0", "linux-6.12"),
            ("6.10.14", "linux-6.1"),
            ("5.13", "linux-6.1"),
            ("4.18.0", "linux-5.4"),
            ("4.16", "linux-4.17"),
            ("4.9.118", "linux-4.15"),
            ("1.36", "linux"),
            ("", "linux"),
        ] {
            let dialect = linux.dialect("linux", Version::parse(version), None);
            assert_eq!(dialect.unwrap().name, expected, "{version}");
        }
    }
}
