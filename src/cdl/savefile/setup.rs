//! A configuration by names alone, as a savefile has it: target, template, packages and values.

use crate::cdl::eval::{Setting, Source};
use crate::cdl::repository::Preset;
use crate::cdl::syntax::entity::Flavor;
use crate::cdl::syntax::tcl::quote;
use crate::source::{Diagnostic, Severity};

/// The subcommands of `cdl_configuration`, and those of `cdl_option` and its kin.
pub const CONFIGURATION_COMMANDS: [&str; 4] = ["description", "hardware", "template", "package"];
pub const ENTITY_COMMANDS: [&str; 4] = [
    "value_source",
    "user_value",
    "wizard_value",
    "inferred_value",
];
/// yconfig's own command, for the values of an option that is not loaded. ecosconfig 3 refuses a
/// `cdl_option` for such an option, and any command that it lacks, so the file first asks whether
/// its reader has this one.
pub const UNLOADED_COMMAND: &str = "cdl_unloaded";

#[derive(Clone, Default)]
pub struct Setup {
    /// The name after `cdl_configuration`.
    pub name: Option<String>,
    pub description: String,
    pub target: String,
    pub template: String,
    /// In the order of loading.
    pub packages: Vec<PackageEntry>,
    /// A later one overrides an earlier.
    pub statements: Vec<Statement>,
    pub extensions: Extensions,
    pub warnings: Vec<Diagnostic>,
}

/// A `package` line.
#[derive(Clone, PartialEq, Eq)]
pub struct PackageEntry {
    pub name: String,
    /// Empty for the newest.
    pub version: String,
    pub for_hardware: bool,
    pub for_template: bool,
}

/// What another tool has put into the savefile, which is kept for it.
#[derive(Clone, Default)]
pub struct Extensions {
    /// The commands that the file has declared, with their subcommands.
    pub declared: Vec<(String, Vec<String>)>,
    pub at_top: Vec<String>,
    pub in_configuration: Vec<String>,
}

/// One line about one option.
#[derive(Clone)]
pub struct Statement {
    pub option: String,
    pub action: Action,
    pub scope: Scope,
    /// `None` if it comes from no file.
    pub line: Option<SourceLine>,
}

#[derive(Clone)]
pub struct SourceLine {
    pub file: String,
    pub number: u32,
    pub text: String,
}

#[derive(Clone, PartialEq)]
pub enum Action {
    /// `user_value` and its kin, with their words.
    Value(Source, Vec<String>),
    /// `value_source`. `None` is the default.
    ValueSource(Option<Source>),
    /// A target's value, which reaches only the first so many packages.
    Preset(Preset, usize),
    /// Another tool's line.
    Extension(String),
}

/// Which option of its name a statement is about.
#[derive(Clone, PartialEq)]
pub enum Scope {
    Any,
    /// The one that this package defines.
    Package(String),
    /// None for now: its option was not loaded, and it is kept for later.
    Parked,
    /// It was parked, and packages have been added since, so it counts again if it can.
    Unparked,
}

impl Setup {
    pub fn has(&self, package: &str) -> bool {
        self.packages.iter().any(|entry| entry.name == package)
    }

    /// To be called whenever packages are added.
    pub(super) fn unpark(&mut self) {
        for statement in &mut self.statements {
            if statement.scope == Scope::Parked {
                statement.scope = Scope::Unparked;
            }
        }
    }
}

impl PackageEntry {
    /// As `add` makes it: part of neither the target nor the template.
    pub fn new(name: &str, version: &str) -> PackageEntry {
        PackageEntry {
            name: name.into(),
            version: version.into(),
            for_hardware: false,
            for_template: false,
        }
    }
}

impl Statement {
    pub fn line_number(&self) -> u32 {
        self.line.as_ref().map_or(0, |line| line.number)
    }

    pub fn diagnostic(&self, severity: Severity, message: String) -> Diagnostic {
        let diagnostic = Diagnostic::new(severity, message);
        let Some(line) = &self.line else {
            return diagnostic;
        };
        let placed = diagnostic.at(&line.file, line.number);
        if severity < Severity::Error {
            return placed;
        }
        placed.quoting(&line.text).underline(&self.action.to_line())
    }
}

impl Action {
    /// The line that gives an entity of this flavor the setting.
    pub fn value(source: Source, flavor: Flavor, setting: &Setting) -> Action {
        let mut words = Vec::new();
        if flavor.has_switch() {
            words.push(u8::from(setting.is_enabled).to_string());
        }
        if flavor.has_data() {
            words.push(setting.data.text().into());
        }
        Action::Value(source, words)
    }

    pub fn is_user_value(&self) -> bool {
        matches!(self, Action::Value(Source::User, _))
    }

    pub fn to_line(&self) -> String {
        match self {
            Action::Value(source, words) => {
                let words: Vec<String> = words.iter().map(|word| quote(word)).collect();
                format!("{}_value {}", source.name(), words.join(" "))
            }
            Action::ValueSource(source) => {
                format!("value_source {}", source.map_or("default", Source::name))
            }
            Action::Extension(line) => line.clone(),
            Action::Preset(..) => String::new(),
        }
    }
}
