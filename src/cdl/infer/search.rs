//! Depth-first search of an AND/OR tree, with backtracking through the state's log.
//!
//! Each alternative is carried out, measured and taken back. Only the winner's assignments are
//! then made for good.

use std::collections::{BTreeMap, BTreeSet};

use super::order::new_conflicts_in_order;
use super::rules::{Rules, Subgoal, Tactic};
use crate::cdl::eval::{Conflict, Event, Overrides, Setting, State};
use crate::cdl::model::Model;
use crate::cdl::syntax::entity::{Class, Id};

/// How far a change may cause conflicts whose solutions cause conflicts in turn.
const MAX_CONSEQUENCE_DEPTH: usize = 3;
const MAX_GOAL_DEPTH: usize = 120;
/// For one conflict. Real configurations need a few hundred.
const MAX_GOALS: usize = 50_000;

/// An alternative that succeeded.
struct Solution {
    assignments: Vec<(Id, Overrides)>,
    /// It touches or switches off something that the user set.
    overrides_user: bool,
    /// How many entities it touches.
    cost: usize,
}

/// The conflicts that the alternative being tried has caused, and that are still there.
#[derive(Default)]
struct Consequences {
    /// Oldest first.
    open: Vec<Conflict>,
    given_up: Vec<Conflict>,
}

struct Search<'m> {
    model: &'m Model,
    state: &'m mut State,
    consequences: Consequences,
    consequence_depth: usize,
    goal_depth: usize,
    goals_left: usize,
}

/// Settles what it can of the conflicts, in the order given.
pub fn infer(state: &mut State, conflicts: Vec<Conflict>) {
    let model = state.model.clone();
    for conflict in conflicts {
        if !state.conflicts.contains(&conflict) {
            continue;
        }
        let mut search = Search {
            model: &model,
            state,
            consequences: Consequences::default(),
            consequence_depth: 0,
            goal_depth: 0,
            goals_left: MAX_GOALS,
        };
        if let Some(solution) = search.try_out(Tactic::Reach(Subgoal::Settled(conflict)))
            && !solution.overrides_user
        {
            state.assign(solution.assignments);
        }
    }
}

impl<'m> Search<'m> {
    /// Returns whether it succeeded. A failure may leave changes behind, for `try_out` to undo.
    fn run(&mut self, tactic: Tactic<'m>) -> bool {
        match tactic {
            Tactic::Done(has_succeeded) => has_succeeded,
            Tactic::Reach(goal) => self.reach(goal),
            Tactic::Verify(check) => self.rules().holds(&check),
            Tactic::Set(id, setting) => self.set(id, setting),
            Tactic::All(steps) => steps.into_iter().all(|step| self.run(step)),
            Tactic::OrElse(ways) => ways.into_iter().any(|way| self.run(way)),
            Tactic::Cheapest(ways) => self.choose(ways, |_| false),
            Tactic::Preferred(ways) => self.choose(ways, |found| !found.overrides_user),
        }
    }

    fn rules(&self) -> Rules<'m, '_> {
        Rules {
            model: self.model,
            state: self.state,
        }
    }

    fn reach(&mut self, goal: Subgoal<'m>) -> bool {
        if self.goal_depth >= MAX_GOAL_DEPTH || self.goals_left == 0 {
            return false;
        }
        self.goals_left -= 1;
        self.goal_depth += 1;
        let has_succeeded = self.run(self.rules().reduce(goal));
        self.goal_depth -= 1;
        has_succeeded
    }

    /// Carries out the best of the ways. Those after one that is good enough are not tried.
    fn choose(&mut self, ways: Vec<Tactic<'m>>, is_good_enough: fn(&Solution) -> bool) -> bool {
        let mut solutions = Vec::new();
        for way in ways {
            solutions.extend(self.try_out(way));
            if solutions.last().is_some_and(is_good_enough) {
                break;
            }
        }
        let rank = |solution: &Solution| (solution.overrides_user, solution.cost);
        let Some(best) = solutions.into_iter().min_by_key(rank) else {
            return false;
        };
        self.assign(best.assignments);
        true
    }

    fn try_out(&mut self, tactic: Tactic<'m>) -> Option<Solution> {
        let mark = self.state.events.len();
        let outer = std::mem::take(&mut self.consequences);
        let solution = self.run(tactic).then(|| self.solution_since(mark));
        self.consequences = outer;
        self.state.rewind(mark);
        solution
    }

    /// Changes one value, and succeeds if all the conflicts caused so far can be settled.
    fn set(&mut self, id: Id, setting: Setting) -> bool {
        if !self.model.entity(id).is_settable() {
            return false;
        }
        let overrides = self.state.slots[id].overrides.clone();
        self.assign(vec![(id, overrides.with_inference_in_force(setting))]);
        if self.consequence_depth < MAX_CONSEQUENCE_DEPTH {
            self.consequence_depth += 1;
            while let Some(conflict) = self.consequences.next() {
                let settle = Tactic::Reach(Subgoal::Settled(conflict));
                if !self.run(Tactic::Cheapest(vec![settle])) {
                    self.consequences.given_up.push(conflict);
                }
            }
            self.consequence_depth -= 1;
        }
        self.consequences.open.is_empty()
    }

    fn assign(&mut self, assignments: Vec<(Id, Overrides)>) {
        let (mark, before) = (self.state.events.len(), self.state.conflicts.clone());
        self.state.assign(assignments);
        let Consequences { open, given_up } = &mut self.consequences;
        open.retain(|conflict| self.state.conflicts.contains(conflict));
        given_up.retain(|conflict| self.state.conflicts.contains(conflict));
        open.extend(new_conflicts_in_order(self.state, mark, &before));
    }

    fn solution_since(&self, mark: usize) -> Solution {
        let mut replaced: BTreeMap<Id, &Overrides> = BTreeMap::new();
        let (mut touched, mut toggled) = (BTreeSet::new(), BTreeSet::new());
        for event in &self.state.events[mark..] {
            match event {
                Event::Assigned(id, old) => {
                    replaced.entry(*id).or_insert(old);
                    touched.insert(*id);
                }
                Event::Recomputed(id) => {
                    touched.insert(*id);
                }
                Event::ActivityChanged(id) => {
                    toggled.insert(*id);
                }
                Event::ValueChanged(..) => {}
            }
        }
        let slots = &self.state.slots;
        let before = |id: Id| replaced.get(&id).copied().unwrap_or(&slots[id].overrides);
        let was_asked_for = |id: Id| {
            let is_enabled = before(id)
                .in_force()
                .is_some_and(|setting| setting.is_enabled);
            (before(id).is_users() && is_enabled) || self.model.entity(id).class == Class::Package
        };
        let assignment = |id: &Id| (*id, slots[*id].overrides.clone());
        Solution {
            assignments: replaced.keys().map(assignment).collect(),
            overrides_user: touched.iter().any(|id| before(*id).is_users())
                || toggled
                    .iter()
                    .any(|id| !slots[*id].is_active && was_asked_for(*id)),
            cost: touched.len() + toggled.len(),
        }
    }
}

impl Consequences {
    fn next(&self) -> Option<Conflict> {
        let mut open = self.open.iter().copied();
        open.find(|conflict| !self.given_up.contains(conflict))
    }
}
