//! Why some values cannot be had: the rules and decisions of a smallest core, in an order that reads as a chain.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::features::encode::{Encoding, Rule};
use crate::features::eval::Config;
use crate::features::eval::range;
use crate::features::model::{Expr, ROOT};
use crate::model::{Evaluation, Fact, Goal, OptionId, Reason, Schema, Value, abridged};
use crate::solver::{Limit, Lit, Oracle, Prover};

/// The screen waits for this.
const TIME_FOR_A_PROOF: Duration = Duration::from_secs(2);
const MAX_RULES: usize = 12;
const MAX_RULES_WITH_A_TOTAL: usize = 4;
const MAX_NAMES: usize = 5;
const MAX_QUOTE_LENGTH: usize = 160;

/// Some goals against some other values, as literals of one encoding.
pub struct Question {
    pub encoding: Arc<Encoding>,
    pub wanted: Vec<Lit>,
    /// Without those on the goals' own options, which the goals replace.
    pub given: Vec<Goal>,
    pub literals: Vec<Lit>,
}

struct Citation {
    reason: Reason,
    mentions: Vec<OptionId>,
}

impl Config {
    /// To want an option open is to want any other value than the one that it is forced to.
    pub fn pose(&self, goals: &[Goal], given: &[Goal]) -> Question {
        let wish = |goal: &Goal| match (&goal.value, self.value(goal.option)) {
            (Value::Open, present)
                if *present == Value::Open || self.input(goal.option).is_some() =>
            {
                None
            }
            (Value::Open, present) => Some((Goal::new(goal.option, present.clone()), false)),
            _ => Some((goal.clone(), true)),
        };
        let (values, truths): (Vec<Goal>, Vec<bool>) = goals.iter().filter_map(wish).unzip();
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

    /// Why the decisions rule the goals out. Without goals, why the model has no product.
    pub fn obstacles(&self, goals: &[Goal]) -> Vec<Reason> {
        let known = self.answers.borrow().proofs.get(goals).cloned();
        known.unwrap_or_else(|| {
            let proof = self.proof(
                goals,
                &self.state.decisions,
                Fact::Decided,
                &Limit::new(TIME_FOR_A_PROOF),
            );
            self.answers
                .borrow_mut()
                .proofs
                .entry(goals.to_vec())
                .or_insert(proof)
                .clone()
        })
    }

    /// The rules, and the indexes of the given values, that rule out what the question wants.
    pub fn core(&self, question: &Question, limit: &Limit) -> Option<(Vec<usize>, Vec<usize>)> {
        let mut kept = self.prover.borrow_mut();
        kept.take_if(|(its_own, _)| !Arc::ptr_eq(its_own, &question.encoding));
        let (_, prover) = kept.get_or_insert_with(|| {
            (
                question.encoding.clone(),
                Prover::new(&question.encoding.cnf),
            )
        });
        // What the model alone rules out is blamed on no decision.
        let core = prover
            .core(&question.wanted, &[], limit)
            .or_else(|| prover.core(&question.wanted, &question.literals, limit))?;
        Some((core.rules, core.decisions))
    }

    pub fn proof(
        &self,
        goals: &[Goal],
        given: &[Goal],
        fact: fn(Goal) -> Fact,
        limit: &Limit,
    ) -> Vec<Reason> {
        let question = self.pose(goals, given);
        let Some((rules, blamed)) = self.core(&question, limit) else {
            return Vec::new();
        };
        // That the root is in goes without saying. Constraints come last in the formula, and say the most.
        let worth_citing = rules.iter().rev().filter(|number| {
            rules.len() == 1 || !matches!(question.encoding.rules[**number], Rule::Root)
        });
        let mut citations: Vec<Citation> = worth_citing
            .map(|number| self.cite(&question, *number))
            .collect();
        let mut reached: Vec<OptionId> = goals.iter().map(|goal| goal.option).collect();
        // A total says it all, where every group of the model adds a little to it.
        let has_total = citations
            .iter()
            .any(|citation| !citation.reason.because.is_empty());
        let most = if has_total && citations.len() > MAX_RULES {
            MAX_RULES_WITH_A_TOTAL
        } else {
            MAX_RULES
        };
        let mut reasons = Vec::new();
        while !citations.is_empty() && reasons.len() <= most {
            let touches = |option: &OptionId| {
                citations
                    .iter()
                    .position(|citation| citation.mentions.contains(option))
            };
            let Citation { reason, mentions } =
                citations.remove(reached.iter().rev().find_map(touches).unwrap_or(0));
            reached.extend(mentions);
            reasons.push(reason);
        }
        reasons.extend(
            (!citations.is_empty()).then(|| Reason::new(Fact::More(citations.len()), None)),
        );
        // A calculated attribute is no rule of the formula, so no core has it.
        let own = goals.iter().filter_map(|goal| {
            self.model
                .item(goal.option)
                .definition
                .filter(|_| self.model.item(goal.option).sort.is_number())
        });
        let is_new = |reason: &Reason| !reasons.iter().any(|known| known.fact == reason.fact);
        let definitions: Vec<Reason> = own.map(|index| self.quote(index)).filter(is_new).collect();
        let blamed = blamed
            .into_iter()
            .map(|index| Reason::new(fact(question.given[index].clone()), None));
        definitions
            .into_iter()
            .chain(reasons)
            .chain(blamed)
            .collect()
    }

    fn cite(&self, question: &Question, number: usize) -> Citation {
        let model = &*self.model;
        let said =
            |option: OptionId, verb, object: String, place, others: Vec<OptionId>| Citation {
                reason: Reason::new(
                    Fact::Rule {
                        option,
                        verb,
                        object,
                    },
                    Some(place),
                ),
                mentions: [vec![option], others].concat(),
            };
        match question.encoding.rules[number] {
            Rule::Root => said(
                ROOT,
                "is the root",
                String::new(),
                model.item(ROOT).location.place,
                Vec::new(),
            ),
            Rule::Attached(feature) => {
                let item = model.item(feature);
                said(
                    feature,
                    "is part of",
                    self.listed(&item.parents, " or "),
                    item.location.place,
                    item.parents.clone(),
                )
            }
            Rule::Mandatory(group, member) => {
                let place = model.item(member).location.place;
                said(
                    model.groups[group].parent,
                    "always has",
                    self.name(member).into(),
                    place,
                    vec![member],
                )
            }
            Rule::Least(index) => {
                let (group, members) = (
                    &model.groups[index],
                    Vec::from_iter(model.groups[index].counted()),
                );
                let object = format!(
                    "{} of {}",
                    amount(group.needed()),
                    self.listed(&members, ", ")
                );
                said(group.parent, "needs", object, group.place, members)
            }
            Rule::Most(index) => {
                let group = &model.groups[index];
                let members: Vec<OptionId> =
                    group.members.iter().map(|(member, _)| *member).collect();
                let object = format!("{} of {}", amount(group.most), self.listed(&members, ", "));
                said(group.parent, "takes at most", object, group.place, members)
            }
            Rule::Constraint(index) => {
                let mentions: Vec<OptionId> = model.constraints[index].expr.items().collect();
                Citation {
                    reason: self
                        .quote(index)
                        .because(self.totals(question, number, &mentions)),
                    mentions,
                }
            }
        }
    }

    pub fn quote(&self, index: usize) -> Reason {
        let constraint = &self.model.constraints[index];
        let mut object = self.model.text(constraint.location);
        if let Some((cut, _)) = object.char_indices().nth(MAX_QUOTE_LENGTH) {
            object.replace_range(cut.., "...");
        }
        Reason::new(
            Fact::Rule {
                option: constraint.owner,
                verb: constraint.verb,
                object,
            },
            Some(constraint.location.place),
        )
    }

    /// What the calculated numbers in a rule would come to, were it not for that rule.
    fn totals(&self, question: &Question, rule: usize, mentions: &[OptionId]) -> Vec<Reason> {
        let mut seen = FxHashSet::default();
        let is_total = |option: &&OptionId| {
            let is_calculated = self
                .model
                .definition(**option)
                .is_some_and(|value| !matches!(value, Expr::Constant(_)));
            is_calculated && self.model.item(**option).sort.is_number() && seen.insert(**option)
        };
        let (mut oracle, given) = (None, [&question.wanted[..], &question.literals].concat());
        let total = |option: &OptionId| {
            let oracle =
                oracle.get_or_insert_with(|| Oracle::new(&question.encoding.cnf.without(rule)));
            let definition = self.model.item(*option).definition?;
            let object = match range(oracle, &question.encoding, &given, *option) {
                Some((low, high)) if low == high => low.to_string(),
                Some((low, high)) => format!("from {low} to {high}"),
                None => return Some(self.quote(definition)),
            };
            let place = self.model.constraints[definition].location.place;
            Some(Reason::new(
                Fact::Rule {
                    option: *option,
                    verb: "would be",
                    object,
                },
                Some(place),
            ))
        };
        mentions
            .iter()
            .filter(is_total)
            .take(2)
            .filter_map(total)
            .collect()
    }

    fn listed(&self, options: &[OptionId], joint: &str) -> String {
        abridged(
            options.iter().map(|option| self.name(*option)),
            MAX_NAMES,
            joint,
        )
    }
}

fn amount(count: usize) -> String {
    if count == 1 {
        "one".into()
    } else {
        count.to_string()
    }
}
