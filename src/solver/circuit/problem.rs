//! One question as a formula that grows on demand: counterexample-guided abstraction refinement.
//!
//! The formula starts almost empty. An option on its *frontier* is declared but not defined, and is
//! assumed to keep its value. It is defined only when that assumption is in an unsatisfiable core,
//! or when a replay on the engine shows it to be wrong.

use rustc_hash::FxHashMap;

use super::encoder::{Encodable, Encoder};
use super::replay::{Demands, edits};
use crate::model::{Change, Goal, OptionId, Value};
use crate::solver::{Formula, Limit, Lit};

const ROUNDS_PER_DOUBLING: u32 = 8;

pub struct Problem<'a> {
    pub formula: Formula,
    pub encoder: Box<dyn Encoder + 'a>,
    /// The configuration with the goals written into it, which the encoder reads.
    pub base: &'a dyn Encodable,
    /// The configuration without the goals, for replays.
    pub scratch: &'a mut dyn Encodable,
    pub demands: &'a Demands<'a>,
    /// Options proved to have one value in every configuration.
    constants: &'a FxHashMap<OptionId, Value>,
    aim: Lit,
    /// The kept values that a replay has broken so far.
    keeps: Vec<(Goal, Lit)>,
    /// Assuming this rules out a conflict in each of `kept_from_conflict`.
    no_conflicts: Lit,
    kept_from_conflict: Vec<OptionId>,
    frontier: Vec<(OptionId, Lit)>,
    refinements: u32,
    /// A replay contradicted the formula, and only that one proposal was ruled out.
    is_inexact: bool,
    /// The variables that the SAT solver has been through so far: a measure of time that repeats.
    pub work: u64,
}

/// What was assumed, beyond the model, in showing that there is no further solution.
pub struct UnsatCore {
    pub keeps: Vec<Goal>,
    /// Whether avoiding new conflicts is among the assumptions.
    pub has_conflicts: bool,
    pub kept_from_conflict: Vec<OptionId>,
    /// An input that cannot be offered, such as a number outside the domain, might still do it.
    pub is_doubtful: bool,
}

/// Why a search has no solution to give.
pub enum Failure {
    Unsatisfiable(UnsatCore),
    /// The work allowed, or the time, is used up.
    Stopped,
}

impl Failure {
    /// Whether there is certainly no solution.
    pub fn is_proof(&self) -> bool {
        matches!(self, Failure::Unsatisfiable(core) if !core.is_doubtful)
    }
}

impl<'a> Problem<'a> {
    pub fn new(
        mut formula: Formula,
        base: &'a dyn Encodable,
        scratch: &'a mut dyn Encodable,
        demands: &'a Demands<'a>,
        constants: &'a FxHashMap<OptionId, Value>,
    ) -> Problem<'a> {
        let mut encoder = base.encoder(demands.aim.goals(), demands.keeps);
        let aim = encoder.aim(&mut formula, demands.aim);
        let shown = demands
            .shown
            .map(|node| encoder.visible(&mut formula, node));
        Problem {
            aim: formula.and([aim, shown.unwrap_or(Lit::TRUE)]),
            no_conflicts: formula.fresh(),
            formula,
            encoder,
            base,
            scratch,
            demands,
            constants,
            keeps: Vec::new(),
            kept_from_conflict: Vec::new(),
            frontier: Vec::new(),
            refinements: 0,
            is_inexact: false,
            work: 0,
        }
    }

    /// Solves with only the inputs that can be offered, and no conflict that is known to be new.
    pub fn solve(&mut self, more: impl Iterator<Item = Lit>, limit: &Limit) -> Option<bool> {
        let firm = [Lit::OFFERED_ONLY, self.no_conflicts];
        self.solve_with(firm.into_iter().chain(more).collect(), limit)
    }

    /// Solves until the answer no longer depends on the frontier. `more` gives further assumptions.
    pub fn solve_exactly(
        &mut self,
        more: impl Fn(&Formula) -> Vec<Lit>,
        limit: &Limit,
    ) -> Option<bool> {
        loop {
            self.extend_frontier();
            let is_satisfiable = self.solve_with(more(&self.formula), limit)?;
            let is_refined = if is_satisfiable {
                self.define_moved_or_all()
            } else {
                self.define_failed()
            };
            if !is_refined {
                return Some(is_satisfiable);
            }
        }
    }

    fn solve_with(&mut self, more: Vec<Lit>, limit: &Limit) -> Option<bool> {
        self.work += self.formula.variable_count() as u64;
        let mut assumptions = self.demanded_literals();
        assumptions.extend(more);
        assumptions.extend(self.frontier.iter().map(|(_, literal)| *literal));
        self.formula.sat.solve(assumptions, limit)
    }

    /// The aim, and the kept values that are in the formula.
    pub fn demanded_literals(&self) -> Vec<Lit> {
        let keeps = self.keeps.iter().map(|(_, literal)| *literal);
        [self.aim].into_iter().chain(keeps).collect()
    }

    pub fn has_met_conflicts(&self) -> bool {
        !self.kept_from_conflict.is_empty()
    }

    /// The literal for an option having a value.
    pub fn holds(&mut self, option: OptionId, value: &Value) -> Lit {
        self.encoder.cases(&mut self.formula, option).is(value)
    }

    pub fn keep(&mut self, goal: &Goal) {
        let literal = self.encoder.holds(&mut self.formula, goal);
        self.keeps.push((goal.clone(), literal));
    }

    /// Puts the options that were declared since the last call on the frontier.
    pub fn extend_frontier(&mut self) {
        // A proof must cite the rules that make an option constant, so it cannot take that as given.
        let may_use_constants = self.formula.guards.is_none();
        for option in std::mem::take(&mut self.formula.undefined) {
            let cases = self.encoder.cases(&mut self.formula, option);
            match self.constants.get(&option) {
                Some(value) if may_use_constants => self.formula.clause(&[cases.is(value)]),
                _ => {
                    let stays = cases.is(self.base.value(option));
                    self.frontier.push((option, stays));
                }
            }
        }
    }

    /// Defines the frontier options in the last core. Returns whether there were any.
    pub fn define_failed(&mut self) -> bool {
        let sat = &self.formula.sat;
        let failed = self
            .frontier
            .extract_if(.., |(_, stays)| sat.failed(*stays));
        let failed: Vec<OptionId> = failed.map(|(option, _)| option).collect();
        if failed.is_empty() {
            return false;
        }
        self.define_all(failed);

        // A long chain would cost one call to the solver for each link, so the steps grow.
        self.refinements += 1;
        let ahead = match self.refinements / ROUNDS_PER_DOUBLING {
            0 => 0,
            doublings => 1 << (doublings - 1).min(20),
        };
        for _ in 0..ahead {
            let Some(option) = self.formula.undefined.pop() else {
                break;
            };
            self.encoder.define(&mut self.formula, option);
        }
        true
    }

    /// Defines those of the options that are not defined yet.
    pub fn define_where(&mut self, is_wanted: impl Fn(OptionId) -> bool) -> bool {
        let on_frontier = self
            .frontier
            .extract_if(.., |(option, _)| is_wanted(*option));
        let mut options: Vec<OptionId> = on_frontier.map(|(option, _)| option).collect();
        let undefined = &mut self.formula.undefined;
        options.extend(undefined.extract_if(.., |option| is_wanted(*option)));
        let were_any = !options.is_empty();
        self.define_all(options);
        were_any
    }

    fn define_all(&mut self, options: Vec<OptionId>) {
        for option in options {
            self.encoder.define(&mut self.formula, option);
        }
    }

    /// After a satisfiable call: the inputs that the solution changes.
    pub fn proposal(&self) -> Vec<Goal> {
        let sat = &self.formula.sat;
        let mut changes = Vec::new();
        for input in &self.formula.inputs {
            let setting = input.settings.iter().find(|(_, lit)| sat.is_true(*lit));
            if let Some((value, _)) = setting {
                changes.push(Goal::new(input.option, value.clone()));
            }
        }
        changes.sort();
        changes
    }

    /// Replays a proposal, and returns all that it changes if it meets the demands. If it does not,
    /// the formula learns whatever it did not know.
    pub fn confirm(&mut self, changes: &[Goal]) -> Option<Vec<Change>> {
        let changed = self
            .scratch
            .apply(&edits(changes, self.demands.aim.goals()));
        let is_confirmed = self.demands.are_met(self.scratch);
        if !is_confirmed && !self.learn_from_replay() {
            self.is_inexact = true;
            self.block(changes);
        }
        self.scratch.undo();
        is_confirmed.then_some(changed)
    }

    /// Rules out this one assignment of the inputs.
    fn block(&mut self, changes: &[Goal]) {
        let mut differs = Vec::new();
        for input in &self.formula.inputs {
            let change = changes.iter().find(|change| change.option == input.option);
            differs.push(!change.map_or(input.unchanged, |change| input.set_to(&change.value)));
        }
        self.formula.clause(&differs);
    }

    fn learn_from_replay(&mut self) -> bool {
        let mut has_learned = false;
        for keep in self.demands.keeps {
            if !self.scratch.holds(keep) && self.keeps.iter().all(|(known, _)| known != keep) {
                self.keep(keep);
                has_learned = true;
            }
        }
        for option in self.demands.new_conflicts(self.scratch) {
            if !self.kept_from_conflict.contains(&option) {
                let conflict = self.encoder.conflict(&mut self.formula, option);
                self.formula.clause(&[!self.no_conflicts, !conflict]);
                self.kept_from_conflict.push(option);
                has_learned = true;
            }
        }
        self.define_moved() || has_learned
    }

    /// Defines the declared options that these changes move. Returns whether there were any.
    pub fn define_moved_by(&mut self, changes: &[Goal]) -> bool {
        self.scratch
            .apply(&edits(changes, self.demands.aim.goals()));
        let were_any = self.define_moved();
        self.scratch.undo();
        were_any
    }

    /// As `define_moved_by`, while the replay is still applied to `scratch`.
    fn define_moved(&mut self) -> bool {
        let mut were_any = false;
        loop {
            let (base, scratch) = (self.base, &*self.scratch);
            let has_moved = |option: OptionId| base.value(option) != scratch.value(option);
            let moved = self
                .frontier
                .extract_if(.., |(option, _)| has_moved(*option));
            let mut moved: Vec<OptionId> = moved.map(|(option, _)| option).collect();
            let undefined = &mut self.formula.undefined;
            moved.extend(undefined.extract_if(.., |option| has_moved(*option)));
            if moved.is_empty() {
                return were_any;
            }
            were_any = true;
            self.define_all(moved);
        }
    }

    /// Defines the frontier options that the last solution moves, or failing that, all of them.
    fn define_moved_or_all(&mut self) -> bool {
        self.define_moved_by(&self.proposal()) || self.define_where(|_| true)
    }

    /// After an unsatisfiable call that rests on no frontier option and no soft clause.
    pub fn failure(&mut self, limit: &Limit) -> Failure {
        loop {
            let sat = &self.formula.sat;
            let keeps = self.keeps.iter().filter(|(_, lit)| sat.failed(*lit));
            let core = UnsatCore {
                keeps: keeps.map(|(goal, _)| goal.clone()).collect(),
                has_conflicts: sat.failed(self.no_conflicts),
                kept_from_conflict: self.kept_from_conflict.clone(),
                is_doubtful: self.is_inexact || sat.failed(Lit::OFFERED_ONLY),
            };
            if self.is_inexact || !core.is_doubtful {
                return Failure::Unsatisfiable(core);
            }
            // The refutation may have used `OFFERED_ONLY` without needing to.
            let no_conflicts = self.no_conflicts;
            match self.solve_exactly(|_| vec![no_conflicts], limit) {
                None => return Failure::Stopped,
                Some(true) => return Failure::Unsatisfiable(core),
                Some(false) => {}
            }
        }
    }
}
