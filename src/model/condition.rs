//! A condition on switches that comes from outside the model, such as the one under which a
//! makefile builds a file.
//!
//! It is in negation normal form, and is evaluated in Kleene's three-valued logic, since a part of
//! it may be unknown. Each test keeps the line that it comes from.

use std::ops::Not;
use std::sync::Arc;

use super::{CitedLine, Evaluation, OptionId, Tri};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Test(Test, Arc<CitedLine>),
    /// With no parts, it always holds.
    All(Arc<[Condition]>),
    /// With no parts, it never holds.
    Any(Arc<[Condition]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Level(OptionId, Levels),
    /// The model has no option of this name, so its level is n.
    Undefined(Arc<str>, Levels),
    /// Only running the build could tell.
    Unknown,
}

/// A subset of n, m and y.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Levels(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    No,
    Unknown,
    Yes,
}

impl Levels {
    pub const NONE: Levels = Levels(0);
    pub const ON: Levels = Levels(0b110);
    pub const ALL: Levels = Levels(0b111);

    pub fn only(level: Tri) -> Levels {
        Levels(1 << level as u8)
    }

    pub fn contains(self, level: Tri) -> bool {
        self.and(Levels::only(level)) != Levels::NONE
    }

    pub fn and(self, other: Levels) -> Levels {
        Levels(self.0 & other.0)
    }

    pub fn or(self, other: Levels) -> Levels {
        Levels(self.0 | other.0)
    }

    /// Lowest first.
    pub fn iter(self) -> impl Iterator<Item = Tri> {
        let levels = Tri::ALL.into_iter();
        levels.filter(move |level| self.contains(*level))
    }
}

impl Not for Levels {
    type Output = Levels;

    fn not(self) -> Levels {
        Levels(self.0 ^ Levels::ALL.0)
    }
}

impl Condition {
    pub fn always() -> Condition {
        Condition::All(Arc::default())
    }

    pub fn never() -> Condition {
        Condition::Any(Arc::default())
    }

    pub fn is_always(&self) -> bool {
        matches!(self, Condition::All(parts) if parts.is_empty())
    }

    pub fn is_never(&self) -> bool {
        matches!(self, Condition::Any(parts) if parts.is_empty())
    }

    pub fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
        let mut parts: Vec<_> = parts.into_iter().filter(|it| !it.is_always()).collect();
        if parts.iter().any(Condition::is_never) {
            Condition::never()
        } else if parts.len() == 1 {
            parts.remove(0)
        } else {
            Condition::All(parts.into())
        }
    }

    pub fn any(parts: impl IntoIterator<Item = Condition>) -> Condition {
        let mut parts: Vec<_> = parts.into_iter().filter(|it| !it.is_never()).collect();
        if parts.iter().any(Condition::is_always) {
            Condition::always()
        } else if parts.len() == 1 {
            parts.remove(0)
        } else {
            Condition::Any(parts.into())
        }
    }

    pub fn negated(&self) -> Condition {
        match self {
            Condition::Test(test, excerpt) => {
                let opposite = match test {
                    Test::Level(option, levels) => Test::Level(*option, !*levels),
                    Test::Undefined(name, levels) => Test::Undefined(name.clone(), !*levels),
                    Test::Unknown => Test::Unknown,
                };
                Condition::Test(opposite, excerpt.clone())
            }
            Condition::All(parts) => Condition::any(parts.iter().map(Condition::negated)),
            Condition::Any(parts) => Condition::all(parts.iter().map(Condition::negated)),
        }
    }

    /// The same condition, but that m no longer counts as on.
    pub fn without_modules(&self) -> Condition {
        match self {
            Condition::Test(Test::Level(option, levels), excerpt) if !levels.contains(Tri::N) => {
                let levels = levels.and(Levels::only(Tri::Y));
                Condition::Test(Test::Level(*option, levels), excerpt.clone())
            }
            Condition::Test(..) => self.clone(),
            Condition::All(parts) => Condition::all(parts.iter().map(Condition::without_modules)),
            Condition::Any(parts) => Condition::any(parts.iter().map(Condition::without_modules)),
        }
    }

    /// The same condition in another model. `None` if that lacks one of its options.
    pub fn translated(&self, there: &dyn Fn(OptionId) -> Option<OptionId>) -> Option<Condition> {
        let each = |parts: &[Condition]| -> Option<Arc<[Condition]>> {
            parts.iter().map(|part| part.translated(there)).collect()
        };
        Some(match self {
            Condition::Test(Test::Level(option, levels), excerpt) => {
                Condition::Test(Test::Level(there(*option)?, *levels), excerpt.clone())
            }
            Condition::Test(..) => self.clone(),
            Condition::All(parts) => Condition::All(each(parts)?),
            Condition::Any(parts) => Condition::Any(each(parts)?),
        })
    }

    pub fn truth(&self, engine: &(impl Evaluation + ?Sized)) -> Truth {
        self.truth_at(&|option| engine.value(option).tri())
    }

    /// Its truth where each option has the level that `level_of` gives.
    pub fn truth_at(&self, level_of: &impl Fn(OptionId) -> Tri) -> Truth {
        let known = |holds| if holds { Truth::Yes } else { Truth::No };
        let (parts, mut truth, decisive) = match self {
            Condition::Test(Test::Level(option, levels), _) => {
                return known(levels.contains(level_of(*option)));
            }
            Condition::Test(Test::Undefined(_, levels), _) => {
                return known(levels.contains(Tri::N));
            }
            Condition::Test(Test::Unknown, _) => return Truth::Unknown,
            Condition::All(parts) => (parts, Truth::Yes, Truth::No),
            Condition::Any(parts) => (parts, Truth::No, Truth::Yes),
        };
        for part in parts.iter() {
            match part.truth_at(level_of) {
                Truth::Unknown => truth = Truth::Unknown,
                its if its == decisive => return decisive,
                _ => {}
            }
        }
        truth
    }

    /// What is unknown counts as holding, so that "impossible" is always true.
    pub fn may_hold(&self, engine: &(impl Evaluation + ?Sized)) -> bool {
        self.truth(engine) != Truth::No
    }

    /// Every test, from left to right.
    pub fn tests(&self) -> Vec<(&Test, &CitedLine)> {
        let (mut tests, mut waiting) = (Vec::new(), vec![self]);
        while let Some(condition) = waiting.pop() {
            match condition {
                Condition::Test(test, excerpt) => tests.push((test, &**excerpt)),
                Condition::All(parts) | Condition::Any(parts) => waiting.extend(parts.iter().rev()),
            }
        }
        tests
    }

    /// The options that it tests, each once, from left to right.
    pub fn options(&self) -> Vec<OptionId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut options = Vec::new();
        for (test, _) in self.tests() {
            if let Test::Level(option, _) = test
                && seen.insert(*option)
            {
                options.push(*option);
            }
        }
        options
    }
}
