//! Puts "can these goals be had, given those values?" into literals, and finds its unsat core.

use std::sync::Arc;

use crate::features::encode::Encoding;
use crate::features::eval::Config;
use crate::model::{Evaluation, Goal, Value};
use crate::solver::{Core, Limit, Lit, Prover};

/// Some goals against some other values, as literals of one encoding.
pub struct Question {
    pub encoding: Arc<Encoding>,
    pub wanted: Vec<Lit>,
    /// Without those on the goals' own options, which the goals replace.
    pub given: Vec<Goal>,
    /// One for each of `given`.
    pub literals: Vec<Lit>,
}

impl Config {
    /// To want an option open is to want any other value than the one that it is forced to.
    pub fn question(&self, goals: &[Goal], given: &[Goal]) -> Question {
        let condition = |goal: &Goal| match (&goal.value, self.value(goal.option)) {
            (Value::Open, present)
                if *present == Value::Open || self.input(goal.option).is_some() =>
            {
                None
            }
            (Value::Open, present) => Some((Goal::new(goal.option, present.clone()), false)),
            _ => Some((goal.clone(), true)),
        };
        let (values, truths): (Vec<Goal>, Vec<bool>) = goals.iter().filter_map(condition).unzip();
        let is_kept = |kept: &&Goal| {
            kept.value != Value::Open && goals.iter().all(|goal| goal.option != kept.option)
        };
        let given: Vec<Goal> = given.iter().filter(is_kept).cloned().collect();
        let encoding = self.encoding_for(&[&values[..], &given, &self.state.decisions].concat());
        let wanted = encoding
            .literals(&values)
            .into_iter()
            .zip(truths)
            .map(|(literal, truth)| literal.being(truth))
            .collect();
        Question {
            literals: encoding.literals(&given),
            encoding,
            wanted,
            given,
        }
    }

    /// The rules, and the indexes of the given values, that rule out what the question wants.
    pub fn core(&self, question: &Question, limit: &Limit) -> Option<Core> {
        let mut kept = self.prover.borrow_mut();
        kept.take_if(|(its_own, _)| !Arc::ptr_eq(its_own, &question.encoding));
        let (_, prover) = kept.get_or_insert_with(|| {
            (
                question.encoding.clone(),
                Prover::new(&question.encoding.cnf),
            )
        });
        // What the model alone rules out is blamed on no decision.
        let by_rules_alone = prover.core(&question.wanted, &[], limit);
        by_rules_alone.or_else(|| prover.core(&question.wanted, &question.literals, limit))
    }
}
