//! The `range` of a number. Of several, the first whose condition holds is in force.

use super::config::Config;
use crate::kconfig::model::expr::Atom;
use crate::kconfig::model::{Model, Range, number};
use crate::model::{Kind, OptionId, Value};

/// One end of a range.
pub struct Bound {
    pub number: i64,
    /// What a value beyond it becomes.
    pub value: Value,
}

impl Config {
    pub fn active_range(&self, id: OptionId) -> Option<&Range> {
        let symbol = self.model.symbol(id);
        let mut ranges = symbol.ranges.iter();
        ranges.find(|range| symbol.is_number() && self.level(range.condition).is_on())
    }

    /// `end` is 0 for the lower bound. `None` for a circular bound that has no user value.
    pub fn bound(&self, id: OptionId, range: &Range, end: usize) -> Option<Bound> {
        let atom = range.bounds[end];
        let text = if range.circular[end] {
            self.user_value(atom.symbol()?)?.clone()
        } else {
            self.atom_as_text(atom)
        };
        Some(self.model.bound(id, atom, text))
    }

    /// The bound that takes the place of a value out of range.
    pub fn nearest_bound(&self, id: OptionId, value: &Value) -> Option<Value> {
        let range = self.active_range(id)?;
        let number = number::for_range(self.model.symbol(id).kind?, value.as_str());
        let crossed = match self.bound(id, range, 0) {
            Some(low) if number < low.number => low,
            _ => self.bound(id, range, 1).filter(|it| number > it.number)?,
        };
        Some(crossed.value)
    }
}

impl Model {
    /// A bound of `id`'s range, given the text that its operand has.
    pub fn bound(&self, id: OptionId, atom: Atom, text: Value) -> Bound {
        let kind = self.symbol(id).kind.unwrap_or(Kind::Int);
        let is_strict = self.dialect.strict_bounds;
        let number = match self.atom_kind(atom) {
            _ if is_strict && kind == Kind::Int && text.as_str().parse::<i128>().is_err() => 0,
            Some(own @ (Kind::Int | Kind::Hex)) if !is_strict => {
                number::for_range(own, text.as_str())
            }
            _ => number::for_range(kind, text.as_str()),
        };
        let value = if self.dialect.respell_bounds {
            Value::text(&number::spell(kind, number))
        } else {
            text
        };
        Bound { number, value }
    }
}
