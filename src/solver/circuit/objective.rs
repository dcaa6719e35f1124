//! What the search minimises: a lexicographic MaxSAT objective, solved by core-guided MaxRes.
//!
//! Soft clauses are single literals, in tiers. No saving in a later tier makes up for a cost in an
//! earlier one. A tier is relaxed while the earlier tiers are assumed to hold, so relaxing a tier
//! puts the later ones back as they were given.

use crate::solver::{Formula, Lit};

/// What a soft clause stands for, the weightiest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    /// An option that says what the build is for keeps its value.
    Platform,
    /// An option that is on stays on.
    Loss,
    /// An option that is built in stays built in.
    Demotion,
    /// An input stays as it is.
    Change,
    /// An option that is off stays off: it is better to build in a driver that the user has than to
    /// turn on another.
    Addition,
}

#[derive(Clone, Copy)]
struct SoftClause {
    literal: Lit,
    weight: u32,
}

#[derive(Default)]
struct Stratum {
    given: Vec<SoftClause>,
    /// What is assumed now: the given clauses as the cores have rewritten them.
    current: Vec<SoftClause>,
    lower_bound: u32,
}

#[derive(Default)]
pub struct Objective {
    strata: [Stratum; Tier::ALL.len()],
}

impl Tier {
    pub const ALL: [Tier; 5] = [
        Tier::Platform,
        Tier::Loss,
        Tier::Demotion,
        Tier::Change,
        Tier::Addition,
    ];
}

impl Objective {
    pub fn add(&mut self, tier: Tier, literal: Lit, weight: u32) {
        let stratum = &mut self.strata[tier as usize];
        stratum.given.push(SoftClause { literal, weight });
        stratum.current.push(SoftClause { literal, weight });
    }

    /// Takes given clauses out again, and with them all that was concluded about their tier.
    pub fn withdraw(&mut self, tier: Tier, literals: &[Lit]) {
        let given = &mut self.strata[tier as usize].given;
        given.retain(|clause| !literals.contains(&clause.literal));
        self.reset_from(tier as usize);
    }

    /// The literals to assume for the first `depth` tiers.
    pub fn assumptions(&self, depth: usize) -> impl Iterator<Item = Lit> {
        let strata = self.strata[..depth].iter();
        strata.flat_map(|stratum| stratum.current.iter().map(|clause| clause.literal))
    }

    /// No solution costs less than this in the tier, unless it costs more in an earlier one.
    pub fn lower_bound(&self, tier: Tier) -> u32 {
        self.strata[tier as usize].lower_bound
    }

    /// After a satisfiable call with `depth` tiers: whether the solution has the others too.
    pub fn holds_from(&self, formula: &Formula, depth: usize) -> bool {
        let mut clauses = self.strata[depth..]
            .iter()
            .flat_map(|stratum| &stratum.current);
        clauses.all(|clause| formula.sat.is_true(clause.literal))
    }

    /// After an unsatisfiable call with `depth` tiers: the last of them that is in the core.
    pub fn last_in_core(&self, formula: &Formula, depth: usize) -> Option<Tier> {
        Tier::ALL[..depth].iter().copied().rfind(|tier| {
            let mut clauses = self.strata[*tier as usize].current.iter();
            clauses.any(|clause| formula.sat.failed(clause.literal))
        })
    }

    /// After an unsatisfiable call: allows one of the tier's clauses in the core to be false.
    /// Unless `is_exact`, it allows all of them to be, which is quick but may miss the optimum.
    pub fn relax(&mut self, formula: &mut Formula, tier: Tier, is_exact: bool) {
        let stratum = &mut self.strata[tier as usize];
        let mut core: Vec<&mut SoftClause> = stratum.current.iter_mut().collect();
        core.retain(|clause| formula.sat.failed(clause.literal));
        let weight = core.iter().map(|clause| clause.weight).min().unwrap_or(0);

        // Each new clause says: this one holds, or else all before it do. So only one is let off.
        let mut rewritten = Vec::new();
        let mut all_before = Lit::TRUE;
        for (index, clause) in core.into_iter().enumerate() {
            clause.weight -= weight;
            if is_exact {
                if index > 0 {
                    let literal = formula.or([clause.literal, all_before]);
                    rewritten.push(SoftClause { literal, weight });
                }
                all_before = formula.and([all_before, clause.literal]);
            }
        }
        stratum.current.retain(|clause| clause.weight > 0);
        stratum.current.extend(rewritten);
        stratum.lower_bound += weight;
        self.reset_from(tier as usize + 1);
    }

    fn reset_from(&mut self, first: usize) {
        for stratum in &mut self.strata[first..] {
            stratum.current.clone_from(&stratum.given);
            stratum.lower_bound = 0;
        }
    }
}
