//! Conflicts as `ecos check` and the savefile report them.

use super::conflict::{Conflict, ConflictKind, Site};
use super::state::State;
use crate::cdl::syntax::entity::Id;
use crate::source::Place;

impl State {
    /// What follows the name on a `C` line.
    pub fn complaint(&self, Conflict { id, kind }: Conflict) -> String {
        let entity = self.model.entity(id);
        match kind {
            // Compatibility: scripts match on these two forms, so they are ecosconfig 3's.
            ConflictKind::Requires(index) => {
                let goal = &entity.requires[index].written;
                format!("\"requires\" constraint not satisfied: {goal}")
            }
            ConflictKind::IllegalValue => {
                let value = self.slots[id].setting().data.text();
                let legal = entity
                    .legal_values
                    .as_ref()
                    .map_or("", |legal| &legal.written);
                format!("Illegal current value {value}\nLegal values are: {legal}")
            }
            ConflictKind::Evaluation(site) => {
                let (keyword, _, cause) = self.failure(id, site);
                format!("its {keyword} expression has no value: {cause}")
            }
            ConflictKind::Oscillation(_) => "its value depends on itself, and never settles".into(),
        }
    }

    /// For a property that has no value: its keyword, its place, and the cause.
    pub fn failure(&self, id: Id, site: Site) -> (&'static str, Place, String) {
        let entity = self.model.entity(id);
        let (keyword, property) = match site {
            Site::Default => (entity.default_keyword(), entity.default.as_ref()),
            Site::ActiveIf(index) => ("active_if", entity.active_if.get(index)),
            Site::Requires(index) => ("requires", entity.requires.get(index)),
            Site::LegalValues => {
                let place = entity
                    .legal_values
                    .as_ref()
                    .map_or(entity.place, |legal| legal.place);
                return (
                    "legal_values",
                    place,
                    self.is_legal(id).err().unwrap_or_default(),
                );
            }
        };
        let cause = property.and_then(|property| property.content.evaluate(self).err());
        let place = property.map_or(entity.place, |property| property.place);
        (keyword, place, cause.unwrap_or_default())
    }
}
