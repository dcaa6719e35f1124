//! What a devicetree asks of Linux where no table in the tree says so: the keys of
//! `assets/profiles/linux-boards.toml`, and matching its rows with a node.

use std::sync::LazyLock;

use glob::Pattern;
use serde::Deserialize;

use crate::kbuild::Node;
use crate::workspace::kernel::machine::facts::FactsFile;

pub const PROFILE: FactsFile = FactsFile {
    file: "linux-boards.toml",
    text: include_str!("../../../../../assets/profiles/linux-boards.toml"),
};

pub static FACTS: LazyLock<Facts> =
    LazyLock::new(|| toml::from_str(PROFILE.text).expect("the facts about boards are valid"));

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Facts {
    /// Compatibles that say what kind of node it is, and name no driver.
    pub generic: Patterns,
    /// The options by which a serial driver carries a console.
    pub console_options: Patterns,
    /// Options that trimming leaves for every board.
    pub kept_options: Patterns,
    /// Buses whose devices need not be in a devicetree.
    pub discovered: Patterns,
    /// Sources that trimming leaves for every board.
    pub always_kept: Patterns,
    pub processor: Vec<Processor>,
    pub supplier: Vec<Supplier>,
    pub node: Vec<Row>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Processor {
    pub compatible: Patterns,
    /// Folders of `arch/`, the usual one first.
    pub architectures: Vec<String>,
}

/// A property that lists phandles.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Supplier {
    pub property: Patterns,
    /// It only looks like such a property.
    pub is_number: bool,
    /// Linux starts the node without it, after a while or with less speed.
    pub is_optional: bool,
    /// How many cells stand before the first phandle.
    pub skip: usize,
    /// The provider's property that says how many cells follow its phandle.
    pub cells: String,
    /// How many follow it otherwise.
    pub numbers: usize,
    /// The sources that give this, among the children of an MFD driver.
    pub providers: Patterns,
}

/// The first keys say which nodes it is about. One that is left out matches all.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Row {
    compatible: Patterns,
    /// With or without its unit address.
    name: Patterns,
    /// The name of its parent, or one of that node's compatibles.
    parent: Patterns,
    device_type: Patterns,
    /// It has one of these properties.
    has: Patterns,
    /// It has none of these.
    lacks: Patterns,
    /// It has this `property=value`.
    when: Option<String>,
    unless: Option<String>,
    /// No device is wired to it: its children are at most slots and cards.
    is_bare: bool,
    /// The bus that it is on.
    on: Patterns,
    /// The source of its driver, without `.c`.
    driver: Patterns,

    /// It is no fault if no driver claims it.
    pub is_passive: bool,
    /// It gets no driver, even if one claims it.
    pub is_left_alone: bool,
    /// What it needs besides its driver, as `Gathering::options` takes it.
    pub options: String,
    /// Those options are its driver, and no table is asked.
    pub is_whole: bool,
    /// Where several drivers claim it, the sources that are meant.
    pub prefers: Patterns,
    /// It is built in, with its suppliers.
    pub starts: Option<Start>,
    /// The bus that its children are on.
    pub bus: Option<String>,
    /// What it needs if it is the console.
    pub console: String,
    /// The drivers of the disks that may be plugged into it.
    pub disks: String,
    /// The sources that trimming leaves, for what may be plugged into it.
    pub keeps: Patterns,
    /// Only the hardware can tell which of these sources drives it.
    pub may_be: Patterns,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    Init,
    Root,
}

/// Shell patterns with blanks between them.
#[derive(Default, Deserialize)]
#[serde(try_from = "String")]
pub struct Patterns(Vec<Pattern>);

impl TryFrom<String> for Patterns {
    type Error = glob::PatternError;

    fn try_from(text: String) -> Result<Patterns, glob::PatternError> {
        let patterns = text.split_whitespace().map(Pattern::new);
        Ok(Patterns(patterns.collect::<Result<_, _>>()?))
    }
}

impl Patterns {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn each(&self) -> &[Pattern] {
        &self.0
    }

    pub fn matches(&self, text: &str) -> bool {
        self.0.iter().any(|pattern| pattern.matches(text))
    }

    /// Whether there are none, or one matches any of the texts.
    fn admits<'t>(&self, texts: impl IntoIterator<Item = &'t str>) -> bool {
        self.is_empty() || texts.into_iter().any(|text| self.matches(text))
    }
}

impl Row {
    /// Whether the node fits all keys but `driver`.
    pub fn fits(&self, node: Node, bus: Option<&str>) -> bool {
        let holds = |test: &String| {
            let (property, value) = test.split_once('=').unwrap_or_default();
            node.string(property) == Some(value)
        };
        let is_wired =
            |child: Node| child.has("reg") && child.compatibles().any(|it| !it.starts_with("mmc-"));
        let parent = node.parent().into_iter();
        let parent = parent.flat_map(|it| it.compatibles().chain([it.base_name()]));
        self.on.admits(bus)
            && self.name.admits([node.name(), node.base_name()])
            && self.compatible.admits(node.compatibles())
            && self.device_type.admits(node.string("device_type"))
            && self.parent.admits(parent)
            && self.has.admits(node.property_names())
            && (self.lacks.is_empty() || !self.lacks.admits(node.property_names()))
            && self.when.as_ref().is_none_or(holds)
            && !self.unless.as_ref().is_some_and(holds)
            && !(self.is_bare && node.children().any(is_wired))
    }

    pub fn fits_driver<'s>(&self, sources: impl IntoIterator<Item = &'s str>) -> bool {
        self.driver.admits(sources)
    }
}
