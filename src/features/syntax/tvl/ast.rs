//! The syntax tree of a TVL model, before its names are resolved.

use crate::features::syntax::term::Term;
use crate::source::Location;

#[derive(Default)]
pub struct Document {
    pub types: Vec<Declaration>,
    pub constants: Vec<Declaration>,
    pub blocks: Vec<Block>,
    /// The end of the top file.
    pub end: Location,
}

/// A type, a constant, an attribute or a field.
#[derive(Default)]
pub struct Declaration {
    /// Empty for a field of an attribute, which has its type from the struct.
    pub type_name: String,
    pub name: String,
    pub clauses: Vec<Clause>,
    pub fields: Vec<Declaration>,
    pub location: Location,
}

/// A constraint, or an `is` or `in` of a declaration.
pub struct Clause {
    /// `Some(true)` after `ifIn:`, and `Some(false)` after `ifOut:`.
    pub guard: Option<bool>,
    /// Whether it is an `in`.
    pub is_domain: bool,
    pub term: Term,
}

/// The declaration of a feature, or an extension of one.
#[derive(Default)]
pub struct Block {
    pub path: Vec<String>,
    pub is_root: bool,
    pub is_optional: bool,
    pub is_shared: bool,
    pub groups: Vec<Group>,
    pub attributes: Vec<Declaration>,
    pub constraints: Vec<Clause>,
    pub data: Vec<DataPair>,
    /// Up to the end of its name.
    pub location: Location,
}

pub struct Group {
    /// Digits, a constant's name, or `*`.
    pub bounds: [String; 2],
    pub members: Vec<Block>,
    /// The word `group` and the cardinality.
    pub location: Location,
}

pub struct DataPair {
    pub key: String,
    pub value: String,
    pub location: Location,
}
