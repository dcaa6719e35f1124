//! Where any of several options would satisfy the model, takes the one that serves.
//!
//! The search counts changes, and so it would give a network driver any option that selects the
//! bus's core, whether or not that is a bus. Here each such place in the best fix is weighed by the
//! project's evidence, and the question is put again with the better option as a further goal.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::encoder::Need;
use super::replay::{Demands, with_changes};
use super::search::{Effort, Search};
use super::solver::CircuitSolver;
use crate::model::{Engine, Goal, Kind, OptionId, Origin, Value};
use crate::solver::{
    Aim, CHANGE_COST, Fix, Formula, Limit, Merit, Pick, Platform, Solvable, Verdict,
};

/// How often one fix may be exchanged for a better one.
const MAX_ROUNDS: usize = 12;
/// How many candidates for one need are tried, as a better one or as one to name.
const MAX_TRIED: usize = 8;
const MAX_NAMED: usize = 4;
/// What an option may cost beyond the fix that it replaces, unless the profile vouches for it.
const MAX_EXTRA_COST: u32 = 4 * CHANGE_COST;
/// For telling whether a candidate is within reach, in units of `Problem::work`.
const WORK_PER_CANDIDATE: u64 = 200_000;

/// A need, with what the fix has done about it.
struct Decision {
    need: OptionId,
    taken: Goal,
    /// The option that the fix sets, and that selects `taken` or is the same.
    root: OptionId,
    /// The others that serve, the best first, and how they stand beside the one taken.
    rivals: Vec<(Goal, Standing)>,
    /// The profile rules out the one taken.
    is_unfit: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    NoBetter,
    Better,
    BetterByProfile,
}

/// What earlier rounds have added to the question.
#[derive(Clone)]
struct Preferences {
    wanted: Vec<Goal>,
    /// The user's kept values, and the options that were turned down.
    keeps: Vec<Goal>,
}

impl CircuitSolver {
    pub(super) fn serving_fixes(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        wants_alternatives: bool,
        limit: &Limit,
    ) -> Verdict {
        let mut verdict = self.fixes(aim, keeps, wants_alternatives, limit);
        let Verdict::Fixable(fixes) = &mut verdict else {
            return verdict;
        };
        if fixes[0].is_drastic() || !matches!(aim, Aim::Values(_) | Aim::Required(..)) {
            return verdict;
        }
        let (mut best, decisions, turned_down) = self.improve(aim, keeps, fixes.remove(0), limit);
        if wants_alternatives {
            best.picks = self.picks(aim, keeps, &best, &decisions, limit);
        }
        // An alternative that differs only in a pick has been named, or turned down for a reason.
        let mut passed_over = turned_down;
        for decision in &decisions {
            if best.picks.iter().any(|it| it.need == decision.need) {
                passed_over.extend(decision.rivals.iter().map(|it| it.0.option));
            }
        }
        fixes.retain(|fix| {
            let mut all = fix.changes.iter().chain(&fix.effects);
            let is_repeat = all.any(|it| it.turns_on() && passed_over.contains(&it.option));
            let is_new = fix.changes != best.changes && !is_repeat;
            fix.changes.is_empty()
                || (is_new && !self.decisions(aim, fix).iter().any(|it| it.is_unfit))
        });
        fixes.insert(0, best);
        verdict
    }

    /// The fix that serves, its decisions, and the options that were turned down on the way.
    fn improve(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        mut fix: Fix,
        limit: &Limit,
    ) -> (Fix, Vec<Decision>, Vec<OptionId>) {
        let mut preferences = Preferences::of(keeps);
        let mut decisions = self.decisions(aim, &fix);
        let mut turned_down = Vec::new();
        let mut tried = FxHashSet::default();
        // A goal that can be set as it is gets what the project's own tool would give it.
        'rounds: while !fix.changes.is_empty() && turned_down.len() < MAX_ROUNDS {
            for decision in &decisions {
                for (rival, standing) in decision.rivals.iter().take(MAX_TRIED) {
                    if *standing == Standing::NoBetter
                        || !tried.insert((rival.option, decision.root))
                    {
                        continue;
                    }
                    let next = preferences.with(&*self.scratch, rival, decision.root);
                    let is_promising = *standing == Standing::BetterByProfile
                        || self.is_within_reach(&next.added_to(aim), &next.keeps, limit);
                    if is_promising
                        && let Some(better) = self
                            .fix_preferring(aim, keeps, &next, limit)
                            .or_else(|| self.fix_exchanging(aim, keeps, &fix, decision, rival))
                        && self.is_worth_it(&better, &fix, *standing)
                    {
                        turned_down.push(decision.root);
                        preferences = next;
                        fix = better;
                        decisions = self.decisions(aim, &fix);
                        continue 'rounds;
                    }
                }
            }
            break;
        }
        (fix, decisions, turned_down)
    }

    /// The fix for the aim that has the options which are preferred, if that is not drastic.
    fn fix_preferring(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        preferences: &Preferences,
        limit: &Limit,
    ) -> Option<Fix> {
        let whole = preferences.added_to(aim);
        let verdict = self.fixes(&whole, &preferences.keeps, false, limit);
        let mut settings = verdict.fixes().first()?.settings();
        settings.extend_from_slice(&preferences.wanted);
        self.fix_using(aim, keeps, settings, preferences.wanted.last()?.option)
    }

    /// The same fix, with the rival in place of the option taken. A new search may instead go
    /// another way altogether, on which the rival has no part.
    fn fix_exchanging(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        fix: &Fix,
        decision: &Decision,
        rival: &Goal,
    ) -> Option<Fix> {
        let settings = decision.exchanged(fix, rival);
        self.fix_using(aim, keeps, settings, rival.option)
    }

    fn fix_using(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        mut settings: Vec<Goal>,
        option: OptionId,
    ) -> Option<Fix> {
        settings.sort();
        let fix = self.fix_from(aim, keeps, &settings)?;
        // The aim may turn out not to need the option, and then it has decided nothing.
        let mut all = fix.changes.iter().chain(&fix.effects);
        (all.any(|it| it.option == option) && !fix.is_drastic()).then_some(fix)
    }

    fn is_worth_it(&self, new: &Fix, old: &Fix, standing: Standing) -> bool {
        let experts = |fix: &Fix| {
            let options = fix.changes.iter().map(|change| change.option);
            options
                .filter(|it| self.weights.of(&*self.scratch, *it).is_expert)
                .count()
        };
        let is_affordable = new.cost <= old.cost + MAX_EXTRA_COST && experts(new) <= experts(old);
        new.harm.severity() <= old.harm.severity()
            && new.conflicts.len() <= old.conflicts.len()
            && (is_affordable || standing == Standing::BetterByProfile)
    }

    /// Whether a short search finds a way to the aim that is not drastic.
    fn is_within_reach(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> bool {
        let demands = Demands {
            tolerated: Some(self.scratch.conflicts()),
            ..Demands::new(aim, keeps)
        };
        self.with_problem(&demands, Formula::new(), |problem, weights, assessor| {
            let mut search = Search::new(problem, weights, assessor, Effort::Lossless);
            search.work_allowed = WORK_PER_CANDIDATE;
            let Ok(changes) = search.next(limit) else {
                return false;
            };
            let changed = demands.replay(problem.scratch, &changes);
            changed.is_some_and(|it| !assessor.assess(problem.scratch, &changes, &it).is_drastic())
        })
    }

    /// The decisions in which another option is within reach.
    fn picks(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        fix: &Fix,
        decisions: &[Decision],
        limit: &Limit,
    ) -> Vec<Pick> {
        let mut picks: Vec<Pick> = Vec::new();
        let mut named = FxHashSet::default();
        let plain = Preferences::of(keeps);
        for decision in decisions {
            if named.contains(&decision.root) {
                continue;
            }
            let mut others = Vec::new();
            for (rival, _) in decision.rivals.iter().take(MAX_TRIED) {
                let other = plain.with(&*self.scratch, rival, decision.root);
                let is_sibling = self.scratch.choice_of(rival.option) == Some(decision.need);
                if others.len() < MAX_NAMED
                    && rival.option != decision.need
                    && ((is_sibling && self.is_as_good_a_member(aim, keeps, fix, decision, rival))
                        || self.is_within_reach(&other.added_to(aim), &other.keeps, limit))
                {
                    others.push(rival.clone());
                }
            }
            if !others.is_empty() || decision.is_unfit {
                named.insert(decision.root);
                picks.push(Pick {
                    need: decision.need,
                    taken: decision.taken.option,
                    others,
                    is_unfit: decision.is_unfit,
                });
            }
        }
        picks
    }

    /// Whether the fix reaches the aim with this member of the choice in place of its own.
    fn is_as_good_a_member(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        fix: &Fix,
        decision: &Decision,
        member: &Goal,
    ) -> bool {
        let settings = decision.exchanged(fix, member);
        let demands = Demands::new(aim, keeps);
        with_changes(&mut *self.scratch, &settings, aim.goals(), |after, _| {
            after.holds(member) && demands.are_met(after)
        })
    }

    fn decisions(&mut self, aim: &Aim, fix: &Fix) -> Vec<Decision> {
        let settings = fix.settings();
        let found = with_changes(
            &mut *self.scratch,
            &settings,
            aim.goals(),
            |after, changed| {
                let turned_on = changed
                    .iter()
                    .filter(|it| it.turns_on())
                    .map(|it| it.option);
                let turned_on: FxHashSet<OptionId> = turned_on.collect();
                let mut subjects: Vec<OptionId> = aim.goals().iter().map(|it| it.option).collect();
                subjects.extend(aim.requirements().iter().flat_map(|it| &it.own_options));
                let mut found = Vec::new();
                for need in after.needs(&subjects, &turned_on) {
                    let Some(root) = root_among(after, need.taken, &settings) else {
                        continue;
                    };
                    let taken = if after.has_prompt(need.taken) {
                        need.taken
                    } else {
                        root
                    };
                    found.push((after.present(taken), root, need));
                }
                // The fix has picked a member of each choice that it sets, or that a goal leaves.
                let left = aim.goals().iter().filter(|goal| goal.value == Value::N);
                for member in settings.iter().chain(left) {
                    let Some(choice) = after.choice_of(member.option) else {
                        continue;
                    };
                    let candidates = after.members_by_preference(choice);
                    let taken = candidates.iter().find(|it| turned_on.contains(it)).copied();
                    if let Some(taken) = taken.filter(|it| !subjects.contains(it)) {
                        let need = Need {
                            option: choice,
                            taken,
                            candidates,
                        };
                        found.push((after.present(taken), taken, need));
                    }
                }
                found
            },
        );
        let each = found.into_iter();
        each.map(|(taken, root, need)| self.decision(aim, taken, root, need))
            .collect()
    }

    fn decision(&self, aim: &Aim, taken: Goal, root: OptionId, need: Need) -> Decision {
        let engine = &*self.scratch;
        let own_weight = self.weights.of(engine, taken.option);
        let own_choice = engine.choice_of(taken.option);
        let mut seen = FxHashSet::from_iter([taken.option]);
        let mut candidates = vec![taken.option];
        for candidate in need.candidates {
            let is_sibling = own_choice.is_some() && engine.choice_of(candidate) == own_choice;
            let weight = self.weights.of(engine, candidate);
            let is_ordinary = weight.platform == Platform::Unrelated
                && weight.extra_cost <= own_weight.extra_cost;
            if (is_sibling || is_ordinary)
                && engine.has_prompt(candidate)
                && *engine.value(candidate) == Value::N
                && seen.insert(candidate)
            {
                candidates.push(candidate);
            }
        }
        let merits = self
            .weights
            .merits(engine, aim.goals(), need.option, &candidates);
        // To set the option itself is better than to have something unrelated select it. Last, one
        // that is defined beside it is likelier to be made for it.
        let rank = |option: OptionId, merit: Merit| {
            let is_beside = folder(engine, option) == folder(engine, need.option);
            (
                merit.by_profile,
                option == need.option,
                merit.by_defconfigs,
                is_beside,
            )
        };
        let own_rank = rank(taken.option, merits[0]);
        let mut ranked: Vec<(OptionId, Merit)> = candidates.into_iter().zip(merits).collect();
        ranked.sort_by_cached_key(|(option, merit)| {
            Reverse((rank(*option, *merit), engine.allows(*option, &Value::Y)))
        });
        let mut decision = Decision {
            need: need.option,
            taken,
            root,
            rivals: Vec::new(),
            is_unfit: own_rank.0 < 0,
        };
        for (option, merit) in ranked {
            if merit.by_profile >= 0 && option != decision.taken.option {
                let standing = match rank(option, merit) {
                    (by_profile, ..) if by_profile > own_rank.0 => Standing::BetterByProfile,
                    rank if rank > own_rank => Standing::Better,
                    _ => Standing::NoBetter,
                };
                let level = match engine.kind(option) {
                    Kind::Tristate => decision.taken.value.clone(),
                    _ => Value::Y,
                };
                decision.rivals.push((Goal::new(option, level), standing));
            }
        }
        decision
    }
}

impl Decision {
    /// The fix's settings, with the rival in place of the option taken.
    fn exchanged(&self, fix: &Fix, rival: &Goal) -> Vec<Goal> {
        let mut settings = fix.settings();
        settings.retain(|it| it.option != self.root);
        settings.push(rival.clone());
        settings
    }
}

impl Preferences {
    fn of(keeps: &[Goal]) -> Preferences {
        Preferences {
            wanted: Vec::new(),
            keeps: keeps.into(),
        }
    }

    fn with(&self, engine: &dyn Solvable, wanted: &Goal, in_place_of: OptionId) -> Preferences {
        let mut next = self.clone();
        next.wanted.retain(|it| it.option != in_place_of);
        next.wanted.push(wanted.clone());
        if !engine.selects(wanted.option, in_place_of) {
            next.keeps.push(engine.present(in_place_of));
        }
        next
    }

    fn added_to(&self, aim: &Aim) -> Aim {
        Aim::of(
            [aim.goals(), &self.wanted].concat(),
            aim.requirements().into(),
        )
    }
}

/// The setting that is the option, or that selects it through any number of others.
fn root_among(after: &dyn Engine, mut option: OptionId, settings: &[Goal]) -> Option<OptionId> {
    let mut seen = FxHashSet::default();
    while seen.insert(option) {
        match after.origin(option) {
            _ if settings.iter().any(|it| it.option == option) => return Some(option),
            Origin::Forced(selector) => option = selector,
            _ => break,
        }
    }
    None
}

fn folder(engine: &dyn Engine, option: OptionId) -> Option<&str> {
    let name = &engine.sources().file(engine.place(option)?.file).name;
    Some(name.rsplit_once('/').map_or("", |(folder, _)| folder))
}
