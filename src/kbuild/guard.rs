//! The configurations in which a word of a makefile is there: a presence condition, in disjunctive
//! normal form over the levels of options.
//!
//! No cube is contradictory, so a guard is satisfiable exactly if it has a cube. A cube that rests
//! on something unknown carries a *doubt*, and negation follows Kleene's three-valued logic.

use smallvec::SmallVec;

use crate::model::Levels;
use crate::source::Place;

/// A guard that would grow past this becomes a doubt. Only compiler flags come near it.
const MAX_CUBES: usize = 48;

/// The name of a `CONFIG_` variable, interned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol(pub u32);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Guard {
    cubes: SmallVec<[Cube; 1]>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cube {
    /// Sorted, with each symbol once. None has all levels, or no level.
    pub literals: SmallVec<[(Symbol, Levels); 2]>,
    /// The line that cannot be worked out. Line 0 stands for a guard that grew too big.
    pub doubt: Option<Place>,
}

impl Cube {
    fn levels(&self, symbol: Symbol) -> Levels {
        let literal = self.literals.iter().find(|(its, _)| *its == symbol);
        literal.map_or(Levels::ALL, |(_, levels)| *levels)
    }

    fn set(&mut self, symbol: Symbol, levels: Levels) {
        self.literals.retain(|(its, _)| *its != symbol);
        if levels != Levels::ALL {
            let index = self.literals.partition_point(|(its, _)| *its < symbol);
            self.literals.insert(index, (symbol, levels));
        }
    }

    fn and(&self, other: &Cube) -> Option<Cube> {
        let mut both = self.clone();
        both.doubt = self.doubt.or(other.doubt);
        for (symbol, levels) in &other.literals {
            match self.levels(*symbol).and(*levels) {
                Levels::NONE => return None,
                common => both.set(*symbol, common),
            }
        }
        Some(both)
    }

    fn implies(&self, other: &Cube) -> bool {
        let is_within = |(symbol, levels): &(Symbol, Levels)| {
            self.levels(*symbol).and(!*levels) == Levels::NONE
        };
        (other.doubt.is_none() || self.doubt.is_some()) && other.literals.iter().all(is_within)
    }

    /// One cube for both, if they differ in the levels of one symbol only.
    fn merged(&self, other: &Cube) -> Option<Cube> {
        if self.doubt.is_some() != other.doubt.is_some()
            || self.literals.len() != other.literals.len()
        {
            return None;
        }
        let pairs = self.literals.iter().zip(&other.literals);
        let mut differing = pairs.filter(|(ours, theirs)| ours != theirs);
        match (differing.next(), differing.next()) {
            (Some((ours, theirs)), None) if ours.0 == theirs.0 => {
                let mut merged = self.clone();
                merged.set(ours.0, ours.1.or(theirs.1));
                Some(merged)
            }
            _ => None,
        }
    }
}

impl Guard {
    pub fn never() -> Guard {
        Guard::default()
    }

    pub fn always() -> Guard {
        Guard::of(Cube::default())
    }

    pub fn doubtful(place: Place) -> Guard {
        Guard::of(Cube {
            doubt: Some(place),
            ..Cube::default()
        })
    }

    pub fn level(symbol: Symbol, levels: Levels) -> Guard {
        let mut cube = Cube::default();
        cube.set(symbol, levels);
        Guard::of(cube)
    }

    fn of(cube: Cube) -> Guard {
        Guard {
            cubes: SmallVec::from_buf([cube]),
        }
    }

    pub fn cubes(&self) -> &[Cube] {
        &self.cubes
    }

    pub fn is_never(&self) -> bool {
        self.cubes.is_empty()
    }

    pub fn is_always(&self) -> bool {
        matches!(&self.cubes[..], [only] if only.literals.is_empty() && only.doubt.is_none())
    }

    pub fn and(&self, other: &Guard) -> Guard {
        if other.is_always() {
            return self.clone();
        }
        let mut both = Guard::never();
        for ours in &self.cubes {
            for cube in other.cubes.iter().filter_map(|theirs| ours.and(theirs)) {
                both.add(cube);
            }
        }
        both
    }

    /// Makes this `self || other`.
    pub fn widen(&mut self, other: &Guard) {
        for cube in &other.cubes {
            self.add(cube.clone());
        }
    }

    pub fn negated(&self) -> Guard {
        let mut none = Guard::always();
        for cube in &self.cubes {
            let mut fails = cube.doubt.map_or(Guard::never(), Guard::doubtful);
            for (symbol, levels) in &cube.literals {
                fails.widen(&Guard::level(*symbol, !*levels));
            }
            none = none.and(&fails);
        }
        none
    }

    fn add(&mut self, mut cube: Cube) {
        loop {
            if self.cubes.iter().any(|known| cube.implies(known)) {
                return;
            }
            self.cubes.retain(|known| !known.implies(&cube));
            match self.cubes.iter().find_map(|known| known.merged(&cube)) {
                Some(merged) => cube = merged,
                None => break,
            }
        }
        self.cubes.push(cube);
        if self.cubes.len() > MAX_CUBES {
            *self = Guard::doubtful(Place::default());
        }
    }
}
