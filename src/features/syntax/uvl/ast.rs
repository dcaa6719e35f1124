//! The syntax tree of one UVL file, before its imports and names are resolved.

use crate::features::syntax::term::{Form, Term};
use crate::source::{Location, Place};

#[derive(Default)]
pub struct Document {
    pub imports: Vec<Import>,
    pub root: Option<Feature>,
    pub constraints: Vec<Term>,
}

pub struct Import {
    pub path: Vec<String>,
    pub alias: String,
    pub location: Location,
}

pub struct Feature {
    /// With dots, it is the root of an imported model.
    pub path: Vec<String>,
    pub type_name: &'static str,
    /// How many times a product may have it. `None` stands for any number.
    pub cardinality: Cardinality,
    pub attributes: Attributes,
    pub groups: Vec<Group>,
    /// Its own line.
    pub location: Location,
}

/// What stands in braces after a feature's name, with inner braces flattened.
#[derive(Default)]
pub struct Attributes {
    pub values: Vec<Attribute>,
    pub constraints: Vec<Term>,
}

pub struct Attribute {
    /// With dots, for one within another.
    pub key: String,
    /// A truth, a number or a string. A list has none, and nor do inner braces.
    pub value: Option<Form>,
    pub location: Location,
}

/// The least and the most members. `None` stands for all of them.
pub type Cardinality = [Option<usize>; 2];

pub const ONCE: Cardinality = [Some(1), Some(1)];

pub struct Group {
    pub bounds: Cardinality,
    pub members: Vec<Feature>,
    pub place: Place,
}
