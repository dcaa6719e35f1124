//! What is known about each project, from the TOML files in `assets/profiles`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use toml::{Table, Value};

use super::evidence::Evidence;
use super::other_architecture::Architectures;
use super::variables::VariableRule;
use super::version::Version;
use crate::kconfig::ProbeRules;
use crate::project::named_files::NamedFile;
use crate::solver::Platform;
use crate::source::{Diagnostic, Result};

/// In the order in which a tree is tried: the others descend from Linux, and still look like it.
const PROFILES: [&str; 18] = [
    include_str!("../../../assets/profiles/barebox.toml"),
    include_str!("../../../assets/profiles/coreboot.toml"),
    include_str!("../../../assets/profiles/opensbi.toml"),
    include_str!("../../../assets/profiles/px4.toml"),
    include_str!("../../../assets/profiles/rt-thread.toml"),
    include_str!("../../../assets/profiles/seabios.toml"),
    include_str!("../../../assets/profiles/xen.toml"),
    include_str!("../../../assets/profiles/crosstool-ng.toml"),
    include_str!("../../../assets/profiles/klipper.toml"),
    include_str!("../../../assets/profiles/openwrt.toml"),
    include_str!("../../../assets/profiles/esp-idf.toml"),
    include_str!("../../../assets/profiles/nuttx.toml"),
    include_str!("../../../assets/profiles/zephyr.toml"),
    include_str!("../../../assets/profiles/buildroot.toml"),
    include_str!("../../../assets/profiles/busybox.toml"),
    include_str!("../../../assets/profiles/u-boot.toml"),
    include_str!("../../../assets/profiles/linux.toml"),
    include_str!("../../../assets/profiles/kconfiglib.toml"),
];

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Profile {
    pub name: String,
    /// The dialect that this one changes.
    pub extends: Option<String>,
    /// Other versions of the project have other syntax, so the usual dialects are tried too.
    pub has_other_dialects: bool,
    /// The top file of the model.
    pub top: String,
    /// Paths that all exist in the project's tree.
    pub recognize: Vec<String>,
    /// The tree's folder in the project's repository, if it is not the top.
    pub subfolder: Option<String>,
    /// Finds the tree in the Makefile of an output folder.
    pub tree_of_output: Option<String>,
    /// The variables that name an output folder. Of two, the first counts.
    pub output_variables: Vec<String>,
    pub config_variable: String,
    /// The configuration's usual name, if that is not `.config`.
    pub config_name: Option<String>,
    /// The file from which a clean build makes the configuration anew. Like `after_saving`, it may
    /// have `${VARIABLE}`s.
    pub settings_file: Option<String>,
    /// A file that may lie beside the configuration, and the step that must then follow a save.
    pub after_saving: BTreeMap<String, String>,
    /// Options that say which build a file is for, and what to do about a file for another.
    pub identity: BTreeMap<String, String>,
    /// When all of these are set, make is the caller and the environment is complete.
    pub set_by_make: Vec<String>,
    /// A pattern for the variables that the model reads, and that make leaves unset too.
    pub unset_variables: Option<String>,
    pub architecture: Option<Architectures>,
    /// A part of a generated file's name, and how to get the file.
    pub generated: BTreeMap<String, String>,
    /// Whether a defconfig may use `#include`, which make has the C preprocessor resolve.
    pub defconfig_includes: bool,
    /// Where make finds a defconfig or a fragment by its bare name.
    pub config_folders: Vec<String>,
    /// The link by which make leads from an output folder to the tree.
    pub link_to_tree: Option<String>,
    pub dialect: Table,
    #[serde(rename = "variant")]
    pub variants: Vec<Variant>,
    /// Where a tree may keep the source of its own conf.
    pub tool_folders: Vec<String>,
    /// With `tool_folders`, that of the profile which this one extends counts too.
    pub evidence: Vec<Evidence>,
    /// How to work out the variables that the project's Makefile hands to conf.
    #[serde(rename = "variable")]
    pub variables: Vec<VariableRule>,
    pub probes: Option<ProbeRules>,
    #[serde(rename = "weight")]
    pub weights: Vec<Weight>,
    pub serves: Vec<Serves>,
    /// The start of the names of the strings that say which package provides a virtual one. make
    /// allows only one provider.
    pub provider_names: Option<String>,
    /// Options with which make refuses to build, and what to say about each.
    pub stops_build: BTreeMap<String, String>,
    /// Options whose values are files that the build reads.
    #[serde(rename = "named-file")]
    pub named_files: Vec<NamedFile>,
    pub renamed: Vec<KnownRename>,
}

/// A rename that the two names alone would not give away.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KnownRename {
    pub old: String,
    pub new: String,
    /// The new option was there before, so the old one's being off says nothing about it.
    #[serde(default)]
    pub merged: bool,
}

/// The dialect of some versions, as its differences from the profile's. The newest comes first.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variant {
    pub name: String,
    /// The first version that it is not for.
    pub before: Version,
    /// The variant that this one goes on from.
    pub extends: Option<String>,
    #[serde(default)]
    pub dialect: Table,
}

/// What a fix must know about some options. They are those that match every pattern given, and a
/// pattern must match the whole text.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weight {
    pub name: Option<String>,
    /// The file that defines the option.
    pub file: Option<String>,
    /// The prompt of the choice that the option is a member of.
    pub choice: Option<String>,
    /// What it costs, beyond the usual, to change one.
    #[serde(default)]
    pub cost: u32,
    /// Whether they say what the build is for.
    #[serde(default)]
    pub platform: Platform,
    /// With `platform`: they name the toolchain or a mode of the build, and not the board or CPU.
    #[serde(default)]
    pub software: bool,
    /// A lean fix does not keep them off.
    #[serde(default)]
    pub essential: bool,
}

/// How well some options serve, where any of several would satisfy the model. The first row that
/// matches counts, and a pattern must match the whole text.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Serves {
    pub name: Option<String>,
    /// The option that they would select.
    pub need: Option<String>,
    /// Some `NAME=value` of the configuration, with strings unquoted.
    pub when: Option<String>,
    /// An option that no row matches has 0. Below that, it is never chosen while another would do.
    pub merit: i8,
}

impl Profile {
    pub fn all() -> Result<Vec<Profile>> {
        let faulty = |cause| Diagnostic::error(format!("faulty profile: {cause}"));
        let mut profiles: Vec<Profile> = Vec::new();
        // A profile comes before the one that it extends.
        for text in PROFILES.iter().rev() {
            let mut profile: Profile = toml::from_str(text).map_err(faulty)?;
            if let Some(name) = &profile.extends {
                let base = Profile::of_dialect(&profiles, name)?;
                let mut dialect = base.table(base.variant(name));
                if !profile.tool_folders.is_empty() {
                    profile.evidence.extend_from_slice(&base.evidence);
                }
                merge(&mut dialect, &profile.dialect);
                profile.dialect = dialect;
            }
            profiles.insert(0, profile);
        }
        Ok(profiles)
    }

    /// The profile that has a dialect of this name.
    pub fn of_dialect<'p>(profiles: &'p [Profile], dialect: &str) -> Result<&'p Profile> {
        let has_it = |profile: &&Profile| profile.dialect_names().any(|name| name == dialect);
        profiles.iter().find(has_it).ok_or_else(|| {
            let names: Vec<&str> = profiles.iter().flat_map(Profile::dialect_names).collect();
            Diagnostic::error(format!("there is no dialect {dialect}"))
                .note(format!("the dialects are {}", names.join(", ")))
        })
    }

    pub fn is_tree(&self, folder: &Path) -> bool {
        !self.recognize.is_empty()
            && self
                .recognize
                .iter()
                .chain([&self.top])
                .all(|path| folder.join(path).exists())
    }

    fn dialect_names(&self) -> impl Iterator<Item = &str> {
        [&*self.name]
            .into_iter()
            .chain(self.variants.iter().map(|variant| &*variant.name))
    }
}

/// Lays the changes over the table, and over each table within it.
pub fn merge(table: &mut Table, changes: &Table) {
    for (key, change) in changes {
        if let (Some(Value::Table(inner)), Value::Table(changes)) = (table.get_mut(key), change) {
            merge(inner, changes);
        } else {
            table.insert(key.clone(), change.clone());
        }
    }
}
