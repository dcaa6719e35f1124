//! Finite domains for numbers and strings.
//!
//! Symbols that pass values to each other or are compared form a *family*, with one pool of values:
//! the constants that they meet, and a neighbour on each side. That tells apart all that the model
//! can, unless typed-in values meet each other. Then `ANY` stands for whatever else could be typed.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Circuit;
use crate::kconfig::model::families::{Families, Family};
use crate::kconfig::model::number::{self, is_well_formed};
use crate::model::{Evaluation, Kind, OptionId, Schema, Value};

/// No file can hold this text.
pub const ANY: &str = "\0";

pub struct Pool {
    /// Every value that a member can have, `ANY` among them.
    pub values: Vec<Value>,
    /// The values worth typing in.
    pub candidates: Vec<Value>,
    pub needs_any: bool,
}

impl Circuit<'_> {
    pub(super) fn pool(&mut self, id: OptionId) -> Rc<Pool> {
        let families = self
            .model
            .families
            .get_or_init(|| Families::new(self.model));
        let number = families.of_symbol[id.index()];
        if !self.pools.contains_key(&number) {
            let asked = self
                .goals
                .iter()
                .chain(self.mentioned)
                .filter(|goal| self.model.symbol(goal.option).is_text());
            let asked = asked
                .filter(|goal| families.of_symbol[goal.option.index()] == number)
                .map(|goal| goal.value.clone());
            self.pools.insert(
                number,
                Rc::new(self.fill(&families.families[number as usize], asked.collect())),
            );
        }
        self.pools[&number].clone()
    }

    fn fill(&self, family: &Family, asked: Vec<Value>) -> Pool {
        let (config, members) = (self.config, &family.members);
        let mut known: BTreeSet<Value> = family.defaults.clone();
        known.extend(members.iter().flat_map(|id| {
            [config.value(*id).clone(), self.model.empty_value(*id)]
                .into_iter()
                .chain(config.user_value(*id).cloned())
        }));
        let mut candidates: BTreeSet<Value> =
            family.thresholds.iter().cloned().chain(asked).collect();
        if family.is_self_referring {
            candidates.extend(known.iter().cloned());
        }
        let kinds = [Kind::Int, Kind::Hex, Kind::Real, Kind::String]
            .into_iter()
            .filter(|kind| members.iter().any(|id| config.kind(*id) == *kind));
        let thresholds = candidates.clone();
        for kind in kinds {
            if kind == Kind::String {
                let mut unlike =
                    (0..).map(|length| Value::text(&super::FILLER.to_string().repeat(length)));
                candidates.extend(unlike.find(|text| !thresholds.contains(text)));
                continue;
            }
            // A constant is read in the symbol's own base by a range, but by its prefix in a comparison.
            let readings = |text: &Value| {
                [
                    Some(number::for_range(kind, text.as_str())),
                    number::for_comparison(None, text.as_str()).filter(|_| kind != Kind::Real),
                ]
            };
            let numbers = thresholds.iter().flat_map(readings).flatten().chain([0]);
            let near = numbers
                .flat_map(|number| [number.saturating_sub(1), number, number.saturating_add(1)]);
            candidates.extend(
                near.filter(|number| kind != Kind::Hex || *number >= 0)
                    .map(|number| Value::text(&number::spell(kind, number))),
            );
        }
        let typed_in = members.iter().filter(|id| config.has_prompt(**id)).count();
        Pool {
            values: known
                .union(&candidates)
                .cloned()
                .chain([Value::text(ANY)])
                .collect(),
            candidates: candidates.into_iter().collect(),
            needs_any: family.is_irregular || (family.is_self_referring && typed_in > 1),
        }
    }
}

impl Pool {
    /// What a symbol of this type may be given, nearest to its present value first.
    pub fn offers(&self, kind: Kind, present: &Value) -> Vec<Value> {
        let is_plain = |text: &&Value| {
            is_well_formed(kind, text.as_str())
                && (kind != Kind::Hex || number::without_hex_prefix(text.as_str()).is_some())
        };
        let mut offers: Vec<Value> = self.candidates.iter().filter(is_plain).cloned().collect();
        if kind != Kind::String {
            offers.sort_by_key(|text| {
                number::for_range(kind, text.as_str())
                    .abs_diff(number::for_range(kind, present.as_str()))
            });
        }
        offers
    }
}
