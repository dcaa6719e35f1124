//! How many modules an option keeps in a kernel: its own, and those of all that it needs.
//!
//! It is a depth-first walk over `depends on` and `select`. Both sides of `A || B` count, so the
//! result is an estimate, good for ranking only.

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::Code;
use crate::model::{OptionId, Value};
use crate::solver::Solvable;

pub struct Footprints<'a> {
    engine: &'a dyn Solvable,
    code: &'a Code,
    prerequisites: FxHashMap<OptionId, Vec<OptionId>>,
    /// The options that stay in any case, and so cost nothing.
    free: FxHashSet<OptionId>,
}

impl<'a> Footprints<'a> {
    pub fn new(engine: &'a dyn Solvable, code: &'a Code, staying: Vec<OptionId>) -> Self {
        let mut footprints = Footprints {
            engine,
            code,
            prerequisites: engine.prerequisites(),
            free: FxHashSet::default(),
        };
        footprints.free = footprints.needed_by(staying);
        footprints
    }

    pub fn of(&self, option: OptionId) -> usize {
        let mut count = 0;
        for needed in self.needed_by(vec![option]) {
            if *self.engine.value(needed) == Value::M {
                let modules = self.code.modules_by_option().get(&needed);
                count += modules.map_or(0, Vec::len);
            }
        }
        count
    }

    /// Whether the option itself selects, or depends on, one that passes the test.
    pub fn needs_any(&self, option: OptionId, test: &dyn Fn(OptionId) -> bool) -> bool {
        let mut needed = self.prerequisites.get(&option).into_iter().flatten();
        needed.any(|it| test(*it))
    }

    /// These options and all that they need, but for those that are free.
    fn needed_by(&self, mut waiting: Vec<OptionId>) -> FxHashSet<OptionId> {
        let mut found = FxHashSet::default();
        while let Some(option) = waiting.pop() {
            if !self.free.contains(&option) && found.insert(option) {
                waiting.extend(self.prerequisites.get(&option).into_iter().flatten());
            }
        }
        found
    }
}
