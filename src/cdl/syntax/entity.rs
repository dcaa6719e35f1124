//! A package, component, option or interface, as its script defines it.

use super::expr::{Expr, LegalValue, Name};
use super::tcl::Word;
use crate::source::{Place, Span};

/// The position of an entity among those that are loaded.
pub type Id = usize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Class {
    Package,
    Component,
    #[default]
    Option,
    Interface,
}

/// Which of the two parts of a value an entity has: a switch, data, both or neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flavor {
    None,
    #[default]
    Bool,
    Data,
    BoolData,
}

#[derive(Default)]
pub struct Entity {
    pub name: Name,
    pub class: Class,
    pub flavor: Flavor,
    /// The position of its package among those that are loaded.
    pub package: usize,
    pub place: Place,
    /// Its text, without the entities within it.
    pub definition: Span,
    pub display: Option<Box<str>>,
    pub description: Option<Box<str>>,
    /// Its page of the documentation.
    pub doc: Option<Box<str>>,
    /// What it is written inside.
    pub container: Option<Id>,
    /// Its `parent` property, which moves it out of its container. Empty for the top.
    pub parent: Option<Name>,
    /// `default_value` or `calculated`.
    pub default: Option<Property<Expr>>,
    pub is_calculated: bool,
    pub active_if: Vec<Property<Expr>>,
    pub requires: Vec<Property<Expr>>,
    pub legal_values: Option<Property<Vec<LegalValue>>>,
    pub implements: Vec<Name>,
    pub build: BuildProperties,
}

pub struct Property<T> {
    pub content: T,
    pub place: Place,
    /// As the script has it, which is how ecosconfig reports it.
    pub written: Box<str>,
}

/// What an entity that is on adds to the headers and to the build.
#[derive(Default)]
pub struct BuildProperties {
    pub no_define: bool,
    pub define_format: Option<String>,
    pub defines: Vec<Define>,
    pub define_procs: Vec<Word<'static>>,
    /// Files, each with its library if that is not the package's.
    pub compiles: Vec<(String, Option<String>)>,
    pub make_rules: Vec<MakeRule>,
}

pub struct Define {
    pub symbol: String,
    /// For `if_define`: the symbol that must be defined.
    pub condition: Option<String>,
    pub format: Option<String>,
    pub is_system: bool,
}

/// A `make` or a `make_object`.
pub struct MakeRule {
    pub target: String,
    pub prerequisites: String,
    pub recipe: Vec<String>,
    pub priority: i64,
    pub is_object: bool,
    pub library: Option<String>,
}

impl Class {
    pub const ALL: [Class; 4] = [
        Class::Package,
        Class::Component,
        Class::Option,
        Class::Interface,
    ];

    pub fn command(self) -> &'static str {
        [
            "cdl_package",
            "cdl_component",
            "cdl_option",
            "cdl_interface",
        ][self as usize]
    }

    pub fn of_command(name: &str) -> Option<Class> {
        Class::ALL.into_iter().find(|class| class.command() == name)
    }

    pub fn is_container(self) -> bool {
        matches!(self, Class::Package | Class::Component)
    }
}

impl Flavor {
    pub const ALL: [Flavor; 4] = [Flavor::None, Flavor::Bool, Flavor::Data, Flavor::BoolData];

    pub fn name(self) -> &'static str {
        ["none", "bool", "data", "booldata"][self as usize]
    }

    pub fn has_switch(self) -> bool {
        matches!(self, Flavor::Bool | Flavor::BoolData)
    }

    pub fn has_data(self) -> bool {
        matches!(self, Flavor::Data | Flavor::BoolData)
    }
}

impl Entity {
    /// Whether a user or inference can give it a value.
    pub fn is_settable(&self) -> bool {
        matches!(self.class, Class::Component | Class::Option)
            && self.flavor != Flavor::None
            && !self.is_calculated
    }

    pub fn default_keyword(&self) -> &'static str {
        if self.is_calculated {
            "calculated"
        } else {
            "default_value"
        }
    }

    /// Empty if any value is legal.
    pub fn legal_list(&self) -> &[LegalValue] {
        match &self.legal_values {
            Some(legal) if self.flavor.has_data() => &legal.content,
            _ => &[],
        }
    }

    /// The expressions that say which of its values are in conflict.
    pub fn constraints(&self) -> impl Iterator<Item = &Expr> {
        self.requires
            .iter()
            .map(|goal| &goal.content)
            .chain(self.legal_list().iter().flat_map(LegalValue::exprs))
    }

    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.default
            .iter()
            .chain(&self.active_if)
            .map(|property| &property.content)
            .chain(self.constraints())
    }
}
