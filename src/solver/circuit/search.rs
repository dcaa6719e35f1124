//! The search for the least harmful changes: the objective, minimised over the growing formula.
//!
//! A model has thousands of options that could be lost, so an option gets its soft clause only once
//! the formula can change its input, or a replay has lost it. Every bound stays a true lower bound,
//! and a proposal is the optimum once its replay loses nothing that the objective lacks.

use rustc_hash::FxHashSet;

use super::objective::{Objective, Tier};
use super::problem::{Failure, Problem};
use crate::model::{Goal, OptionId, Value};
use crate::solver::harm::{Assessor, Harm, Severity, Worth, is_on, worth};
use crate::solver::{InputVars, Limit, Lit, Platform, Weights};

/// Turning off one option can take a thousand with it, and the first few are enough to avoid that.
const MAX_LOSSES_PER_REPLAY: usize = 16;

/// How hard the search tries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Any solution will do, whatever it harms.
    Witness,
    /// A solution that loses nothing and keeps the platform if there is one, and otherwise any.
    Lossless,
    /// As `Lossless`, and otherwise one that loses little.
    Greedy,
    Optimal,
}

pub struct Search<'a, 'p> {
    pub problem: &'a mut Problem<'p>,
    pub objective: Objective,
    pub effort: Effort,
    /// The search stops when `Problem::work` passes this.
    pub work_allowed: u64,
    /// The least harmful proposal that met the demands, but that the search went on to improve.
    pub incumbent: Option<(Severity, Vec<Goal>)>,
    weights: &'a Weights,
    assessor: &'a Assessor<'a>,
    protected: FxHashSet<(OptionId, usize)>,
    /// The soft clauses of options that hang from a goal which is being turned off. They are worth
    /// keeping only if that makes the fix lossless. `None` once it is known that nothing does.
    hanging: Option<Vec<Lit>>,
    inputs_priced: usize,
}

impl<'a, 'p> Search<'a, 'p> {
    pub fn new(
        problem: &'a mut Problem<'p>,
        weights: &'a Weights,
        assessor: &'a Assessor<'a>,
        effort: Effort,
    ) -> Self {
        Search {
            problem,
            objective: Objective::default(),
            effort,
            work_allowed: u64::MAX,
            incumbent: None,
            weights,
            assessor,
            protected: FxHashSet::default(),
            hanging: Some(Vec::new()),
            inputs_priced: 0,
        }
    }

    /// The best changes that are not ruled out yet.
    pub fn next(&mut self, limit: &Limit) -> Result<Vec<Goal>, Failure> {
        const ALL_TIERS: usize = Tier::ALL.len();
        const HARM_TIERS: usize = Tier::Change as usize;
        // How many tiers the next call assumes, and how many the last solution satisfied.
        let mut depth = HARM_TIERS;
        let mut satisfied = None;
        loop {
            self.price_new_inputs();
            self.problem.extend_frontier();
            if self.problem.work > self.work_allowed {
                return Err(Failure::Stopped);
            }
            let is_satisfiable = self.problem.solve(self.objective.assumptions(depth), limit);
            if is_satisfiable.ok_or(Failure::Stopped)? {
                if depth < ALL_TIERS && !self.objective.holds_from(&self.problem.formula, depth) {
                    satisfied = Some(depth);
                    depth = HARM_TIERS.max(depth + 1);
                    continue;
                }
                let changes = self.problem.proposal();
                if self.accept(&changes) {
                    return Ok(changes);
                }
                satisfied = None;
                depth = HARM_TIERS;
                continue;
            }

            let tier = self.objective.last_in_core(&self.problem.formula, depth);
            let Some(tier) = tier else {
                if !self.problem.define_failed() {
                    return Err(self.problem.failure(limit));
                }
                satisfied = None;
                depth = HARM_TIERS;
                continue;
            };
            if self.must_be_sure_of(tier) && self.problem.define_failed() {
                continue;
            }
            // Relaxing a tier is wasted work while the tiers before it cannot all hold.
            if satisfied < Some(tier as usize) {
                depth = tier as usize;
                continue;
            }
            self.relax(tier);
            satisfied = Some(tier as usize);
            depth = tier as usize + 1;
        }
    }

    /// Whether nothing has been given up so far, in this tier or before it.
    fn is_intact(&self, tier: Tier) -> bool {
        let mut tiers = Tier::ALL[..=tier as usize].iter();
        tiers.all(|tier| self.objective.lower_bound(*tier) == 0)
    }

    /// Whether a core in this tier counts only if it rests on no frontier option.
    fn must_be_sure_of(&self, tier: Tier) -> bool {
        self.effort == Effort::Optimal || (tier <= Tier::Loss && self.is_intact(tier))
    }

    fn relax(&mut self, tier: Tier) {
        if tier == Tier::Loss && self.give_up_hanging() {
            return;
        }
        let is_exact = self.effort == Effort::Optimal || tier <= Tier::Loss;
        self.objective
            .relax(&mut self.problem.formula, tier, is_exact);
    }

    /// Returns whether any soft clause was withdrawn.
    fn give_up_hanging(&mut self) -> bool {
        let literals = self.hanging.take().unwrap_or_default();
        if !literals.is_empty() {
            self.objective.withdraw(Tier::Loss, &literals);
        }
        !literals.is_empty()
    }

    fn price_new_inputs(&mut self) {
        while let Some(input) = self.problem.formula.inputs.get(self.inputs_priced).cloned() {
            self.inputs_priced += 1;
            let goals = self.problem.demands.aim.goals();
            if goals.iter().any(|goal| goal.option == input.option) {
                let unchanged = [!Lit::OFFERED_ONLY, input.unchanged];
                self.problem.formula.clause(&unchanged);
                continue;
            }
            let weight = self.weights.of(self.problem.base, input.option);
            let cost = self.problem.demands.aim.change_cost(input.option) + weight.extra_cost;
            self.objective.add(Tier::Change, input.unchanged, cost);
            if self.effort > Effort::Witness {
                self.protect_at_once(&input, weight.platform);
                if *self.problem.base.value(input.option) == Value::N {
                    self.objective.add(Tier::Addition, input.unchanged, 1);
                }
            }
        }
    }

    /// Spares a replay for each option that a proposal could plainly turn off.
    fn protect_at_once(&mut self, input: &InputVars, platform: Platform) {
        let (option, before) = (input.option, &*self.problem.scratch);
        let present = before.value(option).clone();
        if *self.problem.base.value(option) != present || self.assessor.is_named(before, option) {
            return;
        }
        let is_on = is_on(before, option);
        let is_feature = is_on && worth(before, option) == Worth::Feature;
        if platform == Platform::Defines || (platform == Platform::Supports && is_on) {
            if self.assessor.names_platform() {
                self.objective.add(Tier::Platform, input.unchanged, 1);
            } else {
                self.protect(Tier::Platform, option);
            }
        }
        if is_feature {
            self.protect(Tier::Loss, option);
        }
        if is_feature && present == Value::Y && input.set_to(&Value::M) != Lit::FALSE {
            self.protect(Tier::Demotion, option);
        }
    }

    /// Adds the option's soft clause in a tier of harm. Returns its literal, if it is new.
    fn protect(&mut self, tier: Tier, option: OptionId) -> Option<Lit> {
        if !self.protected.insert((option, tier as usize)) {
            return None;
        }
        let literal = match tier {
            Tier::Loss => !self.problem.holds(option, &Value::N),
            Tier::Demotion => !self.problem.holds(option, &Value::M),
            _ => {
                let present = self.problem.scratch.value(option).clone();
                self.problem.holds(option, &present)
            }
        };
        self.objective.add(tier, literal, 1);
        Some(literal)
    }

    /// Whether the proposal meets the demands, and does no harm that the objective overlooked.
    fn accept(&mut self, changes: &[Goal]) -> bool {
        let Some(changed) = self.problem.confirm(changes) else {
            return false;
        };
        if self.effort == Effort::Witness {
            return true;
        }
        let harm = self
            .assessor
            .assess(self.problem.scratch, changes, &changed);
        let severity = harm.severity();
        let is_harmless = harm.lost.is_empty() && harm.demoted.is_empty() && severity.platform == 0;
        let is_good_enough = self.effort == Effort::Lossless && !self.is_intact(Tier::Loss);
        if is_harmless || is_good_enough {
            return true;
        }
        let has_learned = self.protect_from(&harm);
        if !self.problem.define_moved_by(changes) && !has_learned {
            return true;
        }
        let size = (severity, changes.len());
        let incumbent = self.incumbent.as_ref();
        if incumbent.is_none_or(|(least, its_changes)| size < (*least, its_changes.len())) {
            self.incumbent = Some((severity, changes.to_vec()));
        }
        false
    }

    /// Returns whether any soft clause is new.
    fn protect_from(&mut self, harm: &Harm) -> bool {
        let known = self.protected.len();
        if !self.assessor.names_platform() {
            for option in &harm.platform {
                self.protect(Tier::Platform, *option);
            }
        }
        for breakage in &harm.breakages {
            self.protect(Tier::Platform, breakage.change.option);
        }
        // Where something has to go, what is lost decides the ranking, and the search must see more.
        let given_up = self.objective.lower_bound(Tier::Loss) as usize;
        let enough = known + MAX_LOSSES_PER_REPLAY.max(given_up);
        for (tier, options) in [(Tier::Loss, &harm.lost), (Tier::Demotion, &harm.demoted)] {
            for option in options {
                if self.protected.len() >= enough {
                    break;
                }
                if harm.followed.contains(option) {
                    continue;
                }
                if !harm.intended.contains(option) {
                    self.protect(tier, *option);
                } else if tier == Tier::Loss && self.hanging.is_some() {
                    let literal = self.protect(tier, *option);
                    let hanging = self.hanging.get_or_insert_default();
                    hanging.extend(literal);
                }
            }
        }
        self.protected.len() > known
    }

    /// Rules out every solution that moves all of these options in the same directions.
    pub fn block_like(&mut self, changes: &[Goal]) {
        let mut differs = Vec::new();
        for change in changes {
            let (option, problem) = (change.option, &mut *self.problem);
            let present = problem.base.value(option);
            let is_between_levels = present.tri().is_on() && matches!(change.value, Value::Tri(_));
            differs.push(match problem.formula.input_vars_of(option) {
                Some(input) if *present == change.value => input.unchanged,
                _ if is_between_levels => !problem.holds(option, &change.value),
                _ => problem.holds(option, present),
            });
        }
        // On the frontier, they would be assumed to stay whatever their inputs do.
        let is_changed = |option| changes.iter().any(|change| change.option == option);
        self.problem.define_where(is_changed);
        self.problem.formula.clause(&differs);
        self.incumbent = None;
    }
}
