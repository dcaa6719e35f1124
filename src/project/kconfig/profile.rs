//! What is known about each project, from the TOML files in `assets/profiles`.

use std::collections::BTreeMap;
use std::path::Path;

use regex_lite::Regex;
use serde::Deserialize;
use toml::Table;

use super::variables::{Conditions, VariableRule, hold};
use crate::kconfig::{Dialect, Environment, ProbeRules};
use crate::solver::Platform;
use crate::source::{self, Diagnostic, Result};

/// In the order in which a tree is tried: the others descend from Linux, and still look like it.
const PROFILES: [&str; 5] = [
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
    /// The top file of the model.
    pub top: String,
    /// Paths that all exist in the project's tree.
    pub recognize: Vec<String>,
    /// Finds the tree in the Makefile of an output folder.
    pub tree_of_output: Option<String>,
    /// The variables that name an output folder.
    pub output_variables: Vec<String>,
    pub config_variable: String,
    /// When all of these are set, make is the caller and the environment is complete.
    pub set_by_make: Vec<String>,
    /// A part of a generated file's name, and how to get the file.
    pub generated: BTreeMap<String, String>,
    /// Whether a defconfig may use `#include`, which make has the C preprocessor resolve.
    pub defconfig_includes: bool,
    /// Where make finds a defconfig or a fragment by its bare name.
    pub config_folders: Vec<String>,
    /// The link by which make leads from an output folder to the tree.
    pub link_to_tree: Option<String>,
    dialect: Table,
    #[serde(rename = "variant")]
    variants: Vec<Variant>,
    /// Where a tree may keep the source of its own tool.
    tool_folders: Vec<String>,
    evidence: Vec<Evidence>,
    #[serde(rename = "variable")]
    pub variables: Vec<VariableRule>,
    #[serde(rename = "guard")]
    pub guards: Vec<Guard>,
    pub probes: Option<ProbeRules>,
    #[serde(rename = "weight")]
    pub weights: Vec<Weight>,
    /// Options with which make refuses to build, and what to say about each.
    pub stops_build: BTreeMap<String, String>,
}

/// The dialect of some versions, as its differences from the profile's.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Variant {
    name: String,
    when: Conditions,
    /// An earlier variant that this one goes on from.
    extends: Option<String>,
    #[serde(default)]
    dialect: Table,
}

/// Stable trees and forks take single changes from later ones, so their own tool's source has the last word.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Evidence {
    behaviour: String,
    /// In the tool's folder.
    file: String,
    /// The behaviour is on if the file has this text, or lacks that.
    has: Option<String>,
    lacks: Option<String>,
}

/// Something that a saved file tells about the setting that it was made in.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Guard {
    pub what: String,
    pub capture: String,
    pub variable: String,
    /// Groups of values that mean the same.
    #[serde(default)]
    pub same: Vec<Vec<String>>,
    /// A difference most likely means that the user forgot to pass the variable.
    #[serde(default)]
    pub ruinous: bool,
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
}

pub fn pattern(text: &str) -> Result<Regex> {
    Regex::new(text).map_err(|cause| {
        Diagnostic::error(format!("a profile has the faulty pattern {text}: {cause}"))
    })
}

impl Profile {
    pub fn all() -> Result<Vec<Profile>> {
        PROFILES
            .iter()
            .map(|text| {
                toml::from_str(text)
                    .map_err(|cause| Diagnostic::error(format!("faulty profile: {cause}")))
            })
            .collect()
    }

    pub fn is_tree(&self, folder: &Path) -> bool {
        !self.recognize.is_empty()
            && self
                .recognize
                .iter()
                .chain([&self.top])
                .all(|path| folder.join(path).exists())
    }

    pub fn dialect_names(&self) -> impl Iterator<Item = &str> {
        [&*self.name]
            .into_iter()
            .chain(self.variants.iter().map(|variant| &*variant.name))
    }

    /// The variant of that name; or, for the profile's own name, that of the version. The tool in `tree` corrects it.
    pub fn dialect(
        &self,
        name: &str,
        tree: Option<&Path>,
        environment: &Environment,
    ) -> Result<Dialect> {
        let mut table = self.dialect.clone();
        let mut chosen = self.variants.iter().find(|variant| variant.name == name);
        if chosen.is_none() {
            for variant in &self.variants {
                chosen = if hold(&variant.when, environment)? {
                    Some(variant)
                } else {
                    chosen
                };
            }
        }
        let base = |variant: &&Variant| {
            self.variants
                .iter()
                .find(|base| Some(&base.name) == variant.extends.as_ref())
        };
        let lineage: Vec<&Variant> = std::iter::successors(chosen, base).collect();
        lineage
            .iter()
            .rev()
            .for_each(|variant| merge(&mut table, &variant.dialect));
        let mut folders = self
            .tool_folders
            .iter()
            .filter_map(|folder| Some(tree?.join(folder)));
        if let Some(tool) = folders.find(|folder| folder.is_dir()) {
            self.weigh_evidence(&mut table, &tool);
        }
        table.insert(
            "name".into(),
            chosen.map_or(name, |variant| &variant.name).into(),
        );
        table
            .try_into()
            .map_err(|cause| Diagnostic::error(format!("faulty dialect in a profile: {cause}")))
    }

    fn weigh_evidence(&self, table: &mut Table, tool: &Path) {
        let mut files = BTreeMap::new();
        for Evidence {
            behaviour,
            file,
            has,
            lacks,
        } in &self.evidence
        {
            let Some(text) = files
                .entry(file)
                .or_insert_with(|| source::read(&tool.join(file)).ok())
            else {
                continue;
            };
            let is_on = has.iter().all(|mark| text.contains(mark))
                && !lacks.iter().any(|mark| text.contains(mark));
            let nested = behaviour
                .rsplit('.')
                .fold(toml::Value::from(is_on), |inner, key| {
                    Table::from_iter([(key.into(), inner)]).into()
                });
            nested
                .as_table()
                .into_iter()
                .for_each(|change| merge(table, change));
        }
    }
}

fn merge(table: &mut Table, changes: &Table) {
    for (key, value) in changes {
        match (table.get_mut(key), value) {
            (Some(toml::Value::Table(inner)), toml::Value::Table(inner_changes)) => {
                merge(inner, inner_changes)
            }
            _ => _ = table.insert(key.clone(), value.clone()),
        }
    }
}
