//! Between entities and the `OptionId`s that the rest of yconfig knows.
//!
//! To the user an entity is one option. The solver also needs the parts that its value is made
//! of, so each entity has four consecutive ids.

use crate::cdl::syntax::entity::Id;
use crate::model::OptionId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facet {
    /// Off unless the entity is active and enabled; otherwise on, or its data.
    Whole,
    Active,
    Enabled,
    Data,
}

const FACETS: [Facet; 4] = [Facet::Whole, Facet::Active, Facet::Enabled, Facet::Data];

impl Facet {
    pub fn of(self, id: Id) -> OptionId {
        OptionId((id * FACETS.len()) as u32 + self as u32)
    }

    pub fn split(option: OptionId) -> (Id, Facet) {
        (id_of(option), FACETS[option.index() % FACETS.len()])
    }
}

pub fn id_of(option: OptionId) -> Id {
    option.index() / FACETS.len()
}

pub fn option_of(id: Id) -> OptionId {
    Facet::Whole.of(id)
}
