//! The search for a cheapest set of changes.
//!
//! The formula starts almost empty. An option on its *frontier* is assumed to keep its value, and
//! is defined only when that assumption stands in the way, or when a replay shows it to be wrong.
//! Costs are handled by core-guided MaxSAT (MaxRes): each knob has a soft wish to stay unchanged.

use rustc_hash::FxHashMap;

use super::replay::{Demands, losses, with_changes};
use super::{Encodable, Encoder};
use crate::model::{Edit, Goal, OptionId, Value};
use crate::solver::{CHANGE_COST, Formula, InputVars, Limit, Lit, Weights};

const ROUNDS_PER_DOUBLING: u32 = 8;

pub struct Search<'a> {
    pub formula: Formula,
    pub encoder: Box<dyn Encoder + 'a>,
    /// The configuration with the goals written into it.
    base: &'a dyn Encodable,
    /// The configuration without them, for replays.
    pub scratch: &'a mut dyn Encodable,
    pub demands: &'a Demands<'a>,
    pub weights: &'a Weights,
    constants: &'a FxHashMap<OptionId, Value>,
    aim: Lit,
    /// The kept values that a replay has broken so far.
    keeps: Vec<(Goal, Lit)>,
    /// While this holds, the conflicts met so far are ruled out.
    careful: Lit,
    ruled_out: Vec<OptionId>,
    frontier: Vec<(OptionId, Lit)>,
    wishes: Vec<Wish>,
    knobs_priced: usize,
    rounds: u32,
    is_known_feasible: bool,
    /// A replay contradicted the formula, and only that one proposal was ruled out.
    is_inexact: bool,
    /// Whether the cheapest is wanted, or any will do.
    pub is_thorough: bool,
    /// No further solution is cheaper than this.
    pub least_cost: u32,
    /// The variables that the SAT solver has been through so far: a measure of time that repeats.
    pub work: u64,
    pub work_allowed: u64,
}

struct Wish {
    literal: Lit,
    weight: u32,
}

pub enum Step {
    Found(Vec<Goal>),
    Exhausted(Blame),
    /// The work allowed, or the time, is used up.
    Stopped,
}

/// What was assumed, beyond the model, in showing that there is no further solution.
pub struct Blame {
    pub keeps: Vec<Goal>,
    pub conflicts: bool,
    /// The options that were kept out of conflict.
    pub peaceful: Vec<OptionId>,
    /// Something that cannot be offered might still do it.
    pub is_doubtful: bool,
}

impl super::CircuitSolver {
    /// Runs `use_search` on a new search. With `formula`, the caller says how clauses are kept.
    pub(super) fn search<T>(
        &mut self,
        demands: &Demands,
        mut formula: Formula,
        use_search: impl FnOnce(&mut Search) -> T,
    ) -> T {
        let goals = demands.aim.goals();
        self.frozen
            .apply(&goals.iter().map(Edit::from).collect::<Vec<_>>());
        let mut encoder = self.frozen.encoder(goals, demands.keeps);
        let (aim, careful) = (
            demands.aim.literal(&mut *encoder, &mut formula),
            formula.fresh(),
        );
        let result = use_search(&mut Search {
            formula,
            encoder,
            base: &*self.frozen,
            scratch: &mut *self.scratch,
            demands,
            weights: &self.weights,
            constants: &self.constants,
            aim,
            keeps: Vec::new(),
            careful,
            ruled_out: Vec::new(),
            frontier: Vec::new(),
            wishes: Vec::new(),
            knobs_priced: 0,
            rounds: 0,
            is_known_feasible: false,
            is_inexact: false,
            is_thorough: false,
            least_cost: 0,
            work: 0,
            work_allowed: u64::MAX,
        });
        self.frozen.undo();
        result
    }
}

/// Losing many options is worse than losing one, but not in proportion: most are sub-options.
pub fn cost_of_losing(count: usize) -> u32 {
    CHANGE_COST * (2 * count).isqrt() as u32
}

impl Search<'_> {
    pub fn next(&mut self, limit: &Limit) -> Step {
        loop {
            self.take_in_news();
            if self.work > self.work_allowed {
                return Step::Stopped;
            }
            let wishes: Vec<Lit> = self
                .wishes
                .iter()
                .filter(|_| self.is_known_feasible)
                .map(|wish| wish.literal)
                .collect();
            let firm = [Lit::OFFERED_ONLY, self.careful];
            match (
                self.solve(firm.into_iter().chain(wishes), limit),
                self.is_known_feasible,
            ) {
                (None, _) => return Step::Stopped,
                (Some(true), false) => self.is_known_feasible = true,
                (Some(false), false) if self.define_failed() => {}
                (Some(false), false) => return self.blame(limit),
                (Some(false), true) => self.give_way(),
                (Some(true), true) => {
                    self.is_known_feasible = false;
                    let changes = self.proposal();
                    if self.confirm(&changes) {
                        return Step::Found(changes);
                    }
                }
            }
        }
    }

    /// Solves for the aim and the kept values, with the frontier where it is.
    fn solve(&mut self, more: impl IntoIterator<Item = Lit>, limit: &Limit) -> Option<bool> {
        self.work += self.formula.variable_count() as u64;
        let firm = self.firm_literals();
        self.formula.sat.solve(
            firm.into_iter()
                .chain(more)
                .chain(self.frontier.iter().map(|(_, lit)| *lit)),
            limit,
        )
    }

    pub fn firm_literals(&self) -> Vec<Lit> {
        [self.aim]
            .into_iter()
            .chain(self.keeps.iter().map(|(_, lit)| *lit))
            .collect()
    }

    pub fn has_met_conflicts(&self) -> bool {
        !self.ruled_out.is_empty()
    }

    pub fn keep(&mut self, goal: &Goal) {
        let literal = self.encoder.holds(&mut self.formula, goal);
        self.keeps.push((goal.clone(), literal));
    }

    /// Puts newly declared options on the frontier, and prices new knobs.
    fn take_in_news(&mut self) {
        for option in std::mem::take(&mut self.formula.frontier) {
            let cases = self.encoder.cases(&mut self.formula, option);
            match self
                .constants
                .get(&option)
                .filter(|_| self.formula.guards.is_none())
            {
                Some(value) => self.formula.clause(&[cases.is(value)]),
                None => self
                    .frontier
                    .push((option, cases.is(self.base.value(option)))),
            }
        }
        while let Some(knob) = self.formula.knobs.get(self.knobs_priced).cloned() {
            self.knobs_priced += 1;
            let goals = self.demands.aim.goals();
            if goals.iter().any(|goal| goal.option == knob.option) {
                self.formula.clause(&[!Lit::OFFERED_ONLY, knob.unchanged]);
                continue;
            }
            self.wishes.push(Wish {
                literal: knob.unchanged,
                weight: CHANGE_COST + (self.weights)(self.base, knob.option),
            });
            let is_member = self.base.choice_of(knob.option).is_some();
            let harmful = if is_member { Value::Y } else { Value::N };
            let setting = knob
                .settings
                .iter()
                .find(|(value, _)| *value == harmful && self.base.value(knob.option) != value);
            if let Some((value, literal)) = setting
                .filter(|(value, _)| self.is_thorough && self.base.allows(knob.option, value))
            {
                // The option itself, or the member that it replaces, is the change and no loss.
                let lost = with_changes(
                    self.scratch,
                    &[Goal::new(knob.option, value.clone())],
                    &[],
                    |engine, changed| losses(engine, &changed),
                );
                let weight = cost_of_losing(lost.saturating_sub(1));
                self.wishes.extend((weight > 0).then_some(Wish {
                    literal: !*literal,
                    weight,
                }));
            }
        }
    }

    /// Defines the frontier options that the last failure rests on. Returns whether there were any.
    fn define_failed(&mut self) -> bool {
        let sat = &self.formula.sat;
        let failed: Vec<(OptionId, Lit)> = self
            .frontier
            .extract_if(.., |(_, literal)| sat.failed(*literal))
            .collect();
        failed
            .iter()
            .for_each(|(option, _)| self.encoder.define(&mut self.formula, *option));
        // A long chain would cost one call to the solver for each link, so the steps grow.
        self.rounds += 1;
        for _ in 0..(self.rounds / ROUNDS_PER_DOUBLING)
            .checked_sub(1)
            .map_or(0, |doublings| 1 << doublings.min(20))
        {
            let Some(option) = self.formula.frontier.pop_if(|_| !failed.is_empty()) else {
                break;
            };
            self.encoder.define(&mut self.formula, option);
        }
        !failed.is_empty()
    }

    /// Accepts that one of the wishes in the last failure must be given up.
    fn give_way(&mut self) {
        let core: Vec<usize> = (0..self.wishes.len())
            .filter(|index| self.formula.sat.failed(self.wishes[*index].literal))
            .collect();
        let Some(price) = core.iter().map(|index| self.wishes[*index].weight).min() else {
            self.is_known_feasible = false;
            return;
        };
        if self.is_thorough && self.define_failed() {
            return;
        }
        // Each new wish says: this one holds, or else all before it do. So only one is let off.
        let mut all_before = None;
        for index in core {
            let literal = self.wishes[index].literal;
            self.wishes[index].weight -= price;
            if let Some(before) = all_before.filter(|_| self.is_thorough) {
                self.wishes.push(Wish {
                    literal: self.formula.or([literal, before]),
                    weight: price,
                });
            }
            all_before = self
                .is_thorough
                .then(|| self.formula.and(all_before.into_iter().chain([literal])));
        }
        self.wishes.retain(|wish| wish.weight > 0);
        self.least_cost += price;
    }

    fn proposal(&self) -> Vec<Goal> {
        let sat = &self.formula.sat;
        let changed = self
            .formula
            .knobs
            .iter()
            .filter(|knob| !sat.is_true(knob.unchanged));
        let setting = |knob: &std::rc::Rc<InputVars>| {
            Some(Goal::new(
                knob.option,
                knob.settings
                    .iter()
                    .find(|(_, lit)| sat.is_true(*lit))?
                    .0
                    .clone(),
            ))
        };
        let mut changes: Vec<Goal> = changed.filter_map(setting).collect();
        changes.sort();
        changes
    }

    /// Replays a proposal. If it fails, the formula learns whatever it did not know.
    fn confirm(&mut self, changes: &[Goal]) -> bool {
        let edits: Vec<Edit> = changes
            .iter()
            .chain(self.demands.aim.goals())
            .map(Edit::from)
            .collect();
        self.scratch.apply(&edits);
        let is_confirmed = self.demands.are_met(self.scratch);
        if !is_confirmed && !self.learn_from_replay() {
            self.is_inexact = true;
            let setting = |change: &Goal| {
                self.formula
                    .input_vars_of(change.option)?
                    .settings
                    .iter()
                    .find(|(value, _)| *value == change.value)
            };
            let others = self
                .formula
                .knobs
                .iter()
                .filter(|knob| changes.iter().all(|change| change.option != knob.option));
            let differs: Vec<Lit> = changes
                .iter()
                .filter_map(setting)
                .map(|(_, lit)| !*lit)
                .chain(others.map(|knob| !knob.unchanged))
                .collect();
            self.formula.clause(&differs);
        }
        self.scratch.undo();
        is_confirmed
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
            if !self.ruled_out.contains(&option) {
                let conflict = self.encoder.conflict(&mut self.formula, option);
                self.formula.clause(&[!self.careful, !conflict]);
                self.ruled_out.push(option);
                has_learned = true;
            }
        }
        self.define_moved() || has_learned
    }

    /// Defines the frontier options that have another value in the replay. Returns whether there were any.
    fn define_moved(&mut self) -> bool {
        let mut were_any = false;
        loop {
            let (base, scratch) = (self.base, &*self.scratch);
            let has_moved = |option: OptionId| base.value(option) != scratch.value(option);
            let mut moved: Vec<OptionId> = self
                .frontier
                .extract_if(.., |(option, _)| has_moved(*option))
                .map(|(option, _)| option)
                .collect();
            moved.extend(
                self.formula
                    .frontier
                    .extract_if(.., |option| has_moved(*option)),
            );
            if moved.is_empty() {
                return were_any;
            }
            were_any = true;
            moved
                .into_iter()
                .for_each(|option| self.encoder.define(&mut self.formula, option));
        }
    }

    /// Solves until the answer no longer depends on the frontier. `more` gives further assumptions.
    pub fn solve_exactly(
        &mut self,
        more: impl Fn(&Formula) -> Vec<Lit>,
        limit: &Limit,
    ) -> Option<bool> {
        loop {
            self.take_in_news();
            let is_satisfiable = self.solve(more(&self.formula), limit)?;
            if !(if is_satisfiable {
                self.widen()
            } else {
                self.define_failed()
            }) {
                return Some(is_satisfiable);
            }
        }
    }

    /// Defines the frontier options that the last solution moves, or failing that, all of them.
    fn widen(&mut self) -> bool {
        self.scratch.apply(
            &self
                .proposal()
                .iter()
                .chain(self.demands.aim.goals())
                .map(Edit::from)
                .collect::<Vec<_>>(),
        );
        let has_learned = self.define_moved();
        self.scratch.undo();
        let rest = if has_learned {
            Vec::new()
        } else {
            std::mem::take(&mut self.frontier)
        };
        rest.iter()
            .for_each(|(option, _)| self.encoder.define(&mut self.formula, *option));
        has_learned || !rest.is_empty()
    }

    fn blame(&mut self, limit: &Limit) -> Step {
        loop {
            let sat = &self.formula.sat;
            let keeps = self
                .keeps
                .iter()
                .filter(|(_, literal)| sat.failed(*literal))
                .map(|(goal, _)| goal.clone())
                .collect();
            let blame = Blame {
                keeps,
                conflicts: sat.failed(self.careful),
                peaceful: self.ruled_out.clone(),
                is_doubtful: self.is_inexact || sat.failed(Lit::OFFERED_ONLY),
            };
            if self.is_inexact || !blame.is_doubtful {
                return Step::Exhausted(blame);
            }
            // The refutation may have leant on tameness without needing to.
            let careful = self.careful;
            match self.solve_exactly(|_| vec![careful], limit) {
                None => return Step::Stopped,
                Some(true) => return Step::Exhausted(blame),
                Some(false) => {}
            }
        }
    }

    /// Rules out every solution that moves all of these options as this one does.
    pub fn forbid_like(&mut self, changes: &[Goal]) {
        let mut stays = Vec::new();
        for change in changes {
            let present = self.base.present(change.option);
            stays.push(match self.formula.input_vars_of(change.option) {
                Some(knob) if present == *change => knob.unchanged,
                _ => self.encoder.holds(&mut self.formula, &present),
            });
        }
        // On the frontier, they would be assumed to stay whatever their knobs do.
        let is_changed =
            |option: &mut OptionId| changes.iter().any(|change| change.option == *option);
        for option in self
            .formula
            .frontier
            .extract_if(.., is_changed)
            .collect::<Vec<_>>()
        {
            self.encoder.define(&mut self.formula, option);
        }
        self.formula.clause(&stays);
        self.is_known_feasible = false;
    }
}
