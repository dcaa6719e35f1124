//! Local search on the real engine, which turns a solution into the fix that a person would make:
//! no needless change, the gentlest values, and the member that a choice recommends.
//!
//! No step makes a fix more harmful, with two exceptions. A change is dropped if all that it does is
//! to keep a helper on, to keep something built in, or to save one option out of very many that
//! are lost: nobody enables a driver for that. And no loss is prevented by overriding a default
//! that would have followed the goal, or by turning on an expert switch.

use std::cmp::Reverse;

use super::encoder::Encodable;
use super::problem::Problem;
use super::replay::{Demands, edits, minimise, with_changes};
use crate::model::{Change, Edit, Engine, Goal, OptionId, Origin, Value};
use crate::solver::harm::{Assessor, Harm, Worth};
use crate::solver::{Fix, Limit, Weights};

/// How many replays may go into looking for a more direct way to one fix's effects.
const MAX_SHORTCUTS: usize = 24;

/// How many values the replays for one fix may change, before only needless changes are looked for.
/// One replay of `MODULES=n` changes thousands.
const WORK_FOR_REFINING: usize = 100_000;

pub struct Polisher<'a, 'p> {
    problem: &'a mut Problem<'p>,
    weights: &'a Weights,
    assessor: &'a Assessor<'a>,
    limit: &'a Limit,
    work: usize,
}

impl<'a, 'p> Polisher<'a, 'p> {
    pub fn new(
        problem: &'a mut Problem<'p>,
        weights: &'a Weights,
        assessor: &'a Assessor<'a>,
        limit: &'a Limit,
    ) -> Self {
        Polisher {
            problem,
            weights,
            assessor,
            limit,
            work: 0,
        }
    }

    /// The changes must meet the demands.
    pub fn polish(&mut self, changes: Vec<Goal>) -> Fix {
        let demands = self.problem.demands;
        let mut changes = self.trim(changes, demands);
        for index in 0..changes.len() {
            if self.may_refine() {
                self.soften(&mut changes, index);
                self.follow_recommendation(&mut changes, index);
            }
        }
        let changes = self.trim(changes, demands);
        let mut best = self.appraise(&changes);
        while let Some(better) = self.shortcut(&best) {
            best = better;
        }
        self.name_what_is_saved(&mut best);
        best
    }

    /// Says what each change is for that the demands do not need.
    pub fn name_what_is_saved(&mut self, fix: &mut Fix) {
        let demands = self.problem.demands;
        let settings = fix.settings();
        let needed = self.plainly_needed(&settings, demands);
        for doubted in settings.iter().filter(|it| !needed.contains(it)) {
            let mut rest = settings.clone();
            rest.retain(|other| other != doubted);
            let Some(without) = self.harm_of(&rest, demands) else {
                continue;
            };
            let mut harmed = without.platform.iter().chain(&without.lost);
            let is_spared =
                |it: &&OptionId| !fix.harm.lost.contains(it) && !fix.harm.platform.contains(it);
            if let Some(saved) = harmed.find(is_spared) {
                fix.saves.push((doubted.option, *saved));
            }
        }
    }

    fn may_refine(&self) -> bool {
        self.work < WORK_FOR_REFINING && !self.limit.is_reached()
    }

    /// Runs `inspect` on the engine as it would be after the changes and the goals.
    fn replay<T>(
        &mut self,
        changes: &[Goal],
        inspect: impl FnOnce(&dyn Encodable, Vec<Change>) -> T,
    ) -> T {
        let goals = self.problem.demands.aim.goals();
        with_changes(self.problem.scratch, changes, goals, |engine, changed| {
            self.work += changed.len();
            inspect(engine, changed)
        })
    }

    /// `None` if the changes do not meet the demands, or if the time is up.
    fn harm_of(&mut self, changes: &[Goal], demands: &Demands) -> Option<Harm> {
        if self.limit.is_reached() {
            return None;
        }
        let changed = self.replay(changes, |engine, changed| {
            demands.are_met(engine).then_some(changed)
        })?;
        Some(
            self.assessor
                .assess(self.problem.scratch, changes, &changed),
        )
    }

    /// Whether `other` meets the demands, and harms no more than `changes`.
    fn is_as_good(&mut self, other: &[Goal], changes: &[Goal]) -> bool {
        let demands = self.problem.demands;
        let Some(harm) = self.harm_of(other, demands) else {
            return false;
        };
        let present = self.harm_of(changes, demands);
        present.is_none_or(|present| harm.severity() <= present.severity())
    }

    /// Drops every change that neither the demands nor the prevention of a loss need.
    fn trim(&mut self, mut changes: Vec<Goal>, demands: &Demands) -> Vec<Goal> {
        let Some(mut harm) = self.harm_of(&changes, demands) else {
            return changes;
        };
        loop {
            let needed = self.plainly_needed(&changes, demands);
            let mut doubted = changes.clone();
            doubted.retain(|change| !needed.contains(change));
            // The last are tried first: the costliest, and among equals the first in the model.
            doubted.sort_by_cached_key(|change| {
                let weight = self.weights.of(self.problem.scratch, change.option);
                (weight.extra_cost, Reverse(change.option))
            });
            let with_needed = |others: &[Goal]| {
                let mut all = [&needed, others].concat();
                all.sort();
                all
            };
            let kept = minimise(doubted, |change, rest| {
                let rest = with_needed(rest);
                match self.harm_of(&rest, demands) {
                    Some(without) if !self.earns_its_place(change, &rest, &harm, &without) => {
                        harm = without;
                        true
                    }
                    _ => false,
                }
            });
            let fewer = with_needed(&kept);
            if fewer.len() == changes.len() {
                return fewer;
            }
            changes = fewer;
        }
    }

    /// Whether to keep a change that the demands do not need, given the harm with it and without.
    fn earns_its_place(
        &mut self,
        change: &Goal,
        rest: &[Goal],
        with: &Harm,
        without: &Harm,
    ) -> bool {
        if with.platform.len() != without.platform.len() {
            return with.platform.len() < without.platform.len();
        }
        let engine = &*self.problem.scratch;
        let is_expert =
            self.weights.of(engine, change.option).is_expert && change.value != Value::N;
        if is_expert || !prevents_loss(with, without) {
            return false;
        }
        let would_follow = self.replay(rest, |_, changed| {
            changed.iter().any(|it| it.option == change.option)
        });
        !would_follow
    }

    /// The changes without which the demands are not met. Taking one back from the fixed
    /// configuration is far cheaper than replaying the others, but would reorder a choice's lines.
    fn plainly_needed(&mut self, changes: &[Goal], demands: &Demands) -> Vec<Goal> {
        let base = self.problem.base;
        let engine = &mut *self.problem.scratch;
        engine.apply(&edits(changes, demands.aim.goals()));
        let mut needed = changes.to_vec();
        needed.retain(|Goal { option, .. }| {
            if base.choice_of(*option).is_some() {
                return false;
            }
            let value = base.input(*option).cloned();
            engine.apply(&[Edit {
                option: *option,
                value,
            }]);
            let is_needed = !demands.are_met(engine);
            engine.undo();
            is_needed
        });
        engine.undo();
        needed
    }

    /// Takes the gentlest setting that does: m before y, or the nearest number.
    fn soften(&mut self, changes: &mut [Goal], index: usize) {
        let Goal { option, value } = changes[index].clone();
        let input = self.problem.formula.input_vars_of(option);
        let settings = input.iter().flat_map(|input| &input.settings);
        let gentler = settings.map(|(setting, _)| setting.clone());
        let mut candidates: Vec<Value> = gentler.take_while(|each| *each != value).collect();
        // An input of m that comes out as y, say, is clearer as what it comes out as.
        let outcome = self.replay(changes, |engine, _| engine.value(option).clone());
        if outcome != value {
            candidates.push(outcome);
        }
        for candidate in candidates {
            let mut other = changes.to_vec();
            other[index].value = candidate;
            let takes_effect = self.replay(&other, |engine, _| engine.holds(&other[index]));
            if takes_effect && self.is_as_good(&other, changes) {
                changes.clone_from_slice(&other);
                return;
            }
        }
    }

    /// Where several members of a choice would do, takes the one that the model puts first.
    fn follow_recommendation(&mut self, changes: &mut [Goal], index: usize) {
        let (chosen, engine) = (changes[index].option, &*self.problem.scratch);
        let Some(choice) = engine.choice_of(chosen) else {
            return;
        };
        let extra_cost = |member| self.weights.of(engine, member).extra_cost;
        let mut members = engine.members_by_preference(choice);
        members.truncate(members.iter().position(|each| *each == chosen).unwrap_or(0));
        members.retain(|member| {
            let is_taken = changes.iter().any(|change| change.option == *member);
            !is_taken && extra_cost(*member) <= extra_cost(chosen)
        });
        for member in members {
            let mut other = changes.to_vec();
            other[index].option = member;
            let mut in_order = other.clone();
            in_order.sort();
            let takes_effect = self.replay(&in_order, |engine, _| engine.holds(&other[index]));
            if takes_effect && self.is_as_good(&in_order, changes) {
                changes.clone_from_slice(&other);
                return;
            }
        }
    }

    /// A better fix that sets one of this one's effects directly, in place of the change behind it.
    fn shortcut(&mut self, fix: &Fix) -> Option<Fix> {
        let (settings, demands) = (fix.settings(), self.problem.demands);
        let is_in_play = |effect: &&Change| {
            let engine = &*self.problem.scratch;
            self.problem.formula.declared(effect.option).is_some()
                && engine.has_prompt(effect.option)
                && engine.choice_of(effect.option).is_none()
        };
        let mut in_play: Vec<&Change> = fix.effects.iter().filter(is_in_play).collect();
        // What can be set right now is the likeliest to do without the change that brought it.
        in_play.sort_by_key(|effect| !self.problem.scratch.allows(effect.option, &effect.to));
        in_play.truncate(MAX_SHORTCUTS.div_ceil(settings.len().max(1)));
        for index in 0..settings.len() {
            for effect in &in_play {
                let mut changes = settings.clone();
                changes[index] = Goal::new(effect.option, effect.to.clone());
                changes.sort();
                if !self.may_refine() {
                    return None;
                }
                if !self.replay(&changes, |engine, _| demands.are_met(engine)) {
                    continue;
                }
                let changes = self.trim(changes, demands);
                let candidate = self.appraise(&changes);
                if candidate.rank() < fix.rank() {
                    return Some(candidate);
                }
            }
        }
        None
    }

    /// The settings as a fix, with all that follows from them.
    pub fn appraise(&mut self, settings: &[Goal]) -> Fix {
        let dodges_conflict = self.dodges_conflict(settings);
        let (engine, goals) = (&mut *self.problem.scratch, self.problem.demands.aim.goals());
        let (mut changes, mut cost) = (Vec::new(), 0);
        for Goal { option, value } in settings {
            cost += self.problem.demands.aim.change_cost(*option)
                + self.weights.of(engine, *option).extra_cost;
            changes.push(Change {
                option: *option,
                from: engine.value(*option).clone(),
                to: value.clone(),
            });
        }
        let old_conflicts = engine.conflicts();
        let (mut effects, mut conflicts, relies_on_select) =
            with_changes(engine, settings, goals, |engine, changed| {
                (
                    changed,
                    engine.conflicts(),
                    is_hidden_and_selected(engine, goals),
                )
            });
        let harm = self.assessor.assess(engine, settings, &effects);
        conflicts.retain(|option| !old_conflicts.contains(option));
        effects.retain(|effect| {
            let mut set = settings.iter().chain(goals);
            set.all(|set| set.option != effect.option)
        });
        Fix {
            changes,
            effects,
            conflicts,
            harm,
            relies_on_select,
            dodges_conflict,
            cost,
            ..Fix::default()
        }
    }

    fn dodges_conflict(&mut self, settings: &[Goal]) -> bool {
        if !self.problem.has_met_conflicts() || self.problem.scratch.forbids_conflicts() {
            return false;
        }
        let tolerant = Demands {
            tolerated: None,
            ..self.problem.demands.clone()
        };
        self.trim(settings.to_vec(), &tolerant).len() < settings.len()
    }
}

fn is_hidden_and_selected(engine: &dyn Engine, goals: &[Goal]) -> bool {
    let [Goal { option, .. }] = goals else {
        return false;
    };
    engine.has_prompt(*option)
        && matches!(engine.origin(*option), Origin::Forced(_))
        && engine
            .nodes(*option)
            .iter()
            .all(|node| !engine.is_visible(*node))
}

fn prevents_loss(with: &Harm, without: &Harm) -> bool {
    let (less, more) = (with.severity(), without.severity());
    if with.loses_many() || (less.loses_any, less.lost) >= (more.loses_any, more.lost) {
        return false;
    }
    // What the change saves first is what it acts on, and the rest hangs from that.
    let mut saved = without.gone.iter().filter(|gone| !with.gone.contains(gone));
    let first = saved.find(|(_, worth)| *worth != Worth::Internal);
    first.is_some_and(|(_, worth)| *worth == Worth::Feature)
}
