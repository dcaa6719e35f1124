//! Fixes: found by the search, then trimmed, softened and ranked on the real engine.

use std::time::Duration;

use super::CircuitSolver;
use super::replay::{Demands, losses, with_changes};
use super::search::{Blame, Search, Step, cost_of_losing};
use crate::model::{Change, Goal, OptionId, Value};
use crate::solver::{Aim, CHANGE_COST, Fix, Formula, Limit, MAX_FIXES, Verdict};

const MAX_CANDIDATES: usize = 6;
/// An alternative that costs this much more than the best is not worth reading.
const MAX_EXTRA_COST: u32 = 3 * CHANGE_COST;
/// Search work, in the units of `Search::work`: for a cheapest fix, and then for alternatives.
const WORK_FOR_BEST: u64 = 1_500_000;
const WORK_FOR_OTHERS: u64 = 150_000;
const MAX_SHORTCUTS: usize = 24;
const TIME_PER_KEEP: Duration = Duration::from_secs(2);

impl CircuitSolver {
    pub(super) fn best_fixes(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        let mut demands = Demands {
            aim,
            keeps,
            tolerated: Some(self.scratch.conflicts()),
        };
        if demands.are_met(&*self.scratch) {
            return Verdict::Satisfied;
        }
        loop {
            match self.search(&demands, Formula::new(), |search| search.best_fixes(limit)) {
                Ok(fixes) => return Verdict::Fixable(fixes),
                Err(Some(blame))
                    if blame.conflicts
                        && demands.tolerated.is_some()
                        && !self.scratch.forbids_conflicts() =>
                {
                    demands.tolerated = None
                }
                Err(blame) => return self.refusal(aim, blame, limit),
            }
        }
    }

    pub(super) fn any_fix(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        match self.witness(aim, keeps, limit) {
            Ok(_) => Verdict::Fixable(Vec::new()),
            Err(blame) => self.refusal(aim, blame, limit),
        }
    }

    /// Some changes that reach the aim, not the fewest. The error is `None` if time ran out.
    pub(super) fn witness(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        limit: &Limit,
    ) -> Result<Vec<Goal>, Option<Blame>> {
        let tolerated = self
            .scratch
            .forbids_conflicts()
            .then(|| self.scratch.conflicts());
        match self.search(
            &Demands {
                aim,
                keeps,
                tolerated,
            },
            Formula::new(),
            |search| search.next(limit),
        ) {
            Step::Found(changes) => Ok(changes),
            Step::Exhausted(blame) => Err(Some(blame)),
            Step::Stopped => Err(None),
        }
    }

    fn refusal(&mut self, aim: &Aim, blame: Option<Blame>, limit: &Limit) -> Verdict {
        let Some(Blame {
            mut keeps,
            is_doubtful: false,
            ..
        }) = blame
        else {
            return Verdict::Unknown;
        };
        for keep in keeps.clone() {
            let others: Vec<Goal> = keeps
                .iter()
                .filter(|other| **other != keep)
                .cloned()
                .collect();
            if let Err(Some(Blame {
                is_doubtful: false, ..
            })) = self.witness(aim, &others, &limit.within(TIME_PER_KEEP))
            {
                keeps = others;
            }
        }
        if keeps.is_empty() {
            Verdict::Impossible
        } else {
            Verdict::Excluded(keeps)
        }
    }
}

impl Search<'_> {
    fn best_fixes(&mut self, limit: &Limit) -> Result<Vec<Fix>, Option<Blame>> {
        let mut fixes: Vec<Fix> = Vec::new();
        let mut cost_allowed = u32::MAX;
        (self.is_thorough, self.work_allowed) = (true, WORK_FOR_BEST);
        while fixes.len() < MAX_CANDIDATES {
            match self.next(limit) {
                Step::Found(_) if self.least_cost > cost_allowed => break,
                Step::Found(changes) => {
                    let fix = self.polish(changes);
                    self.forbid_like(&fix.settings());
                    if fixes.is_empty() {
                        self.work_allowed = self.work + WORK_FOR_OTHERS;
                        cost_allowed = self.least_cost + MAX_EXTRA_COST;
                    }
                    if fixes.contains(&fix) {
                        break;
                    }
                    fixes.push(fix);
                }
                Step::Stopped if fixes.is_empty() && self.is_thorough => {
                    (self.is_thorough, self.work_allowed) = (false, u64::MAX)
                }
                Step::Stopped if fixes.is_empty() => return Err(None),
                Step::Exhausted(blame) if fixes.is_empty() => return Err(Some(blame)),
                Step::Stopped | Step::Exhausted(_) => break,
            }
        }
        fixes.sort_by_key(Fix::rank);
        let best = fixes[0].cost;
        fixes.retain(|fix| fix.cost <= best.saturating_mul(2).max(best + MAX_EXTRA_COST));
        fixes.truncate(MAX_FIXES);
        Ok(fixes)
    }

    fn polish(&mut self, changes: Vec<Goal>) -> Fix {
        let mut changes = self.trim(changes);
        for index in 0..changes.len() {
            self.soften(&mut changes, index);
        }
        let changes = self.trim(changes);
        let mut best = self.appraise(&changes);
        while let Some(better) = self.shortcut(&best) {
            best = better;
        }
        best
    }

    fn trim(&mut self, changes: Vec<Goal>) -> Vec<Goal> {
        let mut costliest_first: Vec<OptionId> =
            changes.iter().map(|change| change.option).collect();
        costliest_first
            .sort_by_cached_key(|option| std::cmp::Reverse((self.weights)(self.scratch, *option)));
        self.demands.trim(self.scratch, changes, &costliest_first)
    }

    /// Takes the gentlest setting that does: m before y, or the nearest number.
    fn soften(&mut self, changes: &mut [Goal], index: usize) {
        let Goal {
            option,
            value: proposed,
        } = changes[index].clone();
        let settings = self
            .formula
            .input_vars_of(option)
            .map(|knob| knob.settings.clone())
            .unwrap_or_default();
        for (value, _) in settings
            .into_iter()
            .take_while(|(value, _)| *value != proposed)
        {
            changes[index].value = value;
            let is_met = |engine: &dyn super::Encodable, _| {
                self.demands.are_met(engine) && engine.holds(&changes[index])
            };
            if with_changes(self.scratch, changes, self.demands.aim.goals(), is_met) {
                return;
            }
        }
        changes[index].value = proposed;
        // An input of m that comes out as y, say, is clearer as what it comes out as.
        let mut as_it_comes_out = changes.to_vec();
        as_it_comes_out[index].value = with_changes(
            self.scratch,
            changes,
            self.demands.aim.goals(),
            |engine, _| engine.value(option).clone(),
        );
        if as_it_comes_out != changes && self.demands.are_met_by(self.scratch, &as_it_comes_out) {
            changes.clone_from_slice(&as_it_comes_out);
        }
    }

    /// A better fix that sets one of this one's effects directly, in place of the change behind it.
    fn shortcut(&mut self, fix: &Fix) -> Option<Fix> {
        let settings = fix.settings();
        let in_play = fix.effects.iter().filter(|effect| {
            self.formula.declared(effect.option).is_some() && self.scratch.has_prompt(effect.option)
        });
        let in_play: Vec<Goal> = in_play
            .take(MAX_SHORTCUTS / settings.len().max(1))
            .map(|effect| Goal::new(effect.option, effect.to.clone()))
            .collect();
        for (index, direct) in
            (0..settings.len()).flat_map(|index| in_play.iter().map(move |direct| (index, direct)))
        {
            let mut changes = settings.clone();
            changes[index] = direct.clone();
            changes.sort();
            if self.demands.are_met_by(self.scratch, &changes) {
                let changes = self.trim(changes);
                let candidate = self.appraise(&changes);
                if candidate.rank() < fix.rank() {
                    return Some(candidate);
                }
            }
        }
        None
    }

    fn appraise(&mut self, settings: &[Goal]) -> Fix {
        let (goals, old_conflicts) = (self.demands.aim.goals(), self.scratch.conflicts());
        let change = |Goal { option, value }: &Goal| Change {
            option: *option,
            from: self.scratch.value(*option).clone(),
            to: value.clone(),
        };
        let changes: Vec<Change> = settings.iter().map(change).collect();
        let price: u32 = settings
            .iter()
            .map(|setting| CHANGE_COST + (self.weights)(self.scratch, setting.option))
            .sum();
        let careless = Demands {
            tolerated: None,
            ..self.demands.clone()
        };
        let options: Vec<OptionId> = settings
            .iter()
            .map(|setting| setting.option)
            .filter(|_| self.has_met_conflicts() && !self.scratch.forbids_conflicts())
            .collect();
        let is_padded = careless
            .trim(self.scratch, settings.to_vec(), &options)
            .len()
            < settings.len();
        with_changes(self.scratch, settings, goals, |engine, mut effects| {
            effects.retain(|effect| {
                settings
                    .iter()
                    .chain(goals)
                    .all(|set| set.option != effect.option)
            });
            // A member that gives way to the one that was chosen is no loss.
            let replaced = settings
                .iter()
                .chain(goals)
                .filter(|set| engine.choice_of(set.option).is_some())
                .count();
            let cost = price + cost_of_losing(losses(engine, &effects).saturating_sub(replaced));
            let conflicts = engine
                .conflicts()
                .into_iter()
                .filter(|option| !old_conflicts.contains(option))
                .collect();
            Fix {
                changes,
                effects,
                conflicts,
                is_padded,
                cost,
            }
        })
    }
}

impl Fix {
    fn rank(&self) -> (usize, bool, u32, usize, usize) {
        let removals = self
            .changes
            .iter()
            .filter(|change| change.to == Value::N)
            .count();
        (
            self.conflicts.len(),
            self.is_padded,
            self.cost,
            self.effects.len(),
            removals,
        )
    }
}
