//! Option ids, and the values that options take.

use std::fmt;
use std::ops::Not;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// An option of one loaded model. Ids are dense, so they index vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct OptionId(pub u32);

/// Off, module or on. Languages without modules use only `N` and `Y`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub enum Tri {
    #[default]
    N,
    M,
    Y,
}

/// Numbers stay text, because the saved file keeps their spelling.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Value {
    Tri(Tri),
    Text(Arc<str>),
    /// Not settled yet, in a model that takes decisions. As an input, it withdraws the decision.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Bool,
    Tristate,
    Int,
    Hex,
    Real,
    /// One of some listed names.
    Enum,
    String,
    /// Text of any form, or off while the option is not in use.
    Data,
    /// As `Data`, but the user can also switch it off.
    BoolData,
}

/// A value that someone wants an option to have.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Goal {
    pub option: OptionId,
    pub value: Value,
}

/// Whether a value can be had, from the most to the least hopeful.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Available,
    /// Other options must change first.
    Locked,
    /// Locked, and the solver could not tell in its time whether anything unlocks it.
    Unknown,
    /// No configuration has it together with the pinned decisions.
    Excluded,
    Impossible,
}

impl OptionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Tri {
    pub const ALL: [Tri; 3] = [Tri::N, Tri::M, Tri::Y];

    pub fn is_on(self) -> bool {
        self != Tri::N
    }

    pub fn as_str(self) -> &'static str {
        ["n", "m", "y"][self as usize]
    }

    pub fn parse(text: &str) -> Option<Tri> {
        Tri::ALL.into_iter().find(|tri| tri.as_str() == text)
    }
}

impl Not for Tri {
    type Output = Tri;

    fn not(self) -> Tri {
        [Tri::Y, Tri::M, Tri::N][self as usize]
    }
}

impl From<bool> for Tri {
    fn from(on: bool) -> Tri {
        if on { Tri::Y } else { Tri::N }
    }
}

impl Value {
    pub const N: Value = Value::Tri(Tri::N);
    pub const M: Value = Value::Tri(Tri::M);
    pub const Y: Value = Value::Tri(Tri::Y);

    pub fn text(text: &str) -> Value {
        Value::Text(text.into())
    }

    /// Text counts as off.
    pub fn tri(&self) -> Tri {
        match self {
            Value::Tri(tri) => *tri,
            Value::Text(_) | Value::Open => Tri::N,
        }
    }

    pub fn as_str(&self) -> &str {
        match self {
            Value::Tri(tri) => tri.as_str(),
            Value::Text(text) => text,
            Value::Open => "open",
        }
    }
}

/// On or off, in any of the words that people use for that.
pub fn parse_truth(text: &str) -> Option<Value> {
    match &*text.trim().to_ascii_lowercase() {
        "true" | "y" | "yes" | "on" | "in" | "1" => Some(Value::Y),
        "false" | "n" | "no" | "off" | "out" | "0" => Some(Value::N),
        _ => None,
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.as_str())
    }
}

impl Kind {
    /// Every value of a switch, lowest first; none for the kinds that are typed in.
    pub fn levels(self) -> &'static [Tri] {
        match self {
            Kind::Bool => &[Tri::N, Tri::Y],
            Kind::Tristate => &Tri::ALL,
            _ => &[],
        }
    }

    pub fn is_switch(self) -> bool {
        !self.levels().is_empty()
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::Bool => "bool",
            Kind::Tristate => "tristate",
            Kind::Int => "int",
            Kind::Hex => "hex",
            Kind::Real => "real",
            Kind::Enum => "enum",
            Kind::String => "string",
            Kind::Data => "data",
            Kind::BoolData => "booldata",
        }
    }
}

impl Goal {
    pub fn new(option: OptionId, value: Value) -> Goal {
        Goal { option, value }
    }
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Status::Available => "available",
            Status::Locked => "locked",
            Status::Unknown => "unknown",
            Status::Excluded => "excluded",
            Status::Impossible => "impossible",
        }
    }
}
