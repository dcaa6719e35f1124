//! The solver's side of a feature model.
//!
//! A fix only ever withdraws decisions: it is a correction set among them, which turns off as
//! few features as it can.

use std::time::Duration;

use num_bigint::BigUint;

use crate::features::eval::Config;
use crate::model::{Change, Edit, Evaluation, Fact, Goal, OptionId, Reason, Schema, Value};
use crate::solver::{
    Aim, Answer, Count, Findings, Fix, Limit, Solvable, Solver, Verdict, Weights, correction_sets,
};

impl Solvable for Config {
    fn fork(&self) -> Box<dyn Solvable> {
        Box::new(self.copy())
    }

    fn solver(&self, _: Weights) -> Box<dyn Solver> {
        Box::new(self.copy())
    }
}

impl Solver for Config {
    fn engine(&self) -> &dyn Solvable {
        self
    }

    fn fix(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        let goals = aim.goals();
        match self.status(aim, keeps, limit) {
            Verdict::Fixable(_)
                if goals
                    .iter()
                    .chain(keeps)
                    .all(|goal| *self.value(goal.option) == goal.value) =>
            {
                Verdict::Satisfied
            }
            Verdict::Fixable(_) => {
                let keeps = keeps.iter().filter(|keep| keep.value != Value::Open);
                let question = self.question(
                    &goals.iter().chain(keeps).cloned().collect::<Vec<_>>(),
                    &self.state.decisions,
                );
                let sets = correction_sets(
                    &question.encoding.cnf,
                    &question.wanted,
                    &question.literals,
                    &question.encoding.literals(&self.losable_features()),
                    limit,
                );
                let fix = |set: Vec<usize>| {
                    self.fix_by_withdrawing(
                        set.into_iter().map(|index| &question.given[index]),
                        goals,
                    )
                };
                let fixes: Vec<Fix> = sets.into_iter().map(fix).collect();
                if fixes.is_empty() {
                    Verdict::Unknown
                } else {
                    Verdict::Fixable(fixes)
                }
            }
            refusal => refusal,
        }
    }

    fn status(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Verdict {
        let question = self.question(aim.goals(), keeps);
        let answer = self
            .oracle(&question.encoding)
            .decide(&[&question.wanted[..], &question.literals].concat(), limit);
        match answer {
            Answer::Yes => Verdict::Fixable(Vec::new()),
            Answer::Unknown => Verdict::Unknown,
            Answer::No(_) if question.given.is_empty() => Verdict::Impossible,
            Answer::No(_) => match self.core(&question, limit) {
                Some(core) if core.decisions.is_empty() => Verdict::Impossible,
                Some(core) => {
                    let blamed = core.decisions.iter().map(|index| &question.given[*index]);
                    Verdict::Excluded(blamed.cloned().collect())
                }
                None => Verdict::Unknown,
            },
        }
    }

    fn refute(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Vec<Reason> {
        self.proof(aim.goals(), keeps, Fact::Pinned, limit)
    }

    fn lint(&self) -> Findings {
        self.findings()
    }

    fn dead_options(&self) -> Vec<OptionId> {
        self.features_fixed_at(&self.base, &Value::N)
    }

    fn dimacs(&self) -> String {
        let encoding = &self.base.encoding;
        let mut names = Vec::new();
        for option in self.options().iter().copied() {
            names.extend(
                encoding
                    .switch(option)
                    .map(|literal| (self.name(option).to_owned(), literal)),
            );
            let cases = self
                .listed_values(option)
                .into_iter()
                .map(|value| Goal::new(option, value));
            names.extend(
                cases.filter_map(|goal| Some((self.assignment(&goal), encoding.literal(&goal)?))),
            );
        }
        encoding.cnf.dimacs(&names)
    }

    fn count(&self, switches_only: bool, limit: &Limit) -> Option<Count> {
        Some(self.count_products(switches_only, limit))
    }

    fn count_bounds(
        &self,
        switches_only: bool,
        time: Duration,
    ) -> Option<(BigUint, Option<BigUint>)> {
        self.bounds_of_count(switches_only, time)
    }
}

impl Config {
    /// The features that are on, but for those that every product has.
    fn losable_features(&self) -> Vec<Goal> {
        self.features()
            .filter(|id| *self.value(*id) == Value::Y && self.base.values[id.index()] != Value::Y)
            .map(|id| Goal::new(id, Value::Y))
            .collect()
    }

    fn fix_by_withdrawing<'a>(
        &mut self,
        withdrawn: impl Iterator<Item = &'a Goal>,
        goals: &[Goal],
    ) -> Fix {
        let withdrawal = |goal: &Goal| Change {
            option: goal.option,
            from: goal.value.clone(),
            to: Value::Open,
        };
        let changes: Vec<Change> = withdrawn.map(withdrawal).collect();
        let edits: Vec<Edit> = changes
            .iter()
            .map(|change| Edit {
                option: change.option,
                value: None,
            })
            .chain(goals.iter().map(Edit::from))
            .collect();
        let mut effects = self.apply(&edits);
        self.undo();
        effects.retain(|effect| edits.iter().all(|edit| edit.option != effect.option));
        Fix::plain(changes, effects)
    }
}
