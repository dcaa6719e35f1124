//! A tristate as two literals.

use std::ops::Not;

use crate::model::Tri;
use crate::solver::{Formula, Lit, Rule};

/// A tristate as two bits: at least m, and y. For a bool they are one literal, and cost one gate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Level {
    pub on: Lit,
    pub full: Lit,
}

impl Level {
    pub const N: Level = Level::of_bool(Lit::FALSE);
    pub const Y: Level = Level::of_bool(Lit::TRUE);

    pub const fn of_bool(holds: Lit) -> Level {
        Level {
            on: holds,
            full: holds,
        }
    }

    pub fn least(levels: impl AsRef<[Level]>, formula: &mut Formula) -> Level {
        let levels = levels.as_ref().iter();
        Level {
            on: formula.and(levels.clone().map(|level| level.on)),
            full: formula.and(levels.map(|level| level.full)),
        }
    }

    pub fn most(levels: impl AsRef<[Level]>, formula: &mut Formula) -> Level {
        let levels = levels.as_ref().iter();
        Level {
            on: formula.or(levels.clone().map(|level| level.on)),
            full: formula.or(levels.map(|level| level.full)),
        }
    }

    pub fn choose(condition: Lit, then: Level, otherwise: Level, formula: &mut Formula) -> Level {
        Level {
            on: formula.choose(condition, then.on, otherwise.on),
            full: formula.choose(condition, then.full, otherwise.full),
        }
    }

    pub fn exceeds(self, other: Level, formula: &mut Formula) -> Lit {
        let ways = [
            formula.and([self.on, !other.on]),
            formula.and([self.full, !other.full]),
        ];
        formula.or(ways)
    }

    /// This level while the rule is in force, and any level otherwise.
    pub fn under(self, rule: Rule, formula: &mut Formula) -> Level {
        let on = formula.under(rule, self.on);
        if on == self.on {
            return self;
        }
        let full = formula.under(rule, self.full);
        formula.clause(&[!full, on]);
        Level { on, full }
    }
}

impl From<Tri> for Level {
    fn from(tri: Tri) -> Level {
        Level {
            on: tri.is_on().into(),
            full: (tri == Tri::Y).into(),
        }
    }
}

impl Not for Level {
    type Output = Level;

    fn not(self) -> Level {
        Level {
            on: !self.full,
            full: !self.on,
        }
    }
}
